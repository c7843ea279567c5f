namespace CnmGrid.Mixtures.Work;

/// <summary>
/// How a plan gets its work done: it hands over a round of items, and gets back all their results at once.
/// </summary>
internal sealed class Rounds(IWorkRunner runner, IProgress<SearchProgress>? progress, CancellationToken cancellation)
{
    /// <summary>A plan hands a larger round over in parts, which bounds memory.</summary>
    public const int PartSize = 32_768;

    private readonly Dictionary<IWorkItem, WorkResult?> _kept = [];

    public ProgressMeter Meter { get; } = new(progress);

    /// <summary>Whether results are kept for now, so that equal items of later rounds need no computing.</summary>
    public bool KeepsResults { get; set; }

    public CancellationToken Cancellation => cancellation;

    /// <summary>Returns each item's result at its own index, or null if it crashed.</summary>
    public async Task<TResult?[]> RunAsync<TResult>(IReadOnlyList<IWorkItem<TResult>> items)
        where TResult : WorkResult
    {
        List<IWorkItem> missing = [.. items.Where(item => !_kept.ContainsKey(item))];
        var computed = missing.Count > 0 ? await runner.RunAsync(missing, Meter.FitFinished, cancellation) : [];
        var next = 0;
        TResult?[] results =
        [
            .. items.Select(item => (TResult?)(_kept.TryGetValue(item, out var kept) ? kept : computed[next++])),
        ];
        for (var i = 0; KeepsResults && i < missing.Count; i++)
        {
            _kept[missing[i]] = computed[i];
        }

        return results;
    }

    /// <summary>Frees the results that were kept.</summary>
    public void Forget() => _kept.Clear();

    /// <inheritdoc cref="IWorkRunner.ComputeAsync"/>
    public Task<T> ComputeAsync<T>(Func<T?> step)
        where T : class => runner.ComputeAsync(step, cancellation);

    /// <inheritdoc cref="IWorkRunner.Show"/>
    public void Show(IEnumerable<(Cell Cell, double Score)> standings) => runner.Show(standings);
}
