using CnmGrid.Tables.Layouts;

namespace CnmGrid.Tables.Formats;

/// <summary>
/// Finds a text file's delimiter by trying each, and seeing which makes the most of it read as numbers under a header.
/// </summary>
internal static class Delimiters
{
    /// <summary>In order of precedence. A comma is often a decimal mark, and a space is often part of a cell.</summary>
    private static readonly char[] Candidates = ['\t', ';', '|', ',', ' '];

    public static (char Delimiter, Layout Layout) Detect(char[] head, Func<TextReader> open, Reading reading)
    {
        var options = reading.Options;
        Layout Try(char delimiter) =>
            Layout.Of(TextRecords.Read(open(), delimiter).Where(record => !IsHint(record)), options);
        if (options.DelimiterChar is { } given)
        {
            return (given, Try(given));
        }

        var layouts = new List<(char Delimiter, Layout Layout)>();
        InputException? failure = null;
        foreach (var delimiter in Candidates.Where(head.Contains))
        {
            try
            {
                layouts.Add((delimiter, Try(delimiter)));
            }
            catch (InputException refusal)
            {
                failure ??= refusal;
            }
        }

        // Spaces within cells of text cut the lines raggedly, and may bare a number or two.
        if (layouts.Exists(pair => pair.Layout.IsEven))
        {
            layouts.RemoveAll(pair => pair is { Delimiter: ' ', Layout.IsEven: false });
        }

        var split = layouts
            .Where(pair => pair.Layout.Splits)
            .OrderByDescending(pair => Score(pair.Delimiter, pair.Layout))
            .ThenByDescending(pair => pair.Layout.IsEven)
            .FirstOrDefault();
        if (split.Layout is { Header.Count: > 1, Coverage: > 0 })
        {
            return split;
        }

        if (failure is not null && !(split.Layout?.Coverage > 0))
        {
            throw failure;
        }

        // No delimiter gives a header of several names. The file may be one column, with 1,5 meaning one and a half.
        var single = Try(ReadOptions.NoDelimiter);
        if (
            split.Layout is null
            || (
                single.Coverage > split.Layout.Coverage
                && (single.Header.Count == 1 || options.DecimalMark == Readings.Comma)
            )
        )
        {
            return (ReadOptions.NoDelimiter, single);
        }

        if (single.Coverage > split.Layout.Coverage && split.Delimiter == ',' && options.Decimal is null)
        {
            reading.Note(
                "delimiter-guessed",
                "Read the commas as separating columns. If they are decimal marks, give --decimal comma."
            );
        }

        return split;
    }

    /// <summary>Excel's "sep=;" line, which only repeats what the rows show.</summary>
    private static bool IsHint(Record record) =>
        record is { Line: 1, Fields.Length: <= 2 }
        && record[0].Raw is { Length: <= 5 } text
        && text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase);

    private static double Score(char delimiter, Layout layout) =>
        layout.Coverage * (layout.Header.Count > 1 ? 2 : 1) * (delimiter == ' ' ? 0.6 : 1);
}
