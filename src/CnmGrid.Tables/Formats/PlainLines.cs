using nietras.SeparatedValues;

namespace CnmGrid.Tables.Formats;

/// <summary>
/// Splits lines in which any quotes simply enclose a whole cell. It makes no string for a cell, which is most of a general parser's time.
/// </summary>
/// <param name="block">Whole lines, each with its line feed.</param>
internal sealed class PlainLines(string block, char delimiter) : IDisposable
{
    /// <summary>A file of one column has no delimiter, and Sep needs one.</summary>
    private readonly SepReader _reader = new SepReaderOptions(
        new Sep(delimiter == ReadOptions.NoDelimiter ? '\t' : delimiter)
    )
    {
        HasHeader = false,
        DisableColCountCheck = true,
    }.FromText(block);

    /// <summary>Where the next line starts.</summary>
    public int Position { get; private set; }

    public static bool Takes(char delimiter) => delimiter is '\t' or ',' or ';' or '|' or ReadOptions.NoDelimiter;

    /// <summary>The next line's cells. Null at the end of the block, or if the line needs a general parser.</summary>
    public Field[]? Next()
    {
        if (!_reader.MoveNext())
        {
            return null;
        }

        var row = _reader.Current;
        var ending = block.AsSpan(Position + row.Span.Length) switch
        {
            ['\n', ..] => 1,
            ['\r', '\n', ..] => 2,
            _ => 0,
        };
        if (ending == 0 || (delimiter == ReadOptions.NoDelimiter && row.ColCount > 1))
        {
            return null;
        }

        var hasQuotes = row.Span.Contains('"');
        var fields = new Field[row.ColCount];
        var start = Position;
        for (var j = 0; j < fields.Length; j++)
        {
            var written = row[j].Span;
            var margin = hasQuotes && written is ['"', .., '"'] ? 1 : 0;
            var cell = written[margin..^margin];
            if (hasQuotes && cell.ContainsAny('"', '\n', '\r'))
            {
                return null;
            }

            fields[j] = NumberText.IsTrimmed(cell)
                ? new Field(block, start + margin, cell.Length)
                : new Field(NumberText.Trim(cell.ToString()));
            start += written.Length + 1;
        }

        Position += row.Span.Length + ending;
        return hasQuotes && fields is [{ IsEmpty: true }] ? [Field.LoneGap] : fields;
    }

    public void Dispose() => _reader.Dispose();
}
