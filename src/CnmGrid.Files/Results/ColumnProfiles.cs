using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Results;

/// <summary>Where one cluster lies in one column: by its mean under fit, and by its quartiles in an analysis.</summary>
internal sealed record ClusterProfile(double Weight, double Centre, double Deviation, Quartiles? Quartiles = null);

/// <summary>Where the clusters lie in one column, in the data's own units.</summary>
internal sealed record ColumnProfiles(string Name, IReadOnlyList<ClusterProfile> Clusters)
{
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

    public static ColumnProfiles Of(ResultDocument result, int column)
    {
        static ClusterProfile ByQuartiles(double weight, Quartiles middle) =>
            new(weight, middle.Median, (middle.Upper - middle.Lower) / ColumnProfile.NormalQuartileRange, middle);
        var clusters = result.Analysis?.Clusters.Select(c => ByQuartiles(c.Weight, c.Profile[column]))
            ?? result.Best.Components.Select(c => new ClusterProfile(
                c.Weight,
                c.Mean[column],
                Math.Sqrt(c.Covariance[column][column])
            ));
        return new ColumnProfiles(result.Data.Columns[column], [.. clusters]);
    }
}
