namespace CnmGrid.Mixtures.Work;

/// <summary>
/// How a plan gets its work done: it hands over a round of items, and gets back all their results at once.
/// </summary>
internal sealed class Rounds(IWorkRunner runner, IProgress<SearchProgress>? progress, CancellationToken cancellation)
{
    /// <summary>A plan hands a larger round over in parts, which bounds memory.</summary>
    public const int PartSize = 32_768;

    public ProgressMeter Meter { get; } = new(progress);

    public CancellationToken Cancellation => cancellation;

    /// <summary>Returns each item's result at its own index, or null if it crashed.</summary>
    public async Task<TResult?[]> RunAsync<TResult>(IReadOnlyList<IWorkItem<TResult>> items)
        where TResult : WorkResult
    {
        var results = await runner.RunAsync(items, Meter.FitFinished, cancellation);
        return Array.ConvertAll(results, result => (TResult?)result);
    }

    /// <inheritdoc cref="IWorkRunner.ComputeAsync"/>
    public Task<T> ComputeAsync<T>(Func<T?> step)
        where T : class => runner.ComputeAsync(step, cancellation);

    /// <inheritdoc cref="IWorkRunner.Show"/>
    public void Show(IEnumerable<(Cell Cell, double Score)> standings) => runner.Show(standings);
}
