using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Data;

/// <summary>
/// Names a row by its values and not by its place. What is drawn by it stays the same as other rows come and go.
/// </summary>
/// <param name="Values">A hash of its recorded values.</param>
/// <param name="Copy">How many such rows came before it.</param>
internal readonly record struct RowKey(long Values, int Copy)
{
    /// <param name="rows">A row that comes again gets another key.</param>
    public static RowKey[] Of(DataSet data, IEnumerable<int> rows)
    {
        var seen = new Dictionary<long, int>();
        return
        [
            .. rows.Select(i => (long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes(data.Row(i).AsSpan())))
                .Select(hash => new RowKey(hash, CollectionsMarshal.GetValueRefOrAddDefault(seen, hash, out _)++)),
        ];
    }

    /// <summary>The row's number in a draw. It is uniform on [0, 1).</summary>
    public double Lot(long draw) => new RandomStream(draw, Values, Copy).NextDouble();
}
