namespace CnmGrid.Mixtures.Kernels;

/// <summary>The rows that have values in the same columns.</summary>
internal sealed record Pattern(
    int[] Observed,
    int[] Missing,
    int[] Rows,
    Known[]? Known,
    double[]? Weights,
    FeatureRows? Features
)
{
    /// <summary>
    /// The observed values, for a pattern of more than a tile. A smaller one is gathered at each pass, which keeps
    /// memory in proportion to the rows.
    /// </summary>
    public TiledRows? Values { get; private init; }

    /// <summary>In the order of each pattern's first row.</summary>
    public static Pattern[] Group(TiledRows all) =>
        [
            .. Enumerable
                .Range(0, all.Count)
                .GroupBy(row => all.Observed![row])
                .Select(group =>
                {
                    int[] rows = [.. group];
                    var pattern = new Pattern(
                        group.Key,
                        [.. Enumerable.Range(0, all.Columns).Except(group.Key)],
                        rows,
                        TiledRows.Pick(all.Known, rows),
                        TiledRows.Pick(all.Weights, rows),
                        all.Features?.Select(rows)
                    );
                    return rows.Length <= Tile.Rows
                        ? pattern
                        : pattern with
                        {
                            Values = pattern.Into(new TiledRows(rows.Length, group.Key.Length), all),
                        };
                }),
        ];

    public TiledRows Into(TiledRows target, TiledRows all)
    {
        target.Gather(all, Rows, Observed);
        target.Known = Known;
        target.Weights = Weights;
        target.Features = Features;
        return target;
    }
}

/// <summary>The rows of a table with gaps, each in the form in which a pass takes it fastest.</summary>
internal sealed record Gaps(Pattern[] Patterns, RarePatternRows[] Rare)
{
    public static Gaps Of(TiledRows all)
    {
        var patterns = Pattern.Group(all).ToLookup(RarePatternRows.Suit);
        return new Gaps([.. patterns[false]], RarePatternRows.Group(patterns[true], all));
    }
}
