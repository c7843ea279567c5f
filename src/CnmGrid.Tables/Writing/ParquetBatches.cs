using System.Text.Json;
using Parquet;
using Parquet.Schema;
using Field = CnmGrid.Tables.Cells.Field;

namespace CnmGrid.Tables.Writing;

/// <summary>A table as Parquet. Any cell may be null.</summary>
internal sealed class ParquetBatches : ITableOutput
{
    /// <summary>A row group is held until it has about this many cells.</summary>
    private const int CellsPerGroup = 1 << 20;

    private readonly CellType[] _types;
    private readonly DataField[] _fields;
    private readonly ParquetWriter _writer;
    private readonly List<Batch> _waiting = [];
    private int _cells;

    public ParquetBatches(Stream stream, IEnumerable<string> names, IEnumerable<CellType> types)
    {
        _types = [.. types];
        _fields = [.. names.Zip(_types, FieldOf)];
        _writer = ParquetWriter.CreateAsync(new ParquetSchema(_fields), stream).GetAwaiter().GetResult();
    }

    /// <summary>Tells a later read that some columns name things, even where their text is all digits.</summary>
    public void DeclareCategories(IEnumerable<string> names) =>
        _writer.CustomMetadata = new Dictionary<string, string>
        {
            [ParquetRecords.CategoriesKey] = JsonSerializer.Serialize(names),
        };

    public ICellOutput NewBatch() => new Batch(_types);

    public void Add(ICellOutput batch)
    {
        _waiting.Add((Batch)batch);
        _cells += _waiting[^1].Cells.Count;
        if (_cells >= CellsPerGroup)
        {
            WriteGroup();
        }
    }

    public void Dispose()
    {
        if (_cells > 0)
        {
            WriteGroup();
        }

        _writer.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private static DataField FieldOf(string name, CellType type) =>
        type switch
        {
            CellType.Whole => new DataField<long?>(name),
            CellType.Number => new DataField<double?>(name),
            CellType.Flag => new DataField<bool?>(name),
            _ => new DataField<string>(name),
        };

    private void WriteGroup()
    {
        using var group = _writer.CreateRowGroup();
        foreach (var (j, field) in _fields.Index())
        {
            var cells = _waiting.SelectMany(batch =>
                Enumerable.Sequence(j, batch.Cells.Count - 1, _fields.Length).Select(at => batch.Cells[at])
            );
            Task WriteAsync<T>(Func<(double Number, long Whole, string? Text), T> convert)
                where T : struct =>
                group.WriteAsync<T>(
                    field,
                    cells.Select(cell => double.IsNaN(cell.Number) ? (T?)null : convert(cell)).ToArray().AsMemory()
                );
            var writing = _types[j] switch
            {
                CellType.Whole => WriteAsync(cell => cell.Whole),
                CellType.Number => WriteAsync(cell => cell.Number),
                CellType.Flag => WriteAsync(cell => cell.Whole == 1),
                _ => group.WriteAsync(field, cells.Select(cell => cell.Text).ToArray()),
            };
            writing.GetAwaiter().GetResult();
        }

        _waiting.Clear();
        _cells = 0;
    }

    private sealed class Batch(CellType[] types) : ICellOutput
    {
        /// <summary>Row after row.</summary>
        public List<(double Number, long Whole, string? Text)> Cells { get; } = [];

        public void Text(string text) => Cells.Add((double.NaN, 0, text.Length > 0 ? text : null));

        public void Carried(Field cell)
        {
            switch (types[Cells.Count % types.Length])
            {
                case CellType.Text:
                    Text(cell.Text);
                    break;
                case CellType.Flag:
                    Number(bool.TryParse(cell.Span, out var flag) ? Convert.ToDouble(flag) : double.NaN);
                    break;
                default:
                    Number(NumberText.Parse(cell, Readings.Point));
                    break;
            }
        }

        public void Number(double value) => Cells.Add((value, (long)value, null));

        public void Whole(long value) => Cells.Add((value, value, null));

        public void Flag(bool value) => Number(value ? 1 : 0);

        public void Blanks(int count) => Cells.AddRange(Enumerable.Repeat((double.NaN, 0L, (string?)null), count));

        public void EndLine() { }
    }
}
