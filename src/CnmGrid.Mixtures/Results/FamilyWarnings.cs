using CnmGrid.Mixtures.Families;

namespace CnmGrid.Mixtures.Results;

/// <summary>Lets the winner's family say when its outlier flags are to be doubted.</summary>
internal sealed class FamilyWarnings : WarningStep
{
    protected override IEnumerable<Warning> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    ) =>
        result.Best.Cell.Rules.Warnings(
            new FittedModel(result.Estimate, selection.Data, result.Options),
            result.Best,
            [.. result.Counts.Select(count => count.Outliers)],
            cancellation
        );
}
