using CnmGrid.Mixtures.Merging;

namespace CnmGrid.Mixtures.Results;

/// <summary>Joins the winner's components into clusters.</summary>
internal static class MergeStep
{
    public static SearchResult Apply(SearchResult result, Selection selection)
    {
        var merge = result.Options.Merge;
        var grouping = new Grouping(result.Mixture, selection.Data.Source, selection.Cancellation);
        var set = grouping.ToSet(grouping.Clusters, merge.IsOn ? merge.Clusters : result.Mixture.Components.Count);
        var mayBeOne = merge == Merge.Auto && set is { Clusters.Count: 2, Touching: [_] };
        return result with
        {
            Clusters = result.Clusters with
            {
                Clusters = set.Clusters,
                Tree = set.Tree,
                OtherCounts = mayBeOne ? [1] : [],
                Touching = set.Touching,
            },
        };
    }
}
