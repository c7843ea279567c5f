using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Mixtures.Results;

/// <summary>Counts each component's rows and outliers, and makes a cluster of each.</summary>
internal sealed class RowCounts : ComputingStep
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

    protected override SearchResult Apply(SearchResult result, Selection selection, CancellationToken cancellation)
    {
        var counts = Of(selection.Data.Source, result.Mixture, cancellation);
        int? noiseRows = result.Mixture.Noise is null ? null : selection.Data.Rows - counts.Sum(count => count.Rows);
        return result with
        {
            Counts = counts,
            Clusters = ClusterSet.Of(result.Mixture.Components.Zip(counts), noiseRows),
        };
    }
}
