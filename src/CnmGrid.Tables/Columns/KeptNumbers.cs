using CnmGrid.Mixtures.Compute;

namespace CnmGrid.Tables.Columns;

/// <summary>A table's lines, and its numbers read with a decimal point, kept from its survey.</summary>
internal sealed class KeptNumbers
{
    /// <summary>128 MB. A larger table is read twice, so that one over the limits is refused in little memory.</summary>
    private const int MostValues = 1 << 24;

    /// <summary>The collector leaves so large an array in place. It would copy each batch's own arrays twice.</summary>
    private const int MostInSlab = 1 << 20;

    private readonly List<(long[] Lines, Memory<double>[] Columns)> _batches = [];
    private Memory<double> _slab;
    private int _rows;
    private long _values;

    /// <summary>False if there is no room for it.</summary>
    public bool TryAdd(SurveyedBatch batch)
    {
        _rows += batch.Lines.Length;
        _values += batch.Lines.Length * (1L + batch.Numbers.Count(column => column is not null));
        _batches.Add((batch.Lines, Array.ConvertAll(batch.Numbers, numbers => Copy(numbers ?? []))));
        return _values <= MostValues;
    }

    /// <summary>Null unless every value of these columns was kept. Those of a column with a word were not.</summary>
    public (long[] Lines, double[][] Values)? Join(List<Column> columns)
    {
        IEnumerable<Memory<double>> PartsOf(Column column) => _batches.Select(batch => batch.Columns[column.Index]);
        if (columns.Exists(column => PartsOf(column).Sum(part => part.Length) < _rows))
        {
            return null;
        }

        var lines = Join(_batches.Select(batch => batch.Lines.AsMemory()));
        return (lines, [.. Cores.InOrder(columns, column => Join(PartsOf(column)))]);
    }

    private T[] Join<T>(IEnumerable<Memory<T>> parts)
    {
        var all = GC.AllocateUninitializedArray<T>(_rows);
        var at = 0;
        foreach (var part in parts)
        {
            part.CopyTo(all.AsMemory(at));
            at += part.Length;
        }

        return all;
    }

    private Memory<double> Copy(double[] numbers)
    {
        if (_slab.Length < numbers.Length)
        {
            _slab = GC.AllocateUninitializedArray<double>((int)Math.Min(_values, MostInSlab));
        }

        var copy = _slab[..numbers.Length];
        _slab = _slab[numbers.Length..];
        numbers.CopyTo(copy);
        return copy;
    }
}
