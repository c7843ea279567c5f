using System.IO.Compression;
using System.Text;
using CnmGrid.Tables.Layouts;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Formats;

/// <summary>A file's records, in whatever format its first bytes show.</summary>
/// <param name="Read">Reads the file again from its start.</param>
internal sealed record Source(Func<IEnumerable<Record>> Read)
{
    /// <summary>The columns' names, in a format that states them.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>Where the table lies, in any other format.</summary>
    public Layout? Layout { get; init; }

    public char Delimiter { get; init; }

    /// <summary>The places from which it can be read as well, which only plain text has: all, or some.</summary>
    public Func<bool, IEnumerable<LineStart>> Starts { get; init; } = _ => [];

    /// <summary>Reads from one of those.</summary>
    public Func<LineStart, IEnumerable<Record>>? ReadFrom { get; init; }

    /// <summary>The columns that the format says are not measurements, with what they are.</summary>
    public IReadOnlyDictionary<int, string> Roles { get; init; } = new Dictionary<int, string>();

    /// <summary>What the file calls some columns beside their names.</summary>
    public IReadOnlyDictionary<int, string> Labels { get; init; } = new Dictionary<int, string>();

    /// <summary>Whether every value was measured, so that none is a code for a missing one.</summary>
    public bool IsFromInstrument { get; init; }

    /// <summary>What the format declares of some columns, by name.</summary>
    public IReadOnlyList<(string Column, GivenType Type)> DeclaredTypes { get; init; } = [];

    /// <summary>For each column of a sheet that has any, its formulas with no saved value.</summary>
    public IReadOnlyDictionary<int, int> UnsavedFormulas { get; init; } = new Dictionary<int, int>();

    /// <param name="encoding">Null to guess it.</param>
    public static Source Open(InputFile file, Encoding? encoding, Reading reading)
    {
        Func<Stream> open = file.Open;
        var head = Head(open);
        if (head is [0x1F, 0x8B, ..])
        {
            open = () => new GZipStream(file.Open(), CompressionMode.Decompress);
            head = Head(open);
            if (SheetRecords.Recognises(head) || ParquetRecords.Recognises(head) || FcsRecords.Recognises(head))
            {
                using var packed = open();
                open = reading.Keep(ScratchFile.From(packed, 4L << 30, reading.Cancellation));
            }
        }

        OtherFormats.Refuse(head);
        if (reading.Options is { Compensate: true } or { Asinh: > 0 } && !FcsRecords.Recognises(head))
        {
            throw new InputException(
                "--compensate and --asinh are for FCS files, and this file is not one. "
                    + "A model that was fitted with them scores only FCS files."
            );
        }

        if (SheetRecords.Recognises(head))
        {
            return SheetRecords.Open(open, reading);
        }

        if (reading.Options.Sheet is not null)
        {
            throw new InputException("--sheet is for Excel workbooks, and this file is not one. Leave the option out.");
        }

        if (ParquetRecords.Recognises(head))
        {
            return ParquetRecords.Open(open, reading);
        }

        return FcsRecords.Recognises(head)
            ? FcsRecords.Open(open, reading)
            : OpenText(open, encoding ?? TextEncodings.Guess(head), reading);
    }

    /// <summary>Records among which the table has yet to be found.</summary>
    public static Source Unnamed(Func<IEnumerable<Record>> read, ReadOptions options) =>
        new(read) { Layout = Layout.Of(read(), options) };

    private static Source OpenText(Func<Stream> open, Encoding encoding, Reading reading)
    {
        StreamReader OpenReader() =>
            new StreamReader(open(), encoding, detectEncodingFromByteOrderMarks: true, TextRecords.BlockLength);
        var start = new char[1 << 16];
        Encoding found;
        bool canSeek;
        using (var text = OpenReader())
        {
            start = start[..text.ReadBlock(start)];
            (found, canSeek) = (text.CurrentEncoding, text.BaseStream.CanSeek);
        }

        OtherFormats.RefuseMarkup(start);
        if (reading.Options.Delimiter is null && JsonRecords.TryOpen(start, OpenReader, reading) is { } json)
        {
            return json;
        }

        var (delimiter, layout) = Delimiters.Detect(start, OpenReader, reading);
        IEnumerable<Record> ReadFrom(LineStart place)
        {
            var stream = open();
            stream.Position = place.Offset;
            var text = new StreamReader(
                stream,
                found,
                detectEncodingFromByteOrderMarks: false,
                TextRecords.BlockLength
            );
            return TextRecords.Read(text, delimiter, place.Line);
        }

        return new Source(() => TextRecords.Read(OpenReader(), delimiter))
        {
            Layout = layout,
            Delimiter = delimiter,
            Starts = needsAll =>
                canSeek && TextEncodings.KeepsAscii(found) ? LineStarts.In(open, delimiter, needsAll) : [],
            ReadFrom = ReadFrom,
        };
    }

    private static byte[] Head(Func<Stream> open)
    {
        using var stream = open();
        var head = new byte[4096];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }
}
