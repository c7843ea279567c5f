using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Saving;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>Sets up the calibrated flag, if the options ask for it.</summary>
internal sealed class FlagStep : AnalysisStep
{
    protected override AnalysisEntry Add(
        AnalysisEntry analysis,
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    )
    {
        // By Bonferroni's inequality, the rows' chances add up to no less than the table's.
        var rowChance = result.Options.OutlierRate / selection.AllRows.Mass;
        return result.Options.Outliers == OutlierRule.Calibrated
            ? analysis with
            {
                OutlierTest = OutlierTest.Of(result.Mixture, result.Best.Cell, selection.Data.Source, rowChance),
            }
            : analysis;
    }
}
