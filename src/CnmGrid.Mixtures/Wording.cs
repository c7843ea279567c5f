using System.Globalization;

namespace CnmGrid.Mixtures;

/// <summary>Puts users' text and numbers into sentences.</summary>
internal static class Wording
{
    /// <summary>Such as 'a', 'b' and 'c'; a long list ends in "and 12 more".</summary>
    public static string List(IEnumerable<string> names, int most = 12) => Join([.. names.Select(Quote)], most);

    public static string Join(IReadOnlyList<string> items, int most = 12)
    {
        if (items.Count > most)
        {
            return $"{string.Join(", ", items.Take(most))} and {items.Count - most:N0} more";
        }

        return items.Count > 1 ? $"{string.Join(", ", items.SkipLast(1))} and {items[^1]}" : string.Concat(items);
    }

    public static string Quote(string text) => $"'{Shorten(text, 60)}'";

    /// <summary>Such as "1 row" or "1,200 rows".</summary>
    public static string Count(long count, string noun) =>
        FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Shorten(string text, int most) =>
        text.Length <= most ? text : text[..(most - (char.IsHighSurrogate(text[most - 2]) ? 2 : 1))] + "…";

    /// <summary>
    /// Such as "line 4" or "lines 4, 9 and 12 more", given the first few of <paramref name="count"/>.
    /// </summary>
    public static string Lines(IReadOnlyList<long> first, long count)
    {
        var shown = first.Take(5).Select(line => line.ToString(CultureInfo.InvariantCulture)).ToList();
        return (count == 1 ? "line " : "lines ")
            + (count > shown.Count ? $"{string.Join(", ", shown)} and {count - shown.Count:N0} more" : Join(shown));
    }

    /// <summary>Four significant digits, without an exponent where a person would not write one.</summary>
    public static string Number(double value) =>
        Math.Abs(value) is >= 1000 and < 1e12
            ? value.ToString("F0", CultureInfo.InvariantCulture)
            : value
                .ToString("G4", CultureInfo.InvariantCulture)
                .Replace("E+", "e", StringComparison.Ordinal)
                .Replace('E', 'e');

    /// <summary>A share as a whole percentage, which is never rounded to none or to all.</summary>
    public static string Percent(double share) =>
        share switch
        {
            > 0 and < 0.005 => "under 1%",
            >= 0.995 and < 1 => "over 99%",
            _ => FormattableString.Invariant($"{100 * share:F0}%"),
        };

    /// <summary>Text with control and direction characters spelt out, so that it cannot steer a terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(
            text.Select(c =>
                char.IsControl(c) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069')
                    ? $"\\u{(int)c:x4}"
                    : c.ToString()
            )
        );

    /// <summary>A word as a POSIX shell takes it.</summary>
    public static string ForShell(string word) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_.,/=+".Contains(c))
            ? word
            : $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}
