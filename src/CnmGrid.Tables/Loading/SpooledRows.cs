using System.Runtime.InteropServices;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Data;
using CnmGrid.Tables.Columns;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Loading;

/// <summary>A long table's values in a scratch file, so that further passes parse nothing.</summary>
internal sealed class SpooledRows : ILongTable, IDisposable
{
    private const int ValuesPerChunk = 1 << 17;

    private readonly ScratchFile _file = new();
    private readonly int _width;

    /// <param name="keepsGaps">Whether a row that lacks a number is kept.</param>
    public SpooledRows(Table table, TableSchema schema, bool keepsGaps)
    {
        _width = schema.Modelled.Count;
        var needed = Enumerable
            .Range(0, _width)
            .Where(j => !keepsGaps && TableSchema.IsNeeded(schema.Modelled[j].Type))
            .ToArray();
        bool IsUsable(double[] row) =>
            GappyRow.CountValues(row) > 0
            && !Array.Exists(row, TableValues.IsTooLarge)
            && !Array.Exists(needed, j => double.IsNaN(row[j]));
        List<double[]> Parse(Record[] rows) => [.. rows.Select(schema.ValuesIn).Where(IsUsable)];
        try
        {
            foreach (var row in Cores.InOrder(table.Batches(), Parse).SelectMany(rows => rows))
            {
                _file.Stream.Write(MemoryMarshal.AsBytes(row.AsSpan()));
                Rows++;
            }

            _file.Stream.Flush();
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public int Rows { get; }

    public IEnumerable<double[][]> Chunks()
    {
        using var stream = _file.OpenRead();
        double[] Next()
        {
            var row = new double[_width];
            stream.ReadExactly(MemoryMarshal.AsBytes(row.AsSpan()));
            return row;
        }

        foreach (var chunk in Enumerable.Range(0, Rows).Select(_ => Next()).Chunk(1 + (ValuesPerChunk / _width)))
        {
            yield return chunk;
        }
    }

    public void Dispose() => _file.Dispose();
}
