using CnmGrid.Mixtures.Families;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Lets the winner's family say when its outlier flags are to be doubted. It speaks of components, so an analysis goes
/// without.
/// </summary>
internal sealed class FamilyWarnings : WarningStep
{
    protected override IEnumerable<string> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    ) =>
        result.Analysis is null
            ? result.Best.Cell.Rules.Warnings(
                selection.Model,
                result.Best,
                [.. result.Counts.Select(count => count.Outliers)],
                cancellation
            )
            : [];
}
