using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace CnmGrid.Tables.Writing;

/// <summary>Writes UTF-8 CSV in which users' text stays text when a spreadsheet opens it.</summary>
/// <remarks>
/// Cells go straight to bytes. A general writer needs a string for each, which slows a long table by a fifth.
/// </remarks>
/// <param name="isHeld">Whether nothing is written until it is disposed.</param>
internal sealed class CsvOutput(Stream stream, bool isHeld = false) : ICellOutput, IDisposable
{
    private const int BufferSize = 1 << 17;

    /// <summary>Semicolons and tabs too, since a spreadsheet may take either for the delimiter.</summary>
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private static readonly SearchValues<char> FormulaStarts = SearchValues.Create("=+-@\t\r");

    /// <summary>No double or long is longer as text.</summary>
    private const int LongestNumber = 32;

    private byte[] _buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
    private int _length;
    private bool _isLineBegun;

    /// <summary>
    /// Text that a spreadsheet would run as a formula gets an apostrophe in front. A negative number does not.
    /// </summary>
    public static string Disarmed(string text) =>
        text.Length > 1 && FormulaStarts.Contains(text[0]) && !IsPlainNumber(text) ? "'" + text : text;

    /// <summary>The name, with the prefix in front for as long as it is taken.</summary>
    public static string Apart(string name, ICollection<string> taken, string prefix)
    {
        while (taken.Contains(name))
        {
            name = prefix + name;
        }

        return name;
    }

    /// <summary>The kept headings, and then the added ones, each <see cref="Apart"/> from those before it.</summary>
    public static List<string> Headings(IEnumerable<string> kept, IEnumerable<string> added, string prefix)
    {
        var headings = kept.ToList();
        var taken = headings.ToHashSet();
        foreach (var name in added)
        {
            headings.Add(Apart(name, taken, prefix));
            taken.Add(headings[^1]);
        }

        return headings;
    }

    public void Text(string text)
    {
        var safe = Disarmed(text);
        Copy(
            text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe
        );
    }

    public void Carried(Field cell)
    {
        if (
            cell.Span is [var first, ..] text
            && !text.ContainsAny(NeedQuotes)
            && (!FormulaStarts.Contains(first) || PlainNumber.Read(text, out _) != Readings.None)
        )
        {
            Copy(text);
        }
        else
        {
            Text(cell.Text);
        }
    }

    public void Blanks(int count)
    {
        for (var i = 0; i < count; i++)
        {
            Cell(0);
        }
    }

    public void Number(double value)
    {
        var length = ShortestDigits.Write(value, Cell(LongestNumber));
        _length += length;
    }

    public void Number(double value, Field cell)
    {
        if (PlainNumber.Shortest(cell.Span) is [_, ..] text)
        {
            Copy(text);
        }
        else
        {
            Number(value);
        }
    }

    public void Whole(long value)
    {
        value.TryFormat(Cell(LongestNumber), out var length, format: default, CultureInfo.InvariantCulture);
        _length += length;
    }

    public void Flag(bool value) => Copy(value ? "true" : "false");

    public void Line(IEnumerable<string> texts)
    {
        foreach (var text in texts)
        {
            Text(text);
        }

        EndLine();
    }

    public void EndLine()
    {
        _isLineBegun = false;
        Cell(1)[0] = (byte)'\n';
        _length++;
        _isLineBegun = false;
        if (!isHeld && _length > BufferSize / 2)
        {
            Flush();
        }
    }

    public void Dispose()
    {
        Flush();
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = [];
    }

    private static bool IsPlainNumber(string text) =>
        text[0] != '=' && NumberText.Classify(new Field(text)) != Readings.None;

    private void Flush()
    {
        stream.Write(_buffer, 0, _length);
        _length = 0;
    }

    private void Copy(ReadOnlySpan<char> text)
    {
        var length = Encoding.UTF8.GetBytes(text, Cell(3 * text.Length));
        _length += length;
    }

    /// <summary>Begins a cell, and gives room for so many bytes of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Cell(int most)
    {
        if (_length + most >= _buffer.Length)
        {
            Grow(_length + most + 1);
        }

        if (_isLineBegun)
        {
            _buffer[_length++] = (byte)',';
        }

        _isLineBegun = true;
        return _buffer.AsSpan(_length);
    }

    private void Grow(int size)
    {
        var larger = ArrayPool<byte>.Shared.Rent(size);
        _buffer.AsSpan(0, _length).CopyTo(larger);
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = larger;
    }
}
