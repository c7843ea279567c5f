using CnmGrid.Mixtures.Clusters;
using CnmGrid.Mixtures.Densities;

namespace CnmGrid.Mixtures.Results;

/// <summary>Gives the clusters the numbers that they had in an earlier answer, as far as they can be matched.</summary>
internal abstract class NumberingStep : ComputingStep
{
    protected override SearchResult Apply(SearchResult result, Selection selection, CancellationToken cancellation)
    {
        if (result.Options.NumberLike is not { } landmarks)
        {
            return result;
        }

        var order = landmarks.Order(result.Mixture, selection.AllRows.Columns, result.Clusters);
        return Reordered(result, selection, order) with { Options = result.Options.NumberedBy(order) };
    }

    /// <param name="order">For each number, the cluster that gets it.</param>
    protected abstract SearchResult Reordered(SearchResult result, Selection selection, int[] order);
}

internal sealed class ClusterNumbering : NumberingStep
{
    protected override SearchResult Reordered(SearchResult result, Selection selection, int[] order) =>
        result with
        {
            Clusters = result.Clusters.Reordered(order),
        };
}

/// <summary>Where each component is a cluster, the components themselves change places.</summary>
internal sealed class ComponentNumbering : NumberingStep
{
    protected override SearchResult Reordered(SearchResult result, Selection selection, int[] order)
    {
        var estimate = result.Estimate.With([.. order.Select(g => result.Estimate.Clusters[g])]);
        return result with { Estimate = estimate, Mixture = selection.Data.ToMixture(estimate, result.Options) };
    }
}
