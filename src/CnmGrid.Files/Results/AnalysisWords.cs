namespace CnmGrid.Files.Results;

/// <summary>
/// An analysis in words, the same on the terminal and in the report. All its figures are in the data's own units.
/// </summary>
internal static class AnalysisWords
{
    /// <summary>A longer list of pairs or columns is cut short.</summary>
    private const int MostListed = 5;

    public static string Answer(ResultDocument result, AnalysisEntry analysis)
    {
        var table =
            $"The {Wording.Count(result.Data.Rows, "row")} of {Wording.Count(result.Data.Columns.Count, "column")}";
        var outliers = result.Outliers > 0 ? Wording.Count(result.Outliers, "outlier") : "no outliers";
        var others = string.Concat(analysis.OtherCounts.Select(count => $", or {count}"));
        var wasAsked = result.IsChosen || result.Options.ToOptions().Merge.Clusters is not null;
        return result.ClusterCount == 1 && others == "" && !wasAsked
            ? $"{table} show no clusters: they form one group, with {outliers}."
            : $"{table} form {Wording.Count(result.ClusterCount, "cluster")}{others}, with {outliers}.";
    }

    public static IEnumerable<string> Touching(AnalysisEntry analysis)
    {
        if (analysis.Touching is [[var one, var other]])
        {
            yield return $"Clusters {one + 1} and {other + 1} have no clear gap between them, so they may be "
                + "parts of one group.";
        }
        else if (analysis.Touching.Count > 0)
        {
            var pairs = Wording.Join([.. analysis.Touching.Select(pair => $"{pair[0] + 1}–{pair[1] + 1}")], MostListed);
            yield return "These pairs of clusters have no clear gap between them, so each may be parts of one group: "
                + $"{pairs}.";
        }
    }

    /// <summary>What was done beyond fitting the winning model.</summary>
    public static IEnumerable<string> Method(ResultDocument result, AnalysisEntry analysis)
    {
        if (result.ClusterCount < result.Best.Clusters)
        {
            yield return $"Its {result.Best.Clusters} components were joined into "
                + $"{Wording.Count(result.ClusterCount, "cluster")}.";
        }

        var curved = result.Data.Columns.Zip(analysis.Transforms).Where(column => column.Second is not null);
        foreach (
            var group in curved
                .GroupBy(column => column.Second!.Power, column => column.First)
                .OrderBy(group => group.Key)
        )
        {
            yield return $"It models the {Curve(group.Key)} of {Wording.List(group, MostListed)}.";
        }

        if (analysis.SetAside.Count > 0)
        {
            yield return "It was fitted without the "
                + $"{(analysis.SetAside.Count == 1 ? "farthest row" : $"{analysis.SetAside.Count:N0} farthest rows")}.";
        }

        if (analysis.OutlierTest is not null)
        {
            yield return "A clean table of this kind has at most a "
                + $"{Wording.Number(100 * result.Options.ToOptions().OutlierRate)}% chance of any outlier.";
        }
    }

    private static string Curve(double power) =>
        power switch
        {
            0 => "logarithm",
            0.5 => "square root",
            2 => "square",
            -1 => "reciprocal",
            -0.5 => "reciprocal square root",
            _ => $"power {Wording.Number(power)}",
        };
}
