using System.Buffers;
using System.Collections.Frozen;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace CnmGrid.Tables.Cells;

/// <summary>The decimal marks under which a cell is a number.</summary>
[Flags]
internal enum Readings
{
    None = 0,
    Point = 1,
    Comma = 2,

    /// <summary>The same number either way, such as 12.</summary>
    Either = Point | Comma,

    /// <summary>A different number each way, such as 1,234.</summary>
    Ambiguous = Either | 4,
}

/// <summary>
/// Numbers as people write them: either decimal mark, thousands separators, Unicode signs, per cent and currency.
/// </summary>
internal static class NumberText
{
    private const int Longest = 400;

    private static readonly char[] Invisible =
    [
        ' ',
        '\t',
        '\r',
        '\n',
        '\u00A0',
        '\u202F',
        '\u2009',
        '\u3000',
        '\u200B',
        '\u200E',
        '\u200F',
        '\uFEFF',
        '\u001A',
    ];
    private static readonly SearchValues<char> Minuses = SearchValues.Create("-\u2212\u2013\u2012\u2010\u2011\uFF0D");
    private static readonly SearchValues<char> Spacers = SearchValues.Create(" '\u2019\u00A0\u202F\u2009");

    private static readonly FrozenSet<string> Missing = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        [
            "",
            "NA",
            "N/A",
            "N.A.",
            "#N/A",
            "#NA",
            "<NA>",
            "NaN",
            "-NaN",
            "NaT",
            "NULL",
            "(null)",
            "None",
            "nil",
            "missing",
            "\\N",
            ".",
            "..",
            "-",
            "--",
            "?",
            "\u2013",
            "\u2014",
            // A spreadsheet's errors, in English and then as other languages have them.
            .. "#NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #SPILL! #CALC! #ERROR! #NV #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? #NOMBRE! #NUL!".Split(
                ' '
            ),
            .. "#N/D #¡DIV/0! #¡VALOR! #¡NULO! #¡REF! #¡NUM! #VALOR! #VALORE! #NULO! #RIF! #N/B #DEEL/0! #WAARDE! #Н/Д #ДЕЛ/0! #ЗНАЧ!".Split(
                ' '
            ),
            // Stata's and SAS's kinds of missing value.
            .. "abcdefghijklmnopqrstuvwxyz_".Select(letter => $".{letter}"),
        ]
    );

    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> MissingSpans =
        Missing.GetAlternateLookup<ReadOnlySpan<char>>();

    public static string Trim(string text) => IsTrimmed(text) ? text : text.Trim(Invisible);

    /// <summary>True only if its ends plainly need no trimming.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsTrimmed(ReadOnlySpan<char> text) =>
        text.Length > 0 && text[0] is > ' ' and < '\u007F' && text[^1] is > ' ' and < '\u007F';

    public static bool IsMissing(Field field) =>
        field.IsTyped ? double.IsNaN(field.Number) : MissingSpans.Contains(field.Span);

    /// <summary>
    /// Whether the cell is a detection limit, such as &lt;0.5. <see cref="Parse"/> reads it as its number.
    /// </summary>
    public static bool IsLimit(Field field) => LimitOf(field) is { } number && Classify(number) != Readings.None;

    /// <summary>What follows the sign, in a cell that starts as a limit does.</summary>
    public static Field? LimitOf(Field field) =>
        field.Span is ['<' or '>' or '≤' or '≥', .. var rest] ? new Field(Trim(rest.TrimStart('=').ToString())) : null;

    public static bool IsInfinity(ReadOnlySpan<char> text)
    {
        var word = text.TrimStart("+-\u2212");
        return word is "\u221E"
            || word.Equals("inf", StringComparison.OrdinalIgnoreCase)
            || word.Equals("infinity", StringComparison.OrdinalIgnoreCase);
    }

    public static Readings Classify(Field field)
    {
        if (field.IsTyped)
        {
            return double.IsFinite(field.Number) ? Readings.Either : Readings.None;
        }

        var text = field.Span;
        if (PlainNumber.Read(text, out _) is not Readings.None and var plain)
        {
            return plain;
        }

        if (text is [var start, ..] && char.IsAsciiLetter(start))
        {
            return Readings.None;
        }

        var point = TryParse(text, Readings.Point, out var first);
        var comma = TryParse(text, Readings.Comma, out var second);
        return point && comma && first != second
            ? Readings.Ambiguous
            : (point ? Readings.Point : 0) | (comma ? Readings.Comma : 0);
    }

    /// <summary>The cell's value under a decimal mark; NaN if it is not a number.</summary>
    public static double Parse(Field field, Readings mark)
    {
        if (field.IsTyped)
        {
            return field.Number;
        }

        if (mark == Readings.Point && PlainNumber.Read(field.Span, out var plain) != Readings.None)
        {
            return plain;
        }

        return TryParse((LimitOf(field) ?? field).Span, mark, out var value) ? value : double.NaN;
    }

    private static bool TryParse(ReadOnlySpan<char> text, Readings mark, out double value)
    {
        value = 0;
        if (text.Length <= Longest && text.ContainsAnyInRange('\uFF10', '\uFF19'))
        {
            // East Asian full-width forms lie at a fixed distance from ASCII.
            text = Array.ConvertAll(text.ToArray(), c => c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0) : c);
        }

        if (text.Length > Longest || !text.ContainsAnyInRange('0', '9'))
        {
            return false;
        }

        // Spreadsheets export text that looks like a number as ="12.5".
        text = text is ['=', '"', .. var quoted, '"'] ? quoted : text;
        var negative = text is ['(', _, .., ')'];
        text = negative ? text[1..^1] : text;
        var percent = text[^1] == '%';
        text = TrimCurrency(percent ? text[..^1].TrimEnd() : text);
        if (!negative && text.Length > 0 && (text[0] == '+' || Minuses.Contains(text[0])))
        {
            negative = text[0] != '+';
            text = TrimCurrency(text[1..]);
        }

        Span<char> clean = stackalloc char[text.Length + 1];
        var (point, group) = mark == Readings.Point ? ('.', ',') : (',', '.');
        var length = CopyWholePart(ref text, group, clean);
        if (length < 0)
        {
            return false;
        }

        foreach (var c in text)
        {
            var exponentSign = length > 0 && clean[length - 1] == 'e' && (c == '+' || Minuses.Contains(c));
            if (!(char.IsAsciiDigit(c) || c == point || c is 'e' or 'E' || exponentSign))
            {
                return false;
            }

            clean[length++] = c switch
            {
                _ when c == point => '.',
                'E' => 'e',
                not '+' when exponentSign => '-',
                _ => c,
            };
        }

        if (
            !double.TryParse(
                clean[..length],
                NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent,
                CultureInfo.InvariantCulture,
                out value
            )
        )
        {
            return false;
        }

        // Through decimal, so that 3.6% is exactly the double that 0.036 is.
        if (percent)
        {
            var fitsDecimal = value is > 1e-10 and < 1e15;
            value = fitsDecimal
                ? double.Parse(
                    ((decimal)value / 100).ToString(CultureInfo.InvariantCulture),
                    CultureInfo.InvariantCulture
                )
                : value / 100;
        }
        value = negative ? -value : value;
        return double.IsFinite(value);
    }

    /// <summary>
    /// Copies the digits before the decimal mark. Returns how many, or −1 if separators do not group them as thousands
    /// (or lakhs).
    /// </summary>
    private static int CopyWholePart(ref ReadOnlySpan<char> text, char group, scoped Span<char> digits)
    {
        var length = 0;
        var run = 0;
        var separator = '\0';
        var used = 0;
        for (; used < text.Length; used++)
        {
            var c = text[used];
            if (char.IsAsciiDigit(c))
            {
                digits[length++] = c;
                run++;
                continue;
            }

            if (c != group && !Spacers.Contains(c))
            {
                break;
            }

            var sound =
                separator == '\0'
                    ? run is >= 1 and <= 3 && digits[0] != '0'
                    : c == separator && (run == 3 || (run == 2 && c == ','));
            if (!sound)
            {
                return -1;
            }

            separator = c;
            run = 0;
        }

        text = text[used..];
        return separator == '\0' || (run == 3 && !text.ContainsAny('e', 'E')) ? length : -1;
    }

    private static ReadOnlySpan<char> TrimCurrency(ReadOnlySpan<char> text)
    {
        if (text.Length > 1 && char.GetUnicodeCategory(text[0]) == UnicodeCategory.CurrencySymbol)
        {
            return text[1..].TrimStart();
        }

        return text.Length > 1 && char.GetUnicodeCategory(text[^1]) == UnicodeCategory.CurrencySymbol
            ? text[..^1].TrimEnd()
            : text;
    }
}
