using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Documents;

/// <summary>Where one cluster lies in one column: by its mean under fit, and by its quartiles in an analysis.</summary>
internal sealed record ClusterProfile(double Weight, double Centre, double Deviation, Quartiles? Quartiles = null);

/// <summary>Where the clusters lie in one numeric column, in the data's own units.</summary>
internal sealed record ColumnProfile(ColumnType Type, IReadOnlyList<ClusterProfile> Clusters) : IColumnProfile
{
    /// <summary>A normal's quartiles lie this many deviations from its mean.</summary>
    public const double Quartile = 0.6745;

    /// <summary>Where most of a cluster's rows tie, its quartiles say nothing of its spread.</summary>
    private const double LeastTiedDeviation = 0.5;

    /// <summary>
    /// A cluster is called high or low when it lies this many of the table's deviations from the table's centre.
    /// </summary>
    public const double Marked = 0.5;

    /// <summary>As a reader is shown it.</summary>
    public required string Name { get; init; }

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

    public (double Strength, string Text) TraitOf(int cluster) =>
        (
            Math.Abs(Offset(cluster)),
            $"{(Offset(cluster) > 0 ? "high" : "low")} {Wording.Shorten(Name, 40)} ({Show(Clusters[cluster].Centre)})"
        );

    public string Show(double value) =>
        Type.Levels is null ? Wording.Number(value) : Wording.Shorten(Type.TextOf(value), 30);

    public double Standard(double value) => Deviation > 0 ? (value - Centre) / Deviation : 0;

    public static ColumnProfile Of(ResultDocument result, int column)
    {
        var type = result.Data.Modelled[column];
        ClusterProfile Place(ClusterSummary cluster)
        {
            var component = result.Best.Components[cluster.Components[0]];
            var (mean, deviation) = (component.Mean[column], Math.Sqrt(component.Covariance[column][column]));
            double At(double side) =>
                result.Transformation.AsRecorded(
                    result.Transformation.Invert(column, mean + (side * Quartile * deviation)),
                    column
                );
            var middle = cluster.Profile.ElementAtOrDefault(column)
                ?? (type.IsOrdinal ? new Quartiles(At(-1), At(0), At(1)) : null);
            if (middle is null)
            {
                return new(cluster.Weight, mean, deviation);
            }

            deviation = (middle.Upper - middle.Lower) / ColumnScale.NormalQuartileRange;
            return new(
                cluster.Weight,
                middle.Median,
                Math.Max(deviation, type.IsOrdinal ? LeastTiedDeviation : 0),
                middle
            );
        }

        var clusters = result.Clusters.Select(Place).ToList();

        // Noise has a weight of its own, and no centre.
        var total = clusters.Sum(cluster => cluster.Weight);
        return new ColumnProfile(
            type,
            [.. clusters.Select(cluster => cluster with { Weight = cluster.Weight / total })]
        )
        {
            Name = result.Data.Shown(type.Name),
        };
    }
}
