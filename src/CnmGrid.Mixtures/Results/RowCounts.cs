namespace CnmGrid.Mixtures.Results;

/// <summary>Counts each component's rows and outliers, and makes a cluster of each.</summary>
internal static class RowCounts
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

    public static SearchResult OfComponents(SearchResult result, Selection selection) =>
        result with
        {
            Counts = Of(selection.FittedRows, result.Mixture, selection.Cancellation),
        };

    public static SearchResult Apply(SearchResult result, Selection selection)
    {
        var rows = selection.FittedRows;
        var counts = Of(rows, result.Mixture, selection.Cancellation);
        int? noiseRows = result.Mixture.Noise is null ? null : rows.Rows - counts.Sum(count => count.Rows);
        return result with
        {
            Counts = counts,
            Clusters = ClusterSet.Of(result.Mixture.Components.Zip(counts), noiseRows),
        };
    }
}
