using CnmGrid.Mixtures.Clusters;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// Gives an analysis's clusters the numbers that they had in an earlier one, as far as they can be matched.
/// </summary>
internal sealed class NumberingStep : IResultStep
{
    public Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds) =>
        result is { Analysis: not null, Options.NumberLike: { } landmarks }
            ? rounds.ComputeAsync(() => Renumber(result, selection.AllRows.Columns, landmarks))
            : Task.FromResult(result);

    private static SearchResult Renumber(SearchResult result, IReadOnlyList<string> columns, Landmarks landmarks)
    {
        var analysis = result.Analysis!;
        var order = landmarks.Order(result.Mixture, columns, analysis.Clusters.Select(cluster => cluster.Components));
        return result with { Analysis = analysis.Reordered(order), Options = result.Options.NumberedBy(order) };
    }
}
