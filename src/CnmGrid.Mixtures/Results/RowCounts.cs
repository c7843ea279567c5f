using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Results;

/// <summary>Counts each cluster's rows and outliers.</summary>
internal sealed class RowCounts : IResultStep
{
    public static (int Rows, int Outliers)[] Of(DataSet data, Mixture mixture, CancellationToken cancellation)
    {
        var counts = new (int Rows, int Outliers)[mixture.Components.Count];
        foreach (var prediction in mixture.Predictions(data, cancellation).Where(row => row.Cluster >= 0))
        {
            counts[prediction.Cluster].Rows++;
            counts[prediction.Cluster].Outliers += prediction.IsOutlier ? 1 : 0;
        }

        return counts;
    }

    public Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds) =>
        rounds.ComputeAsync(() =>
            result with
            {
                Counts = Of(selection.Data.Source, result.Mixture, rounds.Cancellation),
            }
        );
}
