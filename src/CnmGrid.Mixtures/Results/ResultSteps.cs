using CnmGrid.Mixtures.Resampling;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Adds one thing to a search's result. It may run further rounds of work, and does its own computing through them too.
/// </summary>
internal interface IResultStep
{
    Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds);
}

internal static class ResultSteps
{
    /// <summary>In order. Each step sees what those before it added.</summary>
    public static IReadOnlyList<IResultStep> All { get; } =
    [new RowCounts(), new SearchWarnings(), new FamilyWarnings(), new GapWarnings(), new BootstrapStep()];
}

/// <summary>A step that only adds warnings.</summary>
internal abstract class WarningStep : IResultStep
{
    public Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds) =>
        rounds.ComputeAsync(() =>
            result with
            {
                Warnings = [.. result.Warnings, .. Warnings(result, selection, rounds.Cancellation)],
            }
        );

    protected abstract IEnumerable<string> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    );
}
