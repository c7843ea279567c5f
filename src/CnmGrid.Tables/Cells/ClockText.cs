using System.Globalization;
using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Cells;

/// <summary>Times of day, such as 9:05, 23:59:30 and 7:30 pm.</summary>
internal static partial class ClockText
{
    public const double Period = 24;

    /// <summary>In hours since midnight. NaN if the cell is no time of day.</summary>
    public static double Parse(Field cell)
    {
        if (!cell.Span.Contains(':') || Clock().Match(cell.Text) is not { Success: true } time)
        {
            return double.NaN;
        }

        double Part(string name) =>
            time.Groups[name].Success ? double.Parse(time.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : 0;
        var hours = time.Groups["half"].ValueSpan switch
        {
            "" => Part("hour"),
            "a" or "A" => Part("hour") % 12,
            _ => (Part("hour") % 12) + 12,
        };
        return hours + (Part("minute") / 60) + (Part("second") / 3600);
    }

    /// <summary>To the minute.</summary>
    public static string Of(double hours)
    {
        var minutes = (int)Math.Round(60 * hours) % (24 * 60);
        return FormattableString.Invariant($"{minutes / 60:00}:{minutes % 60:00}");
    }

    [GeneratedRegex(
        @"^(?<hour>[01]?[0-9]"
            + @"|2[0-3]):(?<minute>[0-5][0-9])(:(?<second>[0-5][0-9](\.[0-9]+)?))? ?((?<half>[ap])\.?m\.?)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Clock();
}
