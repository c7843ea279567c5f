using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Documents;

/// <summary>Where one cluster lies in one column: by its mean under fit, and by its quartiles in an analysis.</summary>
internal sealed record ClusterProfile(double Weight, double Centre, double Deviation, Quartiles? Quartiles = null);

/// <summary>Where the clusters lie in one column, in the data's own units.</summary>
internal sealed record ColumnProfile(string Name, IReadOnlyList<ClusterProfile> Clusters)
{
    /// <summary>
    /// A cluster is called high or low when it lies this many of the table's deviations from the table's centre.
    /// </summary>
    public const double Marked = 0.5;

    /// <summary>Of the whole table.</summary>
    public double Centre => Clusters.Sum(cluster => cluster.Weight * cluster.Centre);

    /// <summary>Of the whole table.</summary>
    public double Deviation => Math.Sqrt(Variance);

    /// <summary>The share of the column's variance that lies between the clusters.</summary>
    public double Parting => Variance > 0 ? Between / Variance : 0;

    private double Between =>
        Clusters.Sum(cluster => cluster.Weight * (cluster.Centre - Centre) * (cluster.Centre - Centre));

    private double Variance =>
        Between + Clusters.Sum(cluster => cluster.Weight * cluster.Deviation * cluster.Deviation);

    /// <summary>The columns that part the clusters most come first.</summary>
    public static List<ColumnProfile> All(ResultDocument result) =>
        [.. result.Data.Columns.Select((_, j) => Of(result, j)).OrderByDescending(column => column.Parting)];

    /// <summary>How far a cluster lies above the table's centre, in the table's deviations.</summary>
    public double Offset(int cluster) => Standard(Clusters[cluster].Centre);

    public double Standard(double value) => Deviation > 0 ? (value - Centre) / Deviation : 0;

    public static ColumnProfile Of(ResultDocument result, int column)
    {
        ClusterProfile Place(ClusterSummary cluster)
        {
            if (cluster.Profile.ElementAtOrDefault(column) is { } middle)
            {
                return new(
                    cluster.Weight,
                    middle.Median,
                    (middle.Upper - middle.Lower) / ColumnScale.NormalQuartileRange,
                    middle
                );
            }

            var component = result.Best.Components[cluster.Components[0]];
            return new(cluster.Weight, component.Mean[column], Math.Sqrt(component.Covariance[column][column]));
        }

        var clusters = result.Clusters.Select(Place).ToList();

        // Noise has a weight of its own, and no centre.
        var total = clusters.Sum(cluster => cluster.Weight);
        return new ColumnProfile(
            result.Data.Columns[column],
            [.. clusters.Select(cluster => cluster with { Weight = cluster.Weight / total })]
        );
    }
}
