namespace CnmGrid.Mixtures.Merging;

/// <summary>Looks at a mixture's rows once, and then groups its components into clusters.</summary>
internal sealed class Grouping
{
    /// <summary>Overlapping classes lose less than this share of their rows to each other.</summary>
    private const double MostLost = 0.25;

    private readonly Memberships _members;
    private readonly List<Border> _borders;
    private readonly double _rows;

    public Grouping(Mixture mixture, DataSet data, CancellationToken cancellation)
    {
        _members = new Memberships(mixture, data, data.SomeRows(RowSamples.ManyRows), cancellation);
        _borders = Border.Survey(_members, cancellation);
        _rows = data.Mass;
        Tree = new PeakTree(mixture, _borders, _rows);
    }

    public PeakTree Tree { get; }

    private IReadOnlyList<Component> Components => _members.Mixture.Components;

    /// <summary>Each component's cluster, where the tree is cut at its bar.</summary>
    /// <param name="mayHalve">
    /// Whether a table with no valley gets its two plainest parts, if it has any. Real classes often overlap.
    /// </param>
    public int[] Clusters(bool mayHalve)
    {
        var byValleys = Tree.Below(Tree.Bar);
        return (mayHalve && byValleys.Distinct().Count() == 1 ? Halves() : null) ?? byValleys;
    }

    /// <summary>The same clusters, or so many as joining or parting them gives.</summary>
    public ClusterSet ToSet(int[] clusters, int? count = null)
    {
        var tree = new PeakTree(_members.Mixture, _borders, _rows, clusters);
        var within = Math.Min(Components.Count - (count ?? clusters.Distinct().Count()), tree.Steps.Count);
        var set = new ClusterSet(Summaries(tree.After(within)))
        {
            Tree = [.. tree.Steps.Select(step => new Join([step.Border.A, step.Border.B], step.Border.Separation))],
        };
        var touching = tree
            .Steps.Skip(within)
            .Where(step => step.Evidence < Math.Max(Tree.Bar, PeakTree.PlainEvidence / 2))
            .Select(step => (One: set.ClusterOf(step.Border.A), Other: set.ClusterOf(step.Border.B)))
            .Select(pair => (Low: Math.Min(pair.One, pair.Other), High: Math.Max(pair.One, pair.Other)));
        return set with
        {
            Touching = [.. touching.Distinct().Order().Select(pair => new[] { pair.Low, pair.High })],
            OtherCounts = count is null && set.Clusters.Count == 2 && touching.Any() ? [1] : [],
        };
    }

    /// <summary>
    /// Labelled clusters in their own order, and then the largest. Each lists its heaviest component first.
    /// </summary>
    private List<ClusterSummary> Summaries(int[] clusters) =>
        [
            .. Enumerable
                .Range(0, clusters.Length)
                .GroupBy(g => clusters[g])
                .Select(group => new ClusterSummary(
                    [.. group.OrderByDescending(g => Components[g].Weight)],
                    group.Sum(g => Components[g].Weight),
                    Rows: 0,
                    Outliers: 0,
                    Profile: [],
                    Components[group.First()].Label
                ))
                .OrderBy(cluster => cluster.Label is null ? int.MaxValue : cluster.Components.Min())
                .ThenByDescending(cluster => cluster.Weight),
        ];

    /// <summary>
    /// Joins the groups that share most of their rows, until two are left. Null if those lie on top of each other, or
    /// are a sliver, one category's levels or slices of one trait.
    /// </summary>
    private int[]? Halves()
    {
        var shared = _members.Shared();
        var groups = Enumerable.Range(0, Components.Count).Select(g => new List<int> { g }).ToList();
        double Weight(List<int> group) => group.Sum(g => Components[g].Weight);
        double Sum(double[][] table, List<int> a, List<int> b) => a.Sum(g => b.Sum(h => table[g][h]));
        while (groups.Count > 2)
        {
            var (into, taken) = groups
                .SelectMany((a, k) => groups.Skip(k + 1).Select(b => (A: a, B: b)))
                .MaxBy(pair => Sum(shared, pair.A, pair.B) * ((1 / Weight(pair.A)) + (1 / Weight(pair.B))));
            into.AddRange(taken);
            groups.Remove(taken);
        }

        if (groups is not [var first, var second])
        {
            return null;
        }

        var confusion = _members.Confusion();
        bool IsClass(List<int> own, List<int> other) =>
            Weight(own) >= ClusterSize.AmpleShare
            && Sum(confusion, own, other) < MostLost * own.Sum(g => confusion[g].Sum());
        var across = _borders.FindAll(border => first.Contains(border.A) != first.Contains(border.B));

        // What they differ in is asked of their cores, since the tiles where they meet differ in little.
        var ofCores = across.MaxBy(border => Components[border.A].Weight * Components[border.B].Weight)!;
        var nearest = across.MinBy(border => border.Separation)!;
        return
            IsClass(first, second) && IsClass(second, first) && !nearest.IsInLine && ofCores.Basis != Basis.OneCategory
            ? [.. Components.Select((_, g) => first.Contains(g) ? 0 : 1)]
            : null;
    }
}
