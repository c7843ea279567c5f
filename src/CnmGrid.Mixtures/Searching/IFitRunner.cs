using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Mixtures.Searching;

/// <summary>Runs a round of fits somewhere: on this process's threads, or as grains.</summary>
internal interface IFitRunner
{
    /// <summary>Returns each fit's result at its own index. Fits may run in any order, and more than once.</summary>
    /// <param name="finished">Called once as each fit ends, from any thread.</param>
    Task<FitResult[]> RunAsync(IReadOnlyList<FitSpec> round, Action finished, CancellationToken cancellation);

    /// <summary>Told after each round of every cell's score so far, for those who watch.</summary>
    void Show(IEnumerable<(Cell Cell, double Score)> standings) { }
}
