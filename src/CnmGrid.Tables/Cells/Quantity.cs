using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Cells;

/// <summary>A number that is written with more than digits: 12 kg, 5 ft 11 in, 1h30m, 1:02:03, 67+ or ~20.</summary>
/// <param name="Parts">They add up. A bare number has the empty unit.</param>
internal sealed partial record Quantity(bool IsNegative, List<(string Number, string Unit)> Parts)
{
    private const int Longest = 60;

    /// <summary>Null if the cell is no such thing.</summary>
    public static Quantity? Parse(Field cell)
    {
        if (cell.Span.Length > Longest || !cell.Span.ContainsAnyInRange('0', '9'))
        {
            return null;
        }

        var found = Written().Match(cell.Text);
        var parts = found
            .Groups["number"]
            .Captures.Zip(found.Groups["unit"].Captures, (number, unit) =>
                (Number: number.Value, Unit: unit.Value.Replace(" ", "", StringComparison.Ordinal).TrimEnd('.'))
            )
            .ToList();

        // In ISO 8601, M is months before the T and minutes after it.
        if (found.Groups["iso"].Success)
        {
            var time = cell.Span.IndexOf('T');
            parts =
            [
                .. parts.Select(
                    (part, k) =>
                        part.Unit != "M"
                            ? part
                            : (part.Number, time >= 0 && found.Groups["unit"].Captures[k].Index > time ? "min" : "mo")
                ),
            ];
        }

        // 5'11 leaves its inches unnamed.
        if (parts is [(_, "'" or "′" or "ft"), (var inches, "")])
        {
            parts[1] = (inches, "in");
        }

        var clock = found.Groups["clock"].Captures;
        parts.AddRange(clock.Select(part => part.Value).Zip(((string[])["h", "min", "s"])[^clock.Count..]));
        var isSound =
            parts.Count > 0
            && parts.TrueForAll(part => MarksOf(part.Number) != Readings.None && (parts.Count == 1 || part.Unit != ""));
        return isSound ? new Quantity(found.Groups["minus"].Success, parts) : null;
    }

    /// <summary>As a cell that holds a number alone. Null if it cannot be given in that unit.</summary>
    /// <param name="mark">The decimal mark, for a number that could have either.</param>
    public Field? In(string unit, Readings mark)
    {
        if (Parts is [var (number, own)] && (own == Units.None || Units.Ratio(own, unit) == 1))
        {
            return new Field(IsNegative ? $"-{number}" : number);
        }

        var sum = Parts.Sum(part =>
            NumberText.Parse(
                new Field(part.Number),
                MarksOf(part.Number) is (Readings.Point or Readings.Comma) and var proven ? proven : mark
            ) * Units.Ratio(part.Unit, unit)
        );

        // Through decimal, so that 1,100 g is exactly the double that 1.1 is.
        sum = sum is > 1e-10 and < 1e15 ? Field.Of((decimal)sum).Number : sum;
        return double.IsFinite(sum) ? new Field(IsNegative ? -sum : sum) : null;
    }

    private static Readings MarksOf(string number) => NumberText.Classify(new Field(number));

    [GeneratedRegex(
        """
            ^( (?<iso>P) ( T? (?<number>[0-9][0-9.]*) (?<unit>[YMWDHS]) )+
            | ( [~≈<>≤≥]=? | (?i: c\. | ca\.? | circa | approx\.? | approximately | about | over | under | more\ than | less\ than | up\ to ) )? \s*
              (?<minus>[-−])? \p{Sc}?
              ( (?<number>(?>[0-9]([0-9.,]*[0-9])?)) (?!:) \+? \s?
                (?<unit>(?> (?!(?i:or|and)\b) ( (sq\.?\ ?|°\ ?)? \p{L}+ ([²³]|[23]\b)? (/\p{L}+[²³23]?)? \.? | [°'"′″%] ) | )) ,? \s? ){0,4}
              ( (?<clock>[0-9]+) (:(?<clock>[0-5][0-9](\.[0-9]+)?)){1,2} )?
              ( \+ | (?<=[.,][0-9]+)(?<minus>-) | (?i: (or|and|&)\ (more|over|above|older|up|less|fewer|under|below|younger) ) )?
            )$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Written();
}
