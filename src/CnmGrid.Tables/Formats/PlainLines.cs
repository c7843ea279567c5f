using System.Runtime.CompilerServices;

namespace CnmGrid.Tables.Formats;

/// <summary>
/// Splits lines in which any quotes simply enclose a whole cell. It makes no string for a cell, which is most of a
/// general parser's time.
/// </summary>
/// <param name="block">Whole lines, each with its line feed.</param>
internal sealed class PlainLines(string block, char delimiter)
{
    private Field[] _fields = new Field[16];

    /// <summary>Where the next line starts.</summary>
    public int Position { get; private set; }

    /// <summary>The next line's cells. Null at the end of the block, or if the line needs a general parser.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Field[]? Next()
    {
        var text = block;
        var count = 0;
        for (var at = Position; at < text.Length; at++)
        {
            var isQuoted = text[at] == '"';
            var start = isQuoted ? ++at : at;
            while (text[at] is not ('"' or '\n' or '\r') && (isQuoted || text[at] != delimiter))
            {
                at++;
            }

            var cell = text.AsSpan(start, at - start);
            if (isQuoted != (text[at] == '"'))
            {
                return null;
            }

            at += isQuoted ? 1 : 0;
            at += text[at] == '\r' && text[at + 1] == '\n' ? 1 : 0;
            if (count == _fields.Length)
            {
                Array.Resize(ref _fields, 2 * count);
            }

            _fields[count++] = NumberText.IsTrimmed(cell)
                ? new Field(text, start, cell.Length)
                : new Field(NumberText.Trim(cell.ToString()));
            if (text[at] == '\n')
            {
                Position = at + 1;
                return count == 1 && isQuoted && _fields[0].IsEmpty ? [Field.LoneGap] : _fields[..count];
            }

            if (text[at] != delimiter)
            {
                return null;
            }
        }

        return null;
    }
}
