namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// A mixture's components in groups, which are joined two at a time. docs/analysis.md gives the reasons for the rule.
/// </summary>
internal sealed class Grouping
{
    /// <summary>A valley whose evidence is within this of the bar is doubtful.</summary>
    public const double NearEvidence = 0.5;

    /// <summary>
    /// A group that loses more than this share of its rows to another lies on top of it.
    /// </summary>
    private const double OnTopShare = 0.25;

    /// <summary>A tail is at least this many times as wide as its core, in the mean over all directions.</summary>
    private const double TailWidth = 2;

    /// <summary>
    /// It is also this close to its core, which then lies within about two of the tail's deviations of its centre.
    /// </summary>
    private const double TailSeparation = 1.25;

    /// <summary>A halo with more than this share of its core's weight may be a diffuse cluster of its own.</summary>
    private const double TailShare = 0.5;

    /// <summary>
    /// More components than this with no valley among them are the tiles of one shape, however steady their borders.
    /// </summary>
    private const int MostOverlapping = 3;

    /// <summary>Keeps the ratio of two peaks finite. Any valley is plain long before.</summary>
    private const double MostLogRise = 20;

    private readonly Mixture _mixture;
    private readonly IReadOnlyList<Border> _borders;
    private readonly double _rows;
    private readonly int _tellingColumns;
    private readonly double _evidence;
    private readonly double[] _heights;
    private readonly Group[] _groupOf;

    /// <summary>
    /// The components that link their group to no other. A wide tail reaches every cluster, and a tiny component shows
    /// no valley to any.
    /// </summary>
    private readonly bool[] _isDeadEnd;

    /// <summary>For each component, how many others it is a halo about.</summary>
    private readonly Dictionary<int, int> _coresWithin;

    /// <summary>The borders that showed no valley before anything was joined.</summary>
    private readonly List<Border> _firstOpen;

    private readonly ComponentLayout _layout;

    /// <param name="confusion">See <see cref="Memberships.Confusion"/>.</param>
    /// <param name="rows">How many the mixture was fitted to.</param>
    /// <param name="idle">How many of its numeric columns are idle.</param>
    /// <param name="evidence">A valley with this much <see cref="Valley.Evidence"/> parts two groups.</param>
    public Grouping(
        Mixture mixture,
        IReadOnlyList<Border> borders,
        double[][] confusion,
        double rows,
        double evidence,
        int idle = 0
    )
    {
        _mixture = mixture;
        _borders = borders;
        _rows = rows;
        _tellingColumns = mixture.Columns - idle;
        _evidence = evidence;
        _isDeadEnd = new bool[mixture.Components.Count];
        var onOwnScale = new Mixture(mixture.Components, mixture.Noise);
        _heights =
        [
            .. mixture.Components.Select(component =>
                mixture.Columns == 0 ? PortableMath.Log(component.Weight) : onOwnScale.LogDensity([.. component.Mean])
            ),
        ];
        _groupOf =
        [
            .. mixture.Components.Select(
                (component, g) => new Group([g], component.Weight, _heights[g], component.Label, confusion[g])
            ),
        ];
        _coresWithin = borders.Select(HaloAt).OfType<int>().CountBy(halo => halo).ToDictionary();
        _layout = new ComponentLayout(borders);
        _firstOpen = OpenBorders();
    }

    public List<Join> Joins { get; } = [];

    public int Count => _groupOf.Length - Joins.Count;

    /// <summary>The borders that can still be joined. Two labelled classes never are.</summary>
    private IEnumerable<Border> Between =>
        _borders.Where(border =>
            !_isDeadEnd[border.A]
            && !_isDeadEnd[border.B]
            && Sides(border) is var (a, b)
            && a != b
            && (a.Label is null || b.Label is null)
        );

    /// <summary>
    /// Labelled groups in their own order, and then the largest. Each lists its heaviest component first.
    /// </summary>
    public List<ClusterSummary> Clusters() =>
        [
            .. _groupOf
                .Distinct()
                .OrderBy(group => group.Label is null ? int.MaxValue : group.Components.Min())
                .ThenByDescending(group => group.Weight)
                .Select(group => new ClusterSummary(
                    [.. group.Components.Order().OrderByDescending(g => _mixture.Components[g].Weight)],
                    group.Weight,
                    Rows: 0,
                    Outliers: 0,
                    Profile: [],
                    group.Label
                )),
        ];

    /// <summary>The borders between groups that show no valley.</summary>
    public List<Border> OpenBorders() => [.. Between.Where(IsOpen)];

    /// <summary>Joins by the rule until it stops, or until this many groups are left.</summary>
    public void JoinByRule(int least = 1)
    {
        while (Count > least && (StrayBorder() ?? Between.Where(ShouldJoin).MaxBy(Urgency)) is { } border)
        {
            Join(border);
        }
    }

    /// <summary>
    /// Joins by the rule, then across doubtful valleys, and then where it costs least, until this many are left or only
    /// labelled ones are.
    /// </summary>
    public void JoinTo(int count)
    {
        JoinByRule(count);
        while (
            Count > count
            && Between.MinBy(border => (Math.Min(EvidenceAt(border), _evidence + NearEvidence), Cost(border)))
                is { } border
        )
        {
            Join(border);
        }
    }

    private static double Lost(Group from, Group to) =>
        from.Assigned.Sum() is > 0 and var all ? to.Components.Sum(g => from.Assigned[g]) / all : 1;

    private (Group A, Group B) Sides(Border border) => (_groupOf[border.A], _groupOf[border.B]);

    /// <summary>A handful of rows is no cluster, so it goes to the group that it is closest to.</summary>
    private Border? StrayBorder()
    {
        bool IsStray(Group group) => group.Label is null && ClusterSize.IsTooSmall(group.Weight, _rows);
        return Between
            .Where(border => IsStray(_groupOf[border.A]) || IsStray(_groupOf[border.B]))
            .MinBy(border => border.Separation);
    }

    /// <summary>Tails go to their cores first, and then the groups that are most confused go together.</summary>
    private (double, double) Urgency(Border border) =>
        (TailAt(border) is null ? double.MinValue : -border.Separation, Confused(border));

    private bool ShouldJoin(Border border) =>
        IsOpen(border) && (!MayBeClasses(border) || TailAt(border) is not null || Confused(border) > OnTopShare);

    /// <summary>
    /// Real classes often overlap with no valley. So the last two groups stay apart, and so do two normals that the
    /// whole grid agrees on.
    /// </summary>
    private bool MayBeClasses(Border border) =>
        border.Basis switch
        {
            Basis.OneCategory => false,
            Basis.Ties when _layout.IsInLine(border) => false,
            Basis.Levels or Basis.Ties when _layout.AreClasses(border) => true,
            _ => Count == 2
                || (
                    border.IsSteady
                    && Sides(border) is ({ Components.Count: 1 }, { Components.Count: 1 })
                    && HasFewNeighbours(border.A)
                ),
        };

    /// <summary>Ward's measure, by which small and close groups go together first.</summary>
    private double Cost(Border border)
    {
        var (a, b) = Sides(border);
        return a.Weight * b.Weight / (a.Weight + b.Weight) * border.Separation * border.Separation;
    }

    private bool IsOpen(Border border) => EvidenceAt(border) < _evidence;

    /// <summary>
    /// A valley is measured from the groups' own peaks, so that a low bridge between two of them does not hide it.
    /// </summary>
    private double EvidenceAt(Border border)
    {
        var (a, b) = Sides(border);
        var rise = Math.Min(a.Height, b.Height) - Math.Min(_heights[border.A], _heights[border.B]);
        return border.Valley is { } valley && (border.Separation < Border.PlainSeparation || _layout.IsInLine(border))
            ? (valley with { Peak = valley.Peak * PortableMath.Exp(Math.Min(rise, MostLogRise)) }).Evidence
            : double.PositiveInfinity;
    }

    /// <summary>The larger share of either group's rows that is assigned to the other (Hennig, 2010).</summary>
    private double Confused(Border border)
    {
        var (a, b) = Sides(border);
        return Math.Max(Lost(a, b), Lost(b, a));
    }

    /// <summary>
    /// The component on one side, if it is a tail: a halo that is light beside the other, or that lies about several.
    /// </summary>
    private int? TailAt(Border border)
    {
        if (HaloAt(border) is not { } halo)
        {
            return null;
        }

        var core = border.A + border.B - halo;
        var isLight = _mixture.Components[halo].Weight < TailShare * _mixture.Components[core].Weight;
        return isLight || _coresWithin[halo] > 1 ? halo : null;
    }

    /// <summary>
    /// The lighter component, if the sample of a long table holds too few of its rows to show a valley.
    /// </summary>
    private int? UnsurveyedAt(Border border)
    {
        var lighter = _mixture.Components[border.A].Weight < _mixture.Components[border.B].Weight ? border.A : border.B;
        return _rows > Border.MostRows && ClusterSize.IsTooSmall(_mixture.Components[lighter].Weight, Border.MostRows)
            ? lighter
            : null;
    }

    private int? HaloAt(Border border)
    {
        double LogWidth(int g) => _mixture.Densities[g].Shape.LogRootDeterminant / Math.Max(_tellingColumns, 1);
        var wider = LogWidth(border.A) - LogWidth(border.B);
        if (border.Separation >= TailSeparation || Math.Abs(wider) < PortableMath.Log(TailWidth))
        {
            return null;
        }

        return wider > 0 ? border.A : border.B;
    }

    /// <summary>Whether only a few components can be reached from one without crossing a valley.</summary>
    private bool HasFewNeighbours(int component)
    {
        HashSet<int> reached = [component];
        for (var step = 0; step < MostOverlapping; step++)
        {
            reached.UnionWith([
                .. _firstOpen
                    .Where(border => reached.Contains(border.A) || reached.Contains(border.B))
                    .SelectMany(border => (int[])[border.A, border.B]),
            ]);
        }

        return reached.Count <= MostOverlapping;
    }

    private void Join(Border border)
    {
        var (a, b) = Sides(border);
        if ((TailAt(border) ?? UnsurveyedAt(border)) is { } end)
        {
            _isDeadEnd[end] = true;
        }

        double[] assigned = [.. a.Assigned.Zip(b.Assigned, (one, other) => one + other)];
        var joined = new Group(
            [.. a.Components, .. b.Components],
            a.Weight + b.Weight,
            Math.Max(a.Height, b.Height),
            a.Label ?? b.Label,
            assigned
        );
        joined.Components.ForEach(g => _groupOf[g] = joined);
        Joins.Add(new Join([border.A, border.B], border.Separation));
    }

    /// <param name="Height">The logarithm of the density at its highest centre.</param>
    /// <param name="Assigned">The weight of its rows that is assigned to each component of the mixture.</param>
    private sealed record Group(List<int> Components, double Weight, double Height, string? Label, double[] Assigned);
}
