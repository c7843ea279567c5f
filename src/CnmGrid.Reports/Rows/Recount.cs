using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Rows;

/// <summary>
/// Counts the rows as they are written, where the search saw only a sample of them, or not their constants.
/// </summary>
internal sealed class Recount(ResultDocument result) : IRowWatcher
{
    private readonly (int Rows, int Outliers, int Unsure)[] _components = new (int, int, int)[
        result.Best.Components.Count
    ];
    private int _noise;

    public void See(in AssignedRow row)
    {
        var prediction = row.Prediction;
        _noise += prediction.Cluster < 0 || prediction.IsBackground ? 1 : 0;
        if (prediction.Cluster >= 0)
        {
            ref var count = ref _components[prediction.Nearest];
            count.Rows++;
            count.Outliers += prediction.IsOutlier ? 1 : 0;
            count.Unsure += prediction.Probability < ClusterSummary.SureProbability ? 1 : 0;
        }
    }

    /// <summary>The result with these counts in place of the search's.</summary>
    public ResultDocument Applied()
    {
        var best = result.Best;
        ClusterSummary Counted(ClusterSummary cluster) =>
            cluster with
            {
                Rows = cluster.Components.Sum(g => _components[g].Rows),
                Outliers = cluster.Components.Sum(g => _components[g].Outliers),
                UnsureRows = cluster.Components.Sum(g => _components[g].Unsure),
            };
        var set = result.ClusterSet with
        {
            Clusters = [.. result.Clusters.Select(Counted)],
            BackgroundRows = result.ClusterSet.BackgroundRows is null ? null : _noise,
            SetAside = result.Data.SampleRows is null ? result.ClusterSet.SetAside : [],
        };
        return result with
        {
            Best = best with
            {
                Components =
                [
                    .. best.Components.Zip(_components, (entry, count) =>
                        entry with
                        {
                            Rows = count.Rows,
                            Outliers = count.Outliers,
                        }
                    ),
                ],
                NoiseRows = best.NoiseRows is null ? null : _noise,
            },
            Analysis = AnalysisEntry.From(result.Transformation, set),
        };
    }
}
