namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// A mixture's components, joined two groups at a time across the shallowest valley. docs/analysis.md has a picture.
/// </summary>
internal sealed class PeakTree
{
    /// <summary>A valley with this much evidence parts two clusters, whatever else the table holds.</summary>
    public const double PlainEvidence = 5;

    /// <summary>Less than this may well be chance.</summary>
    public const double FaintEvidence = PlainEvidence / 2;

    /// <summary>The lowest bar. The tiles of one cloud seldom reach it, and classes that overlap often do.</summary>
    public const double LeastEvidence = 1;

    /// <summary>The scale of the bar: about the evidence that chance alone seldom passes at one border.</summary>
    private const double ChanceEvidence = 2;

    /// <summary>Most classes turn less than this, and the tiles of a thin curve over twice as much.</summary>
    private const double UsualTurn = 1.0 / 3;

    /// <summary>Keeps the ratio of two peaks finite. Any valley is plain long before.</summary>
    private const double MostLogRise = 20;

    private readonly Mixture _mixture;
    private readonly IReadOnlyList<Border> _borders;
    private readonly double _rows;

    /// <summary>The logarithm of the density at each component's centre.</summary>
    private readonly double[] _heights;

    /// <param name="rows">How many the mixture was fitted to.</param>
    /// <param name="clusters">Each component's cluster, if those must be whole before any two are joined.</param>
    public PeakTree(Mixture mixture, IReadOnlyList<Border> borders, double rows, int[]? clusters = null)
    {
        (_mixture, _borders, _rows) = (mixture, borders, rows);
        var onOwnScale = new Mixture(mixture.Components, mixture.Noise);
        _heights =
        [
            .. mixture.Components.Select(component =>
                mixture.Columns == 0 ? PortableMath.Log(component.Weight) : onOwnScale.LogDensity([.. component.Mean])
            ),
        ];
        Steps = [.. Grow(clusters)];
    }

    /// <summary>Up to one group, or to one for each labelled class.</summary>
    public IReadOnlyList<(Border Border, double Evidence)> Steps { get; }

    /// <summary>
    /// The evidence that a valley needs. It is higher the more the doubtful borders look like those of tiles.
    /// </summary>
    public double Bar
    {
        get
        {
            // Where one category parts two components, its gap was passed over. That says nothing of tiles.
            var doubtful = Steps
                .Where(step => step is { Evidence: >= 0 and < PlainEvidence, Border.Basis: not Basis.OneCategory })
                .ToList();

            // Tiles turn to follow a curve, and from the side a bend looks like a valley.
            var turn = doubtful.Select(step => step.Border.Turn).DefaultIfEmpty().Average();
            var forBends = Math.Max(1, turn / UsualTurn);

            // The deepest of many dips is deeper by chance. But between clusters they are deep on the whole.
            var forMany = PortableMath.Log(1 + doubtful.Count);
            var depth = doubtful.Select(step => step.Evidence).DefaultIfEmpty().Average();
            return Math.Clamp(ChanceEvidence * (forBends + forMany - depth), LeastEvidence, PlainEvidence);
        }
    }

    /// <summary>Each component's group, once every valley with less evidence has been crossed.</summary>
    public int[] Below(double evidence) => After(Steps.TakeWhile(step => step.Evidence < evidence).Count());

    /// <summary>Each component's group after so many steps, named by one of its components.</summary>
    public int[] After(int steps) =>
        Steps
            .Take(steps)
            .Aggregate(Enumerable.Range(0, _heights.Length).ToArray(), (groups, step) =>
                Array.ConvertAll(groups, group => group == groups[step.Border.B] ? groups[step.Border.A] : group)
            );

    private IEnumerable<(Border, double)> Grow(int[]? clusters)
    {
        var groupOf = _mixture.Components.Select((c, g) => new Group(g, c.Weight, _heights[g], c.Label)).ToArray();
        double EvidenceAt(Border border) => Evidence(border, groupOf[border.A], groupOf[border.B]);

        // Beyond doubt, small and close groups go together first, by Ward's measure.
        (bool, double, double) Order(Border border)
        {
            var (a, b) = (groupOf[border.A].Weight, groupOf[border.B].Weight);
            var evidence = Math.Min(EvidenceAt(border), PlainEvidence);
            var size = evidence < PlainEvidence ? 1 : Math.Sqrt(a * b / (a + b));
            return (clusters?[border.A] != clusters?[border.B], evidence, size * border.Separation);
        }

        bool MayJoin(Border border) =>
            groupOf[border.A] != groupOf[border.B]
            && (groupOf[border.A].Label is null || groupOf[border.B].Label is null);
        while (_borders.Where(MayJoin).MinBy(Order) is { } next)
        {
            yield return (next, EvidenceAt(next));
            var (a, b) = (groupOf[next.A], groupOf[next.B]);
            var joined = new Group(a.First, a.Weight + b.Weight, Math.Max(a.Height, b.Height), a.Label ?? b.Label);
            groupOf = Array.ConvertAll(groupOf, group => group == a || group == b ? joined : group);
        }
    }

    /// <summary>
    /// A valley is measured from the groups' own peaks, so no tail, bridge or clutter can chain two of them. A handful
    /// of rows is no peak, and gets less than any valley.
    /// </summary>
    private double Evidence(Border border, Group a, Group b)
    {
        bool IsHandful(Group group) => group.Label is null && ClusterSize.IsTooSmall(group.Weight, _rows);
        var rise = Math.Min(a.Height, b.Height) - Math.Min(_heights[border.A], _heights[border.B]);
        return IsHandful(a) || IsHandful(b)
            ? double.NegativeInfinity
            : border.Evidence(PortableMath.Exp(Math.Min(rise, MostLogRise)));
    }

    /// <param name="Height">The logarithm of the density at its highest centre.</param>
    private sealed record Group(int First, double Weight, double Height, string? Label);
}
