using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Results;

/// <summary>What to know before trusting a winner.</summary>
internal static class ResultWarnings
{
    /// <summary>The search itself may have missed a better model.</summary>
    public static IEnumerable<Warning> OfSearch(SearchResult result, Selection selection)
    {
        var data = selection.Data;
        var best = result.Best;
        var range = selection.Grid.Options.Range;
        var clusters = best.Cell.Clusters;
        var countIsOpen =
            range.Count > 1
            && result.Options is { WinningComponents: null, Merge.Clusters: null }
            && clusters < Limits.Clusters
            && data.Source.Partition is null
            && data.Source.Supervision?.Labelled != data.Rows;
        var couldBeFewer = clusters == range[0] && clusters > Math.Max(1, data.Classes);
        if (countIsOpen && (clusters == range[^1] || couldBeFewer))
        {
            var side = clusters == range[^1] ? "more" : "fewer";
            yield return new Warning(
                "edge-of-range",
                (result.Options.Merge.IsOn ? "The answer comes from" : $"The winner's {clusters} clusters are on")
                    + $" the edge of the range searched. Try {side} clusters too."
            );
        }

        if (!best.Converged)
        {
            yield return new Warning(
                "not-converged",
                $"The winner had not converged after {Wording.Count(best.Iterations, "iteration")}. "
                    + "Raise the limit on iterations."
            );
        }

        // Where components are joined, maxima that cut a cluster up in different ways give the same answer.
        if (best.Agreed == 1 && !result.Options.Merge.IsOn && clusters > 1 && data.Source.Partition is null)
        {
            yield return new Warning(
                "maximum-found-once",
                $"The winner's maximum was found only once in {Wording.Count(best.Starts, "start")}, so a "
                    + "better one may exist. "
                    + "Try more effort, more starts or another seed."
            );
        }

        var crashed = result.Grid.Count(cell => cell.Cause?.Collapse == Outcome.Crashed);
        if (crashed > 0)
        {
            yield return new Warning(
                "fits-crashed",
                $"{Wording.Count(crashed, "cell")} of the grid could not be fitted, because a fit crashed or "
                    + "ran out of memory on every try."
            );
        }

        if (selection.CrashedRepeats > 0)
        {
            yield return new Warning(
                "fits-crashed",
                $"{Wording.Count(selection.CrashedRepeats, "repeat")} of the search crashed or ran out of memory on "
                    + "every try, and had no say in the answer. Give the silos more memory, and run it again."
            );
        }
    }

    /// <summary>The answer may not have the number of clusters that the user meant to ask for.</summary>
    public static IEnumerable<Warning> OfCount(SearchResult result, Selection selection)
    {
        var (options, clusters) = (result.Options, result.Clusters.Clusters);
        if (
            options.Segments is null
            && options.Merge == Merge.Auto
            && clusters.Count < options.Range[0]
            && selection.Data.Classes == 0
        )
        {
            yield return new Warning(
                "fewer-clusters",
                $"--clusters {OptionText.Show(options.Range)} gave {Wording.Count(clusters.Count, "cluster")}, "
                    + "because groups with no gap between them are joined. "
                    + $"To cut the rows into {options.Range[0]} all the same, use --segments {options.Range[0]}."
            );
        }

        var smallest = clusters.Min(cluster => cluster.Rows);
        if (
            result.Clusters.NaturalClusters is not null
            && smallest < Cuts.UsefulShare(clusters.Count) * selection.AllRows.Recorded.Rows / 2
        )
        {
            yield return new Warning(
                "small-segment",
                $"No cut into {clusters.Count} gave segments of useful size: "
                    + $"one has only {Wording.Count(smallest, "row")}. Ask for fewer."
            );
        }
    }

    /// <summary>The winner's family may doubt its own flags.</summary>
    public static IEnumerable<Warning> OfFamily(SearchResult result, Selection selection) =>
        result.Best.Cell.Rules.Warnings(
            new FlaggingModel(
                new(result.Estimate, selection.Data, result.Options),
                result.Best,
                [.. result.Counts.Select(count => count.Outliers)]
            ),
            selection.Cancellation
        );

    /// <summary>A few gross errors can make a cluster of their own, in which none of them is an outlier.</summary>
    public static IEnumerable<Warning> OfSmallClusters(SearchResult result, Selection selection)
    {
        var rows = selection.Data.Source.Mass;

        foreach (var (g, cluster) in result.Clusters.Clusters.Index())
        {
            if (cluster.Label is null && ClusterSize.IsTooSmall(cluster.Weight, rows))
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
