using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace CnmGrid.Tables.Formats;

/// <summary>The records of delimited text. A space as the delimiter means any run of spaces and tabs.</summary>
internal static class TextRecords
{
    private const int LongestRecord = 8 << 20;
    private const long LongestFile = 2L << 40;

    /// <summary>A longer buffer would be a large object, and each pass would hasten a full collection.</summary>
    public const int BlockLength = 1 << 15;

    /// <summary>Reads plain lines for as long as they last, and leaves the rest of the text to CsvHelper.</summary>
    public static IEnumerable<Record> Read(TextReader text, char delimiter, long line = 1)
    {
        using var metered = new MeteredReader(text, tabsToSpaces: delimiter == ' ', line, () => line);
        var buffer = new char[BlockLength];
        for (var isPlain = PlainLines.Takes(delimiter); isPlain; metered.StartRecord())
        {
            var length = metered.Read(buffer, 0, buffer.Length);
            var block = new string(buffer, 0, buffer.AsSpan(0, length).LastIndexOf('\n') + 1);
            using var lines = new PlainLines(block, delimiter);
            while (lines.Next() is { } cells)
            {
                yield return new Record(line++, cells);
            }

            metered.Unread(buffer.AsSpan(lines.Position..length));
            isPlain = block.Length > 0 && lines.Position == block.Length;
        }

        var firstLine = line;
        using var parser = new CsvParser(
            metered,
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter.ToString(),
                IgnoreBlankLines = false,
                BufferSize = BlockLength,
                TrimOptions = delimiter == ' ' ? TrimOptions.None : TrimOptions.Trim,
                WhiteSpaceChars = delimiter == ' ' ? [] : [' '],

                // An inch mark in a cell is harmless. A quote that swallows the lines after it is not.
                BadDataFound = bad =>
                {
                    if (bad.Field.AsSpan().TrimEnd().ContainsAny('\n', '\r'))
                    {
                        throw new InputException(
                            $"A quote that opens on line {line} is not closed properly. "
                                + "Close it, or double a quote that is part of the text."
                        );
                    }
                },
            }
        );
        for (; parser.Read(); line = firstLine + parser.RawRow, metered.StartRecord())
        {
            var fields = new Field[parser.Count];
            var count = 0;
            for (var i = 0; i < fields.Length; i++)
            {
                var raw = parser[i];
                if (delimiter != ' ' || raw.Length > 0)
                {
                    fields[count++] = new Field(NumberText.Trim(raw));
                }
            }

            var lone = fields is [{ Raw: "" or null }] && parser.RawRecord.Contains('"');
            var used = count == fields.Length ? fields : fields[..count];
            yield return new Record(line, lone ? [Field.LoneGap] : used);
        }
    }

    /// <summary>Stops a file that would otherwise fill the memory with one endless line.</summary>
    private sealed class MeteredReader(TextReader inner, bool tabsToSpaces, long firstLine, Func<long> line)
        : TextReader
    {
        private long _total;
        private long _recordStart;
        private long _feeds;
        private long _returns;
        private ReadOnlyMemory<char> _unread;

        /// <summary>Puts back the end of what was last read.</summary>
        public void Unread(ReadOnlySpan<char> text)
        {
            _unread = text.ToArray();
            _total -= text.Length;
        }

        public void StartRecord() => _recordStart = _total;

        public override int Read(char[] buffer, int index, int count)
        {
            var read = Math.Min(count, _unread.Length);
            _unread[..read].CopyTo(buffer.AsMemory(index));
            _unread = _unread[read..];
            var fresh = buffer.AsSpan(index + read, inner.ReadBlock(buffer, index + read, count - read));
            RefuseZero(fresh);
            read += fresh.Length;
            _total += read;
            if (_total - _recordStart > LongestRecord || _total > LongestFile)
            {
                throw new InputException(
                    _total > LongestFile
                        ? "The file holds more than the limit of 2 TB of text. Give a part of it."
                        : $"Line {line()} is longer than the limit of 8 million characters. "
                            + "Check for a quote that is not closed, or far too many columns."
                );
            }

            if (tabsToSpaces)
            {
                buffer.AsSpan(index, read).Replace('\t', ' ');
            }

            return read;
        }

        protected override void Dispose(bool disposing)
        {
            inner.Dispose();
            base.Dispose(disposing);
        }

        /// <summary>It counts lines for itself, since it reads ahead of the parser.</summary>
        private void RefuseZero(ReadOnlySpan<char> text)
        {
            var zero = text.IndexOf('\0');
            var sound = zero < 0 ? text : text[..zero];
            _feeds += sound.Count('\n');
            _returns += _feeds == 0 ? sound.Count('\r') : 0;
            if (zero >= 0)
            {
                throw new InputException(
                    $"Line {firstLine + (_feeds > 0 ? _feeds : _returns)} holds a zero byte, so the file is damaged there "
                        + "or is not text. "
                        + "Remove that line, save the file again as CSV, or name its --encoding."
                );
            }
        }
    }
}
