namespace CnmGrid.Mixtures.Kernels;

/// <summary>Up to a tile of rows that have equally many gaps, in whatever columns.</summary>
/// <param name="Values">Row after row. A gap holds 0.</param>
/// <param name="Missing">Each row's columns with gaps.</param>
internal sealed record RarePatternRows(
    double[] Values,
    int[][] Missing,
    Known[]? Known,
    double[]? Weights,
    FeatureRows? Features
)
{
    /// <summary>A pattern with more rows than this repays a factorisation of its own.</summary>
    private const int MostRows = 12;

    /// <summary>
    /// With more gaps than this a row costs as much either way, and their determinant could overflow.
    /// </summary>
    public const int MostGaps = 16;

    /// <summary>A pass holds every value once for each cluster, so wide rows come in smaller batches.</summary>
    private const int MostValues = 4096;

    public int Count => Missing.Length;

    public int Gaps => Missing[0].Length;

    public static bool Suit(Pattern pattern) => pattern.Rows.Length <= MostRows && pattern.Missing.Length <= MostGaps;

    /// <summary>By their number of gaps.</summary>
    public static RarePatternRows[] Group(IEnumerable<Pattern> patterns, TiledRows all)
    {
        RarePatternRows Batch((int Row, int[] Missing)[] members)
        {
            var rows = Array.ConvertAll(members, member => member.Row);
            var values = rows.SelectMany(row => Enumerable.Range(0, all.Columns).Select(j => all[row, j]));
            return new RarePatternRows(
                [.. values],
                Array.ConvertAll(members, member => member.Missing),
                TiledRows.Pick(all.Known, rows),
                TiledRows.Pick(all.Weights, rows),
                all.Features?.Select(rows)
            );
        }

        var byGaps = patterns
            .SelectMany(pattern => pattern.Rows.Select(row => (row, pattern.Missing)))
            .GroupBy(member => member.Missing.Length);
        return
        [
            .. byGaps.SelectMany(members => members.Chunk(Math.Min(Tile.Rows, MostValues / all.Columns))).Select(Batch),
        ];
    }
}
