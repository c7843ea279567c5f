using CnmGrid.Mixtures.Outliers;

namespace CnmGrid.Mixtures.Results;

/// <summary>A few gross errors can make a cluster of their own, in which none of them is an outlier.</summary>
internal sealed class SmallClusterWarning : WarningStep
{
    protected override IEnumerable<Warning> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    )
    {
        var rows = selection.Data.Source.Mass;

        foreach (var (g, cluster) in result.Clusters.Clusters.Index())
        {
            if (cluster.Label is null && Handful.Is(cluster.Weight, rows))
            {
                yield return new Warning(
                    "small-cluster",
                    $"Cluster {g + 1} has only {Wording.Count(cluster.Rows, "row")}. Look at them: "
                        + "they may be errors, and not a group."
                );
            }
        }
    }
}
