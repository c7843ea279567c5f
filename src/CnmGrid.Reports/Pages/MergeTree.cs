namespace CnmGrid.Reports.Pages;

/// <summary>Draws the order in which an analysis's components were joined, and where the answer cuts it.</summary>
internal static class MergeTree
{
    public static void Write(Markup page, ResultDocument result)
    {
        var count = result.Best.Components.Count;
        var groups = Enumerable.Range(0, count).Select(g => new List<int> { g }).ToList();
        foreach (var join in result.ClusterSet.Tree)
        {
            var (first, second) = (
                groups.Find(group => group.Contains(join.Components[0]))!,
                groups.Find(group => group.Contains(join.Components[1]))!
            );
            first.AddRange(second);
            groups.Remove(second);
        }

        // In this order no two branches cross. The axis counts the groups that are left, falling from the leaves to the
        // root.
        var leaves = groups.SelectMany(group => group).ToList();
        var names = leaves.ConvertAll(g =>
            $"Cluster {result.ClusterSet.ClusterOf(g) + 1}, "
            + $"{Wording.Percent(result.Best.Components[g].Weight).Replace("under ", "<", StringComparison.Ordinal)}"
        );
        var stride = 1 + (count / 12);
        var across = new Axis("Number of clusters", -0.3, count - 0.7)
        {
            Labels =
            [
                .. Enumerable.Range(0, count).Select(step => (count - step - 1) % stride == 0 ? $"{count - step}" : ""),
            ],
        };
        var plot = new Plot(
            across,
            new Axis("", -0.6, count - 0.4) { Labels = names },
            500,
            70 + (20 * count),
            "The order in which the parts are joined"
        );
        var tips = Enumerable.Range(0, count).Select(g => new Tip(-0.3, leaves.IndexOf(g))).ToArray();
        foreach (var (step, join) in result.ClusterSet.Tree.Index())
        {
            var (a, b) = (tips[join.Components[0]], tips[join.Components[1]]);
            var joined = new Tip(step + 0.5, (a.Y + b.Y) / 2);
            var isWithinACluster = step < count - result.Clusters.Count;
            plot.Line(
                Plot.Colour(isWithinACluster ? result.ClusterSet.ClusterOf(join.Components[0]) : -1),
                [(a.X, a.Y), (joined.X, a.Y), (joined.X, b.Y), (b.X, b.Y)]
            );
            tips = Array.ConvertAll(tips, tip => ReferenceEquals(tip, a) || ReferenceEquals(tip, b) ? joined : tip);
        }

        plot.Line(
            "#1c2430",
            [(count - result.Clusters.Count, -0.6), (count - result.Clusters.Count, count)],
            "thin dashed",
            "The answer"
        );
        page.Add(
                $"""<figure class="narrow">{plot.Show("tree")}<figcaption>The model has {count} parts, each shown """
                    + $"""with its share of the rows. """
            )
            .Add($"From left to right they are joined, and the dashed line is the answer.</figcaption></figure>");
    }

    private sealed record Tip(double X, double Y);
}
