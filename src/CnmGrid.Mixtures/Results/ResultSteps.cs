using CnmGrid.Mixtures.Options;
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
    public static IResultStep[] For(SearchOptions options) =>
        options.IsAnalysis
            ?
            [
                new RowCounts(),
                new OutlierStep(),
                new MergeStep(),
                new ClusterNumbering(),
                new ProfileStep(),
                new SearchWarnings(),
                new SmallClusterWarning(),
                new GapWarnings(),
                new BootstrapStep(followsClusters: true),
            ]
            :
            [
                new ComponentNumbering(),
                new RowCounts(),
                new SearchWarnings(),
                new FamilyWarnings(),
                new SmallClusterWarning(),
                new GapWarnings(),
                new BootstrapStep(followsClusters: false),
            ];
}

/// <summary>A step that only computes, with no further work items.</summary>
internal abstract class ComputingStep : IResultStep
{
    public Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds) =>
        rounds.ComputeAsync(() => Apply(result, selection, rounds.Cancellation));

    protected abstract SearchResult Apply(SearchResult result, Selection selection, CancellationToken cancellation);
}

/// <summary>A step that only adds warnings.</summary>
internal abstract class WarningStep : ComputingStep
{
    protected override SearchResult Apply(SearchResult result, Selection selection, CancellationToken cancellation) =>
        result with
        {
            CodedWarnings = [.. result.CodedWarnings, .. Warnings(result, selection, cancellation)],
        };

    protected abstract IEnumerable<Warning> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    );
}
