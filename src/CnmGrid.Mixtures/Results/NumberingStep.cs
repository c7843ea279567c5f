namespace CnmGrid.Mixtures.Results;

/// <summary>Gives the clusters the numbers that they had in an earlier answer, as far as they can be matched.</summary>
internal static class NumberingStep
{
    public static SearchResult OfClusters(SearchResult result, Selection selection) =>
        OrderOf(result, selection) is { } order
            ? result with
            {
                Clusters = result.Clusters.Reordered(order),
                Options = result.Options.NumberedBy(order),
            }
            : result;

    /// <summary>Where each component is a cluster, the components themselves change places.</summary>
    public static SearchResult OfComponents(SearchResult result, Selection selection)
    {
        if (OrderOf(result, selection) is not { } order)
        {
            return result;
        }

        var estimate = result.Estimate.With([.. order.Select(g => result.Estimate.Clusters[g])]);
        var mixture = selection.Data.ToMixture(estimate, result.Options);
        return result with { Estimate = estimate, Mixture = mixture, Options = result.Options.NumberedBy(order) };
    }

    private static int[]? OrderOf(SearchResult result, Selection selection) =>
        result.Options.NumberLike?.Order(result.Mixture, selection.AllRows.Types, result.Clusters);
}
