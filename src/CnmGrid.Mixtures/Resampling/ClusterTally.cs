namespace CnmGrid.Mixtures.Resampling;

/// <summary>One cluster of an analysis across the replicates, in the data's own units.</summary>
/// <param name="Stability">The mean Jaccard overlap between its rows in the answer and in a replicate.</param>
/// <param name="Centre">For each column: the weighted mean of its components' centres.</param>
/// <param name="Shares">For each category, the share of each level.</param>
internal sealed record ClusterInterval(
    double Stability,
    Ends Weight,
    IReadOnlyList<Ends> Centre,
    IReadOnlyList<IReadOnlyList<Ends>>? Shares = null
);

/// <summary>
/// Follows an analysis's clusters and flags through the refits of its mixture. The transformation and the joins stay as
/// they are.
/// </summary>
internal sealed class ClusterTally(Mixture winner, ClusterSet set, DataSet data, CancellationToken cancellation)
{
    private readonly int[] _own =
    [
        .. new Clustering(winner, set).Predictions(data, cancellation).Select(row => row.Cluster),
    ];
    private readonly List<(double Jaccard, double Weight, double[] Centre, double[][]? Shares)[]> _replicates = [];

    /// <summary>For each row, in how many replicates it was flagged.</summary>
    public double[] Flagged { get; } = new double[data.Rows];

    /// <param name="refit">With its components in the order of the winner's.</param>
    public void Add(Mixture refit)
    {
        var both = new int[set.Clusters.Count];
        var either = new int[both.Length];
        foreach (var (i, row) in new Clustering(refit, set).Predictions(data, cancellation).Index())
        {
            Flagged[i] += row.IsOutlier ? 1 : 0;
            either[row.Cluster]++;
            (row.Cluster == _own[i] ? both : either)[_own[i]]++;
        }

        _replicates.Add([
            .. set.Clusters.Select(
                (cluster, k) =>
                {
                    var parts = cluster
                        .Components.Select(g =>
                            (refit.Components[g].Weight, refit.Components[g].Shares, Centre: refit.CentreOf(g))
                        )
                        .ToList();
                    var weight = parts.Sum(part => part.Weight);
                    double[] centre =
                    [
                        .. Enumerable
                            .Range(0, refit.Columns)
                            .Select(j => parts.Sum(part => part.Weight * part.Centre[j]) / weight),
                    ];
                    double Share(int j, int level) => parts.Sum(part => part.Weight * part.Shares![j][level]) / weight;
                    var shares = parts[0]
                        .Shares?.Select((levels, j) => levels.Select((_, level) => Share(j, level)).ToArray());
                    return ((double)both[k] / Math.Max(1, either[k]), weight, centre, shares?.ToArray());
                }
            ),
        ]);
    }

    public IReadOnlyList<ClusterInterval> Intervals() =>
        [
            .. from k in Enumerable.Range(0, _replicates.Count > 0 ? set.Clusters.Count : 0)
            let all = _replicates.ConvertAll(replicate => replicate[k])
            let centre = Enumerable.Range(0, winner.Columns).Select(j => Ends.Of(all.ConvertAll(one => one.Centre[j])))
            select new ClusterInterval(
                all.Average(one => one.Jaccard),
                Ends.Of(all.ConvertAll(one => one.Weight)),
                [.. centre],
                all[0]
                    .Shares?.Select(
                        (levels, j) =>
                            levels.Select((_, level) => Ends.Of(all.ConvertAll(one => one.Shares![j][level]))).ToArray()
                    )
                    .ToArray()
            ),
        ];
}
