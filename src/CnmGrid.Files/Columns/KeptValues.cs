using CnmGrid.Files.Reading;

namespace CnmGrid.Files.Columns;

/// <summary>The numbers that a survey met, read with a decimal point, and the lines of their rows.</summary>
internal sealed class KeptValues
{
    /// <summary>
    /// 128 MB. A larger table is read twice, so that one over the limits is refused in little memory.
    /// </summary>
    private const int MostValues = 1 << 24;

    private readonly List<(long[] Lines, double[]?[] Columns)> _batches = [];
    private long _count;

    public long[] Lines => Join(batch => batch.Lines);

    /// <summary>False once there are too many to keep.</summary>
    /// <param name="columns">Null for a column that is not wanted, or has words in these rows.</param>
    public bool TryAdd(Record[] rows, double[]?[] columns)
    {
        _batches.Add((Array.ConvertAll(rows, row => row.Line), columns));
        _count += rows.Length * (1L + columns.Count(column => column is not null));
        return _count <= MostValues;
    }

    /// <summary>A wanted column that has no words.</summary>
    public double[] Column(int index) => Join(batch => batch.Columns[index]!);

    private T[] Join<T>(Func<(long[] Lines, double[]?[] Columns), T[]> part)
    {
        var all = GC.AllocateUninitializedArray<T>(_batches.Sum(batch => batch.Lines.Length));
        var at = 0;
        foreach (var values in _batches.Select(part))
        {
            values.CopyTo(all, at);
            at += values.Length;
        }

        return all;
    }
}
