using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Rows;

/// <summary>
/// Counts the rows as they are written, where the search saw only a sample of them, or not their constants.
/// </summary>
internal sealed class Recount(ResultDocument result)
    : Tally<Recount.Counts>(new(result.Best.Components.Count)),
        IRowWatcher
{
    public void See(in AssignedRow row)
    {
        var prediction = row.Prediction;
        Seen.Noise += prediction.Cluster < 0 || prediction.IsBackground ? 1 : 0;
        if (prediction.Cluster >= 0)
        {
            Seen.Rows[prediction.Nearest]++;
            Seen.Outliers[prediction.Nearest] += prediction.IsOutlier ? 1 : 0;
            Seen.Unsure[prediction.Nearest] += prediction.Probability < ClusterSummary.SureProbability ? 1 : 0;
        }
    }

    /// <summary>The result with these counts in place of the search's.</summary>
    public ResultDocument Applied()
    {
        var best = result.Best;
        ClusterSummary Counted(ClusterSummary cluster) =>
            cluster with
            {
                Rows = cluster.Components.Sum(g => (int)Seen.Rows[g]),
                Outliers = cluster.Components.Sum(g => (int)Seen.Outliers[g]),
                UnsureRows = cluster.Components.Sum(g => (int)Seen.Unsure[g]),
            };
        var set = result.ClusterSet with
        {
            Clusters = [.. result.Clusters.Select(Counted)],
            BackgroundRows = result.ClusterSet.BackgroundRows is null ? null : Seen.Noise,
            SetAside = result.Data.SampleRows is null ? result.ClusterSet.SetAside : [],
        };
        return result with
        {
            Best = best with
            {
                Components =
                [
                    .. best.Components.Select(
                        (entry, g) => entry with { Rows = (int)Seen.Rows[g], Outliers = (int)Seen.Outliers[g] }
                    ),
                ],
                NoiseRows = best.NoiseRows is null ? null : Seen.Noise,
            },
            Analysis = AnalysisEntry.From(result.Transformation, set),
        };
    }

    protected override void Add(Counts later)
    {
        AddTo(Seen.Rows, later.Rows);
        AddTo(Seen.Outliers, later.Outliers);
        AddTo(Seen.Unsure, later.Unsure);
        Seen.Noise += later.Noise;
    }

    internal sealed class Counts(int components)
    {
        public long[] Rows { get; } = new long[components];

        public long[] Outliers { get; } = new long[components];

        public long[] Unsure { get; } = new long[components];

        public int Noise { get; set; }
    }
}
