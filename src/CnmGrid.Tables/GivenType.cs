using System.Globalization;
using System.Text.RegularExpressions;

namespace CnmGrid.Tables;

/// <summary>What a user or a file says that a column is.</summary>
/// <param name="Period">Of an angle, if it is given.</param>
/// <param name="Levels">Of a rating in words, the lowest first, if they are given.</param>
internal sealed partial record GivenType(ColumnKind Kind, double? Period = null, string[]? Levels = null)
{
    /// <summary>Each entry is one column's type, or several joined by commas. A name may hold commas too.</summary>
    /// <param name="option">For the message.</param>
    /// <exception cref="InputException">An entry has another form.</exception>
    public static List<(string Column, GivenType Type)> Parse(IEnumerable<string> entries, string option)
    {
        var found = new List<(string, GivenType)>();
        foreach (var entry in entries)
        {
            var matches = Assignment().Matches(entry);
            var read = matches.Sum(match => match.Length);
            if (read < entry.Length)
            {
                throw Fault(option, entry[read..]);
            }

            found.AddRange(matches.Select(match => (match.Groups["name"].Value.Trim(), Of(match, option))));
        }

        return found;
    }

    private static GivenType Of(Match match, string option)
    {
        var kind = Enum.Parse<ColumnKind>(match.Groups["kind"].Value, ignoreCase: true);
        var detail = match.Groups["detail"];
        return kind switch
        {
            _ when !detail.Success => new(kind),
            ColumnKind.Angle
                when double.TryParse(detail.Value, CultureInfo.InvariantCulture, out var period)
                    && period is > 0 and < Limits.Magnitude => new(kind, period),
            ColumnKind.Rating => new(
                kind,
                Levels: [.. detail.Value.Split('<', StringSplitOptions.TrimEntries).Select(Uri.UnescapeDataString)]
            ),
            _ => throw Fault(option, match.Value),
        };
    }

    private static InputException Fault(string option, string text) =>
        new(
            $"{option} takes a column, = and one of number, count, rating, category or angle, as in "
                + $"zone=category, hour=angle:24 or size=rating:S<M<L; not {Wording.Quote(text.Trim(','))}."
        );

    [GeneratedRegex(
        @"\G(?<name>[^=]+|.+?)=\s*(?<kind>number|count|rating|category|angle)(:(?<detail>[^,]+))?\s*(,|$)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Assignment();
}
