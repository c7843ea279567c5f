using System.Buffers;
using System.Globalization;
using System.Text;
using CnmGrid.Files.Reading;
using CsvHelper;
using CsvHelper.Configuration;

namespace CnmGrid.Files.Results;

/// <summary>Writes UTF-8 CSV in which users' text stays text when a spreadsheet opens it.</summary>
internal sealed class CsvOutput(Stream stream) : IDisposable
{
    private const int BufferSize = 1 << 16;

    /// <summary>Semicolons and tabs too, since a spreadsheet may take either for the delimiter.</summary>
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private readonly CsvWriter _writer = new(
        new StreamWriter(stream, new UTF8Encoding(false), BufferSize, leaveOpen: true),
        new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = "\n" }
    );

    /// <summary>
    /// Text that a spreadsheet would run as a formula gets an apostrophe in front. CsvHelper's own guard would also
    /// mark negative numbers.
    /// </summary>
    public void Text(string text)
    {
        var isFormula = text is ['=' or '+' or '-' or '@' or '\t' or '\r', _, ..] && !IsPlainNumber(text);
        _writer.WriteField(isFormula ? "'" + text : text, shouldQuote: text.AsSpan().ContainsAny(NeedQuotes));
    }

    public void Number(double value) =>
        _writer.WriteField(value.ToString(CultureInfo.InvariantCulture), shouldQuote: false);

    /// <summary>Spreadsheets read a subnormal number as text, so one near that is written as 0.</summary>
    public void Probability(double value) => Number(value < 1e-300 ? 0 : value);

    public void Flag(bool value) => Text(value ? "true" : "false");

    /// <summary>
    /// The headings, and then the added ones, each with the prefix in front for as long as it clashes.
    /// </summary>
    public void Headings(IEnumerable<string> kept, IEnumerable<string> added, string prefix)
    {
        var headings = kept.ToList();
        foreach (var name in added)
        {
            var heading = name;
            while (headings.Contains(heading))
            {
                heading = prefix + heading;
            }

            headings.Add(heading);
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

    public void EndLine() => _writer.NextRecord();

    public void Dispose() => _writer.Dispose();

    private static bool IsPlainNumber(string text) =>
        text[0] != '=' && NumberText.Classify(new Field(text)) != Readings.None;
}
