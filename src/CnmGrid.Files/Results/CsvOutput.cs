using System.Buffers;
using System.Globalization;
using System.Text;
using CnmGrid.Files.Reading;

namespace CnmGrid.Files.Results;

/// <summary>Writes UTF-8 CSV in which users' text stays text when a spreadsheet opens it.</summary>
internal sealed class CsvOutput(Stream stream) : IDisposable
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private readonly StreamWriter _writer = new(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
    private bool _started;

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    public void Text(string text)
    {
        Separate();
        text = text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && !IsPlainNumber(text) ? "'" + text : text;
        _writer.Write(
            text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text
        );
    }

    public void Number(double value, string? format = null)
    {
        Separate();
        Span<char> digits = stackalloc char[32];
        value.TryFormat(digits, out var length, format, CultureInfo.InvariantCulture);
        _writer.Write(digits[..length]);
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
        _writer.Write('\n');
        _started = false;
    }

    public void Dispose() => _writer.Dispose();

    private static bool IsPlainNumber(string text) =>
        text[0] != '=' && NumberText.Classify(new Field(text)) != Readings.None;

    private void Separate()
    {
        if (_started)
        {
            _writer.Write(',');
        }

        _started = true;
    }
}
