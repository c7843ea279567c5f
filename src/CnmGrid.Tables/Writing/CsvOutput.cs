using System.Buffers;
using System.Globalization;
using System.Text;

namespace CnmGrid.Tables.Writing;

/// <summary>Writes UTF-8 CSV in which users' text stays text when a spreadsheet opens it.</summary>
/// <remarks>
/// Numbers go straight to bytes. A general writer needs a string for each, which slows a long table by a fifth.
/// </remarks>
internal sealed class CsvOutput(Stream stream) : IDisposable
{
    private const int BufferSize = 1 << 12;

    /// <summary>Semicolons and tabs too, since a spreadsheet may take either for the delimiter.</summary>
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    /// <summary>No double or long is longer as text.</summary>
    private const int LongestNumber = 32;

    private readonly BufferedStream _output = new(stream, BufferSize);
    private bool _isLineBegun;

    /// <summary>
    /// Text that a spreadsheet would run as a formula gets an apostrophe in front. A negative number does not.
    /// </summary>
    public static string Disarmed(string text) =>
        text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && !IsPlainNumber(text) ? "'" + text : text;

    public void Text(string text)
    {
        var safe = Disarmed(text);
        Cell(
            Encoding.UTF8.GetBytes(
                text.AsSpan().ContainsAny(NeedQuotes)
                    ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                    : safe
            )
        );
    }

    public void Text(Field cell) => Text(cell.Text);

    public void Blanks(int count)
    {
        for (var i = 0; i < count; i++)
        {
            Cell([]);
        }
    }

    public void Number(double value) => Formatted(value);

    public void Whole(long value) => Formatted(value);

    /// <summary>Spreadsheets read a subnormal number as text, so one near that is written as 0.</summary>
    public void Probability(double value) => Number(value < 1e-300 ? 0 : value);

    public void Flag(bool value) => Cell(value ? "true"u8 : "false"u8);

    /// <summary>The name, with the prefix in front for as long as it is taken.</summary>
    public static string Apart(string name, ICollection<string> taken, string prefix)
    {
        while (taken.Contains(name))
        {
            name = prefix + name;
        }

        return name;
    }

    /// <summary>The headings, and then the added ones, each <see cref="Apart"/> from those before it.</summary>
    public void Headings(IEnumerable<string> kept, IEnumerable<string> added, string prefix)
    {
        var headings = kept.ToList();
        foreach (var name in added)
        {
            headings.Add(Apart(name, headings, prefix));
        }

        Line(headings);
    }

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
        _output.WriteByte((byte)'\n');
        _isLineBegun = false;
    }

    public void Dispose() => _output.Flush();

    private static bool IsPlainNumber(string text) =>
        text[0] != '=' && NumberText.Classify(new Field(text)) != Readings.None;

    private void Formatted<T>(T value)
        where T : IUtf8SpanFormattable
    {
        Span<byte> text = stackalloc byte[LongestNumber];
        value.TryFormat(text, out var length, format: default, CultureInfo.InvariantCulture);
        Cell(text[..length]);
    }

    private void Cell(ReadOnlySpan<byte> text)
    {
        if (_isLineBegun)
        {
            _output.WriteByte((byte)',');
        }

        _output.Write(text);
        _isLineBegun = true;
    }
}
