namespace CnmGrid.Mixtures.Data;

/// <summary>
/// One value that far more of a column's rows have than its neighbours do: zeros, a floor or a ceiling.
/// </summary>
/// <param name="Column">Its index among the modelled columns.</param>
/// <param name="Share">Of the rows that have a value there.</param>
internal sealed record Pile(int Column, double Value, double Share)
{
    /// <summary>On a rating scale or a small count, every value is a pile.</summary>
    private const int LeastDistinct = 10;

    /// <summary>Fewer rows than these make no cluster.</summary>
    private const double LeastRows = 8;

    /// <summary>
    /// A pile is this many times as high as what it is compared with. Chance seldom makes such a step.
    /// </summary>
    private const double Step = 4;

    /// <summary>An end of a column is compared with this many values beside it.</summary>
    private const int Neighbours = 3;

    /// <summary>
    /// Within a column, round numbers heap up here and there. So a pile there is compared with every other value.
    /// </summary>
    public static IEnumerable<Pile> In(ValueCounts column, int index)
    {
        var counts = column.Counts;
        if (counts.Length < LeastDistinct)
        {
            return [];
        }

        var inner = Enumerable.Range(1, counts.Length - 2).OrderByDescending(i => counts[i]).Take(2).ToArray();
        (int Place, double Beside)[] candidates =
        [
            (0, BesideEnd(column, end: 0, inwards: 1)),
            (inner[0], counts[inner[1]]),
            (counts.Length - 1, BesideEnd(column, counts.Length - 1, inwards: -1)),
        ];
        var least = Math.Max(LeastRows, ClusterSize.RareShare * column.Total);
        return candidates
            .Where(each => counts[each.Place] >= Math.Max(least, Step * each.Beside))
            .Select(each => new Pile(index, column.Values[each.Place], counts[each.Place] / column.Total));
    }

    /// <summary>The row with NaN for its piled values. A row that has nothing else keeps them.</summary>
    public static ReadOnlySpan<double> Mask(IReadOnlyList<Pile> piles, ReadOnlySpan<double> row)
    {
        double[]? masked = null;
        for (var k = 0; k < piles.Count; k++)
        {
            if (piles[k].Column < row.Length && row[piles[k].Column] == piles[k].Value)
            {
                (masked ??= row.ToArray())[piles[k].Column] = double.NaN;
            }
        }

        return masked is null || GappyRow.CountValues(masked) == 0 ? row : masked;
    }

    /// <summary>The most rows at a value near an end. One beyond a gap as wide as the column's middle half is not near.</summary>
    private static double BesideEnd(ValueCounts column, int end, int inwards)
    {
        var reach = column.Beyond(0.75 * column.Total) - column.Beyond(0.25 * column.Total);
        var isApart = reach > 0 && Math.Abs(column.Values[end + inwards] - column.Values[end]) > reach;
        return isApart ? 0 : Enumerable.Range(1, Neighbours).Max(k => column.Counts[end + (k * inwards)]);
    }
}
