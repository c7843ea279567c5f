using System.Text;

namespace CnmGrid.Tables.Columns;

/// <summary>The cells of a table's columns of words, kept from its survey. Whatever needs no other cell reads these.</summary>
internal sealed class KeptWords(Table table)
{
    /// <summary>64 MB. A table with more is read again.</summary>
    private const long MostBytes = 1 << 26;

    private List<(long[] Lines, WordCells?[] Columns)>? _batches = [];
    private long _bytes;
    private int _rows;

    public void Add(SurveyedBatch batch)
    {
        _rows += batch.Lines.Length;
        _bytes += (sizeof(long) * batch.Lines.Length) + (batch.Words?.Sum(cells => cells?.Bytes ?? 0) ?? 0);
        _batches = _bytes <= MostBytes && batch.Words is not null ? _batches : null;
        _batches?.Add((batch.Lines, batch.Words!));
    }

    /// <summary>Every row, with only these columns' cells. Null unless they were all kept.</summary>
    public IEnumerable<Record>? RowsWith(int[] columns)
    {
        if (columns.Length == 0)
        {
            return Enumerable.Repeat(new Record(Line: 0, []), _rows);
        }

        var hasAll = _batches?.TrueForAll(batch => Array.TrueForAll(columns, j => batch.Columns[j] is not null));
        return hasAll == true ? Rows(columns) : null;
    }

    private IEnumerable<Record> Rows(int[] columns)
    {
        var width = columns.Max() + 1;
        foreach (var (lines, cells) in _batches!)
        {
            for (var i = 0; i < lines.Length; i++)
            {
                var fields = new Field[width];
                Array.Fill(fields, new Field(""));
                foreach (var j in columns)
                {
                    fields[j] = cells[j]![i];
                }

                yield return table.Cells.Apply(new Record(lines[i], fields));
            }
        }
    }
}

/// <summary>One column of some rows, as it was written. It keeps none of the rest of their text in memory.</summary>
internal sealed class WordCells(string text, int[] starts)
{
    public long Bytes => (sizeof(char) * (long)text.Length) + (sizeof(int) * starts.Length);

    public Field this[int row] => new(text, starts[row], starts[row + 1] - starts[row]);

    /// <summary>Null if one of the cells is stored as a number.</summary>
    public static WordCells? Of(Record[] rows, int column)
    {
        var text = new StringBuilder();
        var starts = new int[rows.Length + 1];
        for (var i = 0; i < rows.Length; i++)
        {
            var cell = rows[i].AsWritten(column);
            if (cell.IsTyped)
            {
                return null;
            }

            starts[i + 1] = text.Append(cell.Span).Length;
        }

        return new WordCells(text.ToString(), starts);
    }
}
