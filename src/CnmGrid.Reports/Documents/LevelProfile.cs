namespace CnmGrid.Reports.Documents;

/// <summary>How the clusters fall across the levels of one category.</summary>
/// <param name="Weights">Of the clusters. They sum to 1.</param>
/// <param name="Shares">For each cluster, the share of its rows that have each level.</param>
internal sealed record LevelProfile(ColumnType Type, double[] Weights, IReadOnlyList<double>[] Shares) : IColumnProfile
{
    /// <summary>A level with a smaller share of a cluster is not typical of it, however rare it is elsewhere.</summary>
    private const double LeastTypical = 0.25;

    public string Name => Type.Name;

    /// <summary>Each level's share of the whole table.</summary>
    public double[] Usual { get; } =
    [.. Shares[0].Select((_, level) => Weights.Zip(Shares, (weight, shares) => weight * shares[level]).Sum())];

    /// <summary>Goodman and Kruskal's τ.</summary>
    public double Parting =>
        Variation(Usual) > 1e-9
            ? Math.Max(
                0,
                1 - (Weights.Zip(Shares, (weight, shares) => weight * Variation(shares)).Sum() / Variation(Usual))
            )
            : 0;

    public string Level(int level) => Wording.Shorten(Type.Levels![level], 30);

    /// <summary>How far a cluster's share of a level lies above the table's, in the table's deviations.</summary>
    public double Offset(int cluster, int level) =>
        Usual[level] is > 1e-9 and < 1 - 1e-9 and var usual
            ? (Shares[cluster][level] - usual) / Math.Sqrt(usual * (1 - usual))
            : 0;

    /// <summary>A cluster's levels, the commonest first.</summary>
    public IEnumerable<int> Ranked(int cluster) =>
        Enumerable.Range(0, Usual.Length).OrderByDescending(level => Shares[cluster][level]);

    public (double Strength, string Text) TraitOf(int cluster)
    {
        var level = Ranked(cluster)
            .Where((level, rank) => rank == 0 || Shares[cluster][level] >= LeastTypical)
            .MaxBy(level => Offset(cluster, level));
        return (
            Offset(cluster, level),
            $"{Wording.Shorten(Name, 40)} is {Level(level)} ({Wording.Percent(Shares[cluster][level])})"
        );
    }

    private static double Variation(IEnumerable<double> shares) => 1 - shares.Sum(share => share * share);
}
