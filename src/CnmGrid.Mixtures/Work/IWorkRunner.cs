namespace CnmGrid.Mixtures.Work;

/// <summary>Runs a job's work somewhere: on this process's threads, or as grains.</summary>
internal interface IWorkRunner
{
    /// <summary>
    /// Returns each item's result at its own index, or null if it crashed. Items may run in any order, and more than
    /// once.
    /// </summary>
    /// <param name="finished">Called once as each item ends, from any thread.</param>
    Task<WorkResult?[]> RunAsync(IReadOnlyList<IWorkItem> round, Action finished, CancellationToken cancellation);

    /// <summary>Calls <paramref name="step"/> on a compute thread of this process until it gives a result.</summary>
    Task<T> ComputeAsync<T>(Func<T?> step, CancellationToken cancellation)
        where T : class;

    /// <summary>Told after each round of every cell's score so far, for those who watch.</summary>
    void Show(IEnumerable<(Cell Cell, double Score)> standings) { }
}
