using CnmGrid.Mixtures.Outliers;

namespace CnmGrid.Mixtures.Results;

/// <summary>A few gross errors can make a cluster of their own, in which none of them is an outlier.</summary>
internal sealed class HandfulWarning : WarningStep
{
    protected override IEnumerable<string> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    )
    {
        var rows = selection.Data.Source.Mass;
        var clusters = result.Analysis?.Clusters.Select(cluster => (cluster.Weight, cluster.Label, cluster.Rows))
            ?? result.Mixture.Components.Zip(result.Counts, (component, count) =>
                (component.Weight, component.Label, count.Rows)
            );
        foreach (var (g, cluster) in clusters.Index())
        {
            if (cluster.Label is null && Handful.Is(cluster.Weight, rows))
            {
                yield return $"Cluster {g + 1} has only {Wording.Count(cluster.Rows, "row")}. Look at them: "
                    + "they may be errors, and not a group.";
            }
        }
    }
}
