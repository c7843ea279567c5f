namespace CnmGrid.Tables.Streams;

/// <summary>A line of a text file, and the byte at which it begins.</summary>
internal readonly record struct LineStart(long Offset, long Line);

/// <summary>Finds where delimited text can be cut, far faster than it can be parsed.</summary>
internal static class LineStarts
{
    /// <summary>A byte-order mark may stand before the first cell.</summary>
    private const int MarkLength = 3;

    /// <summary>
    /// The lines after the first that begin a record. They end at a stray quote or a lone carriage return, beyond which only a parser can tell.
    /// </summary>
    /// <param name="needsAll">Otherwise it may give just one for each block that it reads.</param>
    public static IEnumerable<LineStart> In(Func<Stream> open, char delimiter, bool needsAll)
    {
        using var stream = open();
        var buffer = new byte[1 << 16];
        var (offset, line) = (0L, 1L);
        var isQuoted = false;
        var last = (byte)'\n';
        long? dueFeed = null;
        for (int length; (length = stream.Read(buffer)) > 0; offset += length, last = buffer[length - 1])
        {
            if (!needsAll && !isQuoted && dueFeed is null && !buffer.AsSpan(0, length).ContainsAny("\r\""u8))
            {
                if (Array.IndexOf(buffer, (byte)'\n', 0, length) is >= 0 and var feed)
                {
                    yield return new LineStart(offset + feed + 1, line + 1);
                }

                line += buffer.AsSpan(0, length).Count((byte)'\n');
                continue;
            }

            for (var at = NextMark(buffer, 0, length); at >= 0; at = NextMark(buffer, at + 1, length))
            {
                var (mark, before) = (buffer[at], at > 0 ? buffer[at - 1] : last);
                var beginsCell =
                    before == delimiter
                    || before == '\n'
                    || offset + at == MarkLength && buffer is [0xEF, 0xBB, 0xBF, ..];
                var isStray = mark == '"' && !isQuoted && !beginsCell && before != '"';
                if (isStray || (dueFeed is not null && (mark != '\n' || offset + at != dueFeed)))
                {
                    yield break;
                }

                dueFeed = mark == '\r' ? offset + at + 1 : null;
                isQuoted ^= mark == '"';
                line += mark == '\n' ? 1 : 0;
                if (mark == '\n' && !isQuoted)
                {
                    yield return new LineStart(offset + at + 1, line);
                }
            }
        }
    }

    private static int NextMark(byte[] buffer, int from, int end) =>
        buffer.AsSpan(from..end).IndexOfAny("\n\r\""u8) is >= 0 and var found ? from + found : -1;
}
