using CnmGrid.Mixtures.Merging;

namespace CnmGrid.Mixtures.Clusters;

/// <summary>The clusters of a result, as sets of its mixture's components. The result steps fill it in.</summary>
internal sealed record ClusterSet(IReadOnlyList<ClusterSummary> Clusters)
{
    /// <summary>The joins that made the clusters, and then those that would make fewer.</summary>
    public IReadOnlyList<Join> Tree { get; init; } = [];

    /// <summary>Other numbers of clusters that the data support nearly as well.</summary>
    public IReadOnlyList<int> OtherCounts { get; init; } = [];

    /// <summary>
    /// The mean adjusted Rand index between these clusters and those of other runs, if there were any.
    /// </summary>
    public double? Agreement { get; init; }

    /// <summary>Where the clusters are cuts that were asked for: how many the data themselves show.</summary>
    public int? NaturalClusters { get; init; }

    /// <summary>After a steady rerun: whether this is the earlier answer.</summary>
    public bool? IsKept { get; init; }

    /// <summary>The pairs of clusters that have no clear gap between them.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Touching { get; init; } = [];

    /// <summary>The rows that were too far out to be fitted, as indices from 0 among the data's rows.</summary>
    public IReadOnlyList<int> SetAside { get; init; } = [];

    /// <summary>The columns that are alike in every component, as indices from 0 into a row.</summary>
    public IReadOnlyList<int> Idle { get; init; } = [];

    /// <summary>Null if the mixture alone judges the rows.</summary>
    public OutlierModel? OutlierModel { get; init; }

    /// <summary>The rows of the noise, where that is kept apart from the clusters.</summary>
    public int? NoiseRows { get; init; }

    /// <summary>
    /// The rows that are likelier to be of the noise, where each also counts in its nearest cluster.
    /// </summary>
    public int? BackgroundRows { get; init; }

    /// <summary>The rows that are flagged.</summary>
    public int Outliers => Clusters.Sum(cluster => cluster.Outliers) + (NoiseRows ?? 0);

    /// <summary>One cluster for each component.</summary>
    public static ClusterSet Of(
        IEnumerable<(Component Component, (int Rows, int Outliers) Count)> components,
        int? noiseRows
    ) =>
        new([
            .. components.Select(
                (c, g) =>
                    new ClusterSummary(
                        [g],
                        c.Component.Weight,
                        c.Count.Rows,
                        c.Count.Outliers,
                        Profile: [],
                        c.Component.Label,
                        Shares: c.Component.Shares,
                        Angles: c.Component.Angles
                    )
            ),
        ])
        {
            NoiseRows = noiseRows,
        };

    /// <summary>The index of the cluster that a component belongs to.</summary>
    public int ClusterOf(int component) =>
        Clusters.Index().First(cluster => cluster.Item.Components.Contains(component)).Index;

    /// <summary>Each component's cluster.</summary>
    public int[] OfComponents() =>
        [.. Enumerable.Range(0, Clusters.Sum(cluster => cluster.Components.Count)).Select(ClusterOf)];

    /// <summary>The rows of a cluster, or for −1 of the noise.</summary>
    public int RowsIn(int cluster) => cluster < 0 ? NoiseRows ?? 0 : Clusters[cluster].Rows;

    /// <param name="order">For each number, the cluster that gets it.</param>
    public ClusterSet Reordered(int[] order) =>
        this with
        {
            Clusters = [.. order.Select(k => Clusters[k])],
            Touching =
            [
                .. Touching.Select(pair =>
                    (IReadOnlyList<int>)[.. pair.Select(cluster => Array.IndexOf(order, cluster)).Order()]
                ),
            ],
        };
}

/// <summary>One cluster of a result.</summary>
/// <param name="Components">Indices from 0 into the mixture's, the heaviest first.</param>
/// <param name="Weight">The sum of their weights.</param>
/// <param name="Profile">
/// For each column, where the cluster's rows lie in the data's own units, its outliers left out.
/// Empty where its one component's parameters say that.
/// </param>
/// <param name="Shares">For each category, the share of its rows that have each level.</param>
/// <param name="Angles">For each angle, how its rows lie on the circle.</param>
/// <param name="Agreement">The mean overlap with its best match in other runs, by Jaccard's index.</param>
internal sealed record ClusterSummary(
    IReadOnlyList<int> Components,
    double Weight,
    int Rows,
    int Outliers,
    IReadOnlyList<Quartiles> Profile,
    string? Label = null,
    int? UnsureRows = null,
    IReadOnlyList<IReadOnlyList<double>>? Shares = null,
    IReadOnlyList<VonMises>? Angles = null,
    double? Agreement = null
)
{
    /// <summary>A row with less probability than this of being in its cluster could well be in another.</summary>
    public const double SureProbability = 0.8;

    /// <summary>
    /// A cluster whose mean overlap with its match in other runs is above this is firm (Hennig, 2007).
    /// </summary>
    public const double Firm = 0.85;

    /// <summary>Below this it has dissolved.</summary>
    public const double Likely = 0.6;
}

internal sealed record Quartiles(double Lower, double Median, double Upper);

/// <summary>One step of the tree: the groups that hold these two components become one.</summary>
/// <param name="Components">Two indices from 0 into the mixture's.</param>
/// <param name="Separation">See <see cref="Crossing.Separation"/>.</param>
internal sealed record Join(IReadOnlyList<int> Components, double Separation);
