namespace CnmGrid.Mixtures.Merging;

/// <summary>Looks at a mixture's rows once, and then groups its components into clusters.</summary>
internal sealed class Grouping
{
    private readonly Memberships _members;
    private readonly List<Border> _borders;
    private readonly double _rows;

    /// <summary>Each component's group, where the tree is cut at its bar.</summary>
    private readonly int[] _cut;

    public Grouping(Mixture mixture, DataSet data, CancellationToken cancellation)
        : this(mixture, RowsOf(data, mixture.Transformation), cancellation) { }

    /// <param name="rows">See <see cref="RowsOf"/>.</param>
    public Grouping(Mixture mixture, ScaledRows rows, CancellationToken cancellation)
    {
        _members = new Memberships(mixture, rows, cancellation);
        _borders = Border.Survey(_members, cancellation);
        _rows = rows.Data.Mass;
        Tree = new PeakTree(mixture, _borders, _rows);
        _cut = Tree.Below(Tree.Bar);
    }

    public PeakTree Tree { get; }

    /// <summary>
    /// Whether the components may be classes that overlap: some have a dip between them, and measurements part them
    /// all. Among levels and ties, BIC also buys components for columns that depend on one another.
    /// </summary>
    public bool MayHideClasses =>
        Tree.Steps.Any(step => step.Evidence >= PeakTree.LeastEvidence)
        && Tree.Steps.All(step => step.Border.Basis == Basis.Numbers);

    private IReadOnlyList<Component> Components => _members.Mixture.Components;

    /// <summary>The rows that it looks at.</summary>
    public static ScaledRows RowsOf(DataSet data, Transformation scale) =>
        ScaledRows.Of(data, RowSamples.ManyRows, scale);

    /// <summary>Each component's cluster, where the tree is cut at its bar.</summary>
    /// <param name="mayHalve">Whether a table with no valley may get <see cref="TwoClasses"/>.</param>
    public int[] Clusters(bool mayHalve) =>
        (mayHalve && _cut.Distinct().Count() == 1 ? new TwoClasses(_members, _borders).Find() : null) ?? _cut;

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
            .Where(step => step.Evidence < Math.Max(Tree.Bar, PeakTree.FaintEvidence))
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
}
