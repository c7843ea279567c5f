using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Outliers;
using CnmGrid.Mixtures.Resampling;
using CnmGrid.Mixtures.Saving;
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
    [
        new RowCounts(),
        new FlagStep(),
        new ScoreStep(),
        new MergeStep(),
        new NumberingStep(),
        new ProfileStep(),
        new SearchWarnings(),
        new FamilyWarnings(),
        new HandfulWarning(),
        new GapWarnings(),
        new BootstrapStep(),
    ];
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

/// <summary>A step that adds to an analysis, and leaves the result of any other search as it is.</summary>
internal abstract class AnalysisStep : IResultStep
{
    public Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds) =>
        result.Analysis is { } analysis
            ? rounds.ComputeAsync(() =>
                result with
                {
                    Analysis = Add(analysis, result, selection, rounds.Cancellation),
                }
            )
            : Task.FromResult(result);

    protected abstract AnalysisEntry Add(
        AnalysisEntry analysis,
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    );
}
