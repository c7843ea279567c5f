namespace CnmGrid.Mixtures.Numerics;

/// <summary>How alike two partitions of the same rows are.</summary>
internal static class Likeness
{
    /// <summary>At [a][b], the rows that have label a in one and label b in the other.</summary>
    public static int[][] Table(int[] one, int[] other, int leastLabels = 0)
    {
        var width = other.Max() + 1;
        int[][] table = [.. Enumerable.Range(0, Math.Max(one.Max() + 1, leastLabels)).Select(_ => new int[width])];
        for (var i = 0; i < one.Length; i++)
        {
            table[one[i]][other[i]]++;
        }

        return table;
    }

    public static double AdjustedRand(int[] one, int[] other) => AdjustedRand(Table(one, other));

    /// <summary>1 for the same partition, and about 0 for unrelated ones (Hubert and Arabie, 1985).</summary>
    public static double AdjustedRand(IReadOnlyList<int[]> table)
    {
        static double Pairs(int count) => count * (count - 1.0) / 2;
        var (total, both, byOne) = (0, 0.0, 0.0);
        foreach (var row in table)
        {
            var size = 0;
            foreach (var count in row)
            {
                size += count;
                both += Pairs(count);
            }

            total += size;
            byOne += Pairs(size);
        }

        var byOther = ColumnSums(table).Sum(Pairs);
        var chance = total < 2 ? 0 : byOne * byOther / Pairs(total);
        var room = ((byOne + byOther) / 2) - chance;
        return room == 0 ? 1 : (both - chance) / room;
    }

    /// <summary>
    /// For each of one's labels, Jaccard's index with its best match: their shared rows over the rows of either.
    /// </summary>
    public static double[] BestMatches(int[] one, int[] other, int labels)
    {
        var table = Table(one, other, labels);
        var sizes = ColumnSums(table);
        return Array.ConvertAll(table, row =>
            row.Zip(sizes, (shared, size) => (double)shared / Math.Max(1, row.Sum() + size - shared)).Max()
        );
    }

    private static int[] ColumnSums(IReadOnlyList<int[]> table)
    {
        var sums = new int[table is [var first, ..] ? first.Length : 0];
        foreach (var row in table)
        {
            for (var k = 0; k < sums.Length; k++)
            {
                sums[k] += row[k];
            }
        }

        return sums;
    }
}
