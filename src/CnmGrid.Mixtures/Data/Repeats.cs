using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Data;

/// <summary>Tells copied rows from rows that are alike because their values are coarse.</summary>
/// <remarks>
/// By chance, two rows are about as often one step apart in their finest column as they are equal. Copies are only
/// equal.
/// </remarks>
internal static class Repeats
{
    /// <summary>Fewer copies than these bend no cluster.</summary>
    private const int LeastCopies = 5;

    /// <summary>Copies are this many times as common as rows that are one step apart.</summary>
    private const double LeastExcess = 5;

    /// <summary>
    /// For each row, whether it repeats an earlier one. Null unless there are too many such rows for chance.
    /// </summary>
    /// <param name="distinct">How many different values each column has in a sample.</param>
    public static bool[]? Find(DataSet data, int[] distinct)
    {
        if (distinct.Length < 2 || data.Weights is not null || data.Partition is not null || data.HasOwnIds)
        {
            return null;
        }

        // A row is picked by its value, so that its copies and neighbours are picked with it.
        var byFineness = Enumerable.Range(0, distinct.Length).OrderByDescending(j => distinct[j]).ToArray();
        if (data.Types[byFineness[0]].IsOrdinal)
        {
            // Counts and ratings alone repeat by their nature, and most of all at their floor.
            return null;
        }

        var judged = new List<int>();
        var picking = data.Column(byFineness[1]);
        var stride = (ulong)(1 + (data.Rows / RowSamples.ManyRows));
        for (var i = 0; i < picking.Length; i++)
        {
            if (unchecked(BitConverter.DoubleToUInt64Bits(picking[i]) * 0x9E3779B97F4A7C15) >> 40 < (1 << 24) / stride)
            {
                judged.Add(i);
            }
        }

        if (!AreCopied(data, judged, byFineness[0]))
        {
            return null;
        }

        var seen = new HashSet<UInt128>();
        return [.. Enumerable.Range(0, data.Rows).Select(i => !seen.Add(KeyOf(data, i, without: -1)))];
    }

    private static bool AreCopied(DataSet data, List<int> rows, int finest)
    {
        var counts = new Dictionary<(UInt128 Others, double Value), int>();
        foreach (var i in rows)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(
                counts,
                (KeyOf(data, i, without: finest), data.Column(finest)[i]),
                out _
            )++;
        }

        var copies = rows.Count - counts.Count;
        if (copies < Math.Max(LeastCopies, ClusterSize.ErrorShare * rows.Count))
        {
            return false;
        }

        var values = ValueCounts.Of(data, finest).Values;
        int NextTo((UInt128 Others, double Value) row) =>
            Array.BinarySearch(values, row.Value) + 1 is > 0 and var next && next < values.Length
                ? counts.GetValueOrDefault((row.Others, values[next]))
                : 0;
        return copies > LeastExcess * counts.Sum(row => Math.Min(row.Value, NextTo(row.Key)));
    }

    /// <summary>Names a row's values and what is known of it, but for one column.</summary>
    private static UInt128 KeyOf(DataSet data, int row, int without)
    {
        Span<double> values = stackalloc double[data.Types.Count];
        data.CopyRow(row, values);
        if (without >= 0)
        {
            values[without] = 0;
        }

        return XxHash128.HashToUInt128(MemoryMarshal.AsBytes(values), data.KnownOf(row).Code);
    }
}
