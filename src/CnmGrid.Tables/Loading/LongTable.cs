using System.IO.Hashing;
using System.Runtime.InteropServices;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Data;
using CnmGrid.Tables.Columns;
using CnmGrid.Tables.Layouts;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Loading;

/// <summary>What one read of a long table found.</summary>
/// <param name="UsableRows">In each shard.</param>
/// <param name="Places">Where each lies in the file. Null if the file cannot be cut.</param>
internal sealed record LongOutline(string Hash, IReadOnlyList<int> UsableRows, IReadOnlyList<Shard>? Places);

/// <summary>
/// A long table's values. The process that reads it first keeps them in a scratch file. Any other parses the shards that it is asked for.
/// </summary>
internal sealed class LongTable : ILongTable, IDisposable
{
    private const int ValuesPerChunk = 1 << 17;
    private const int MostChunksPerShard = 8;

    private readonly Table _table;
    private readonly TableSchema _schema;
    private readonly ScratchFile? _spool;

    /// <summary>The columns in which a gap costs its row.</summary>
    private readonly int[] _needed;

    /// <summary>Reads the table.</summary>
    /// <param name="keepsGaps">Whether a row that lacks a number is kept.</param>
    public LongTable(Table table, TableSchema schema, bool keepsGaps, int rowsInFile)
        : this(table, schema, keepsGaps, outline: null!)
    {
        _spool = new ScratchFile();
        try
        {
            Outline = Spool(
                _spool.Stream,
                ChunkRows * Math.Clamp(rowsInFile / ChunkRows / Shard.Fewest, 1, MostChunksPerShard)
            );
        }
        catch
        {
            _spool.Dispose();
            throw;
        }
    }

    /// <summary>For a table that another process has read.</summary>
    public LongTable(Table table, TableSchema schema, bool keepsGaps, LongOutline outline)
    {
        (_table, _schema, Outline) = (table, schema, outline);
        _needed =
        [
            .. Enumerable.Range(0, Width).Where(j => !keepsGaps && TableSchema.IsNeeded(schema.Modelled[j].Type)),
        ];
    }

    public LongOutline Outline { get; }

    public int Rows => Outline.UsableRows.Sum();

    public int Shards => Outline.UsableRows.Count;

    public string Hash => Outline.Hash;

    private int Width => _schema.Modelled.Count;

    private int ChunkRows => 1 + (ValuesPerChunk / Width);

    public IEnumerable<double[][]> Chunks(int shard) =>
        (
            _spool is null
                ? _table.Rows(Outline.Places![shard], new OddLines()).Select(Usable).OfType<double[]>()
                : Spooled(shard)
        ).Chunk(ChunkRows);

    public void Dispose() => _spool?.Dispose();

    /// <summary>A row's values, or null if it cannot be scored.</summary>
    private double[]? Usable(Record record)
    {
        var row = _schema.ValuesIn(record);
        var isUsable = GappyRow.CountValues(row) > 0 && !Array.Exists(row, TableValues.IsTooLarge);
        foreach (var j in _needed)
        {
            isUsable &= !double.IsNaN(row[j]);
        }

        return isUsable ? row : null;
    }

    private LongOutline Spool(Stream spool, int shardRows)
    {
        var hash = new XxHash128();
        List<int> usable = [];
        List<long> firstLines = [];
        var rows = 0L;
        var parsed = Cores.InOrder(_table.Batches(), batch => Array.ConvertAll(batch, row => (row.Line, Usable(row))));
        foreach (var (line, values) in parsed.SelectMany(batch => batch))
        {
            if (rows++ % shardRows == 0)
            {
                usable.Add(0);
                firstLines.Add(line);
            }

            if (values is not null)
            {
                spool.Write(MemoryMarshal.AsBytes(values.AsSpan()));
                hash.Append(MemoryMarshal.AsBytes(values.AsSpan()));
                usable[^1]++;
            }
        }

        spool.Flush();
        hash.Append(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(usable)));
        return new LongOutline(
            Convert.ToHexStringLower(hash.GetCurrentHash()),
            usable,
            Shard.AtLines(_table, firstLines[1..], shardRows)
        );
    }

    private IEnumerable<double[]> Spooled(int shard)
    {
        using var stream = _spool!.OpenRead();
        stream.Position = (long)Outline.UsableRows.Take(shard).Sum() * Width * sizeof(double);
        for (var i = 0; i < Outline.UsableRows[shard]; i++)
        {
            var row = new double[Width];
            stream.ReadExactly(MemoryMarshal.AsBytes(row.AsSpan()));
            yield return row;
        }
    }
}
