using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// Tells identifiers and times. Each needs its values to fit as well as its name, or values that no measurement has.
/// </summary>
internal static partial class Identifiers
{
    public const string Names = "identifiers";
    public const string Postcodes = "postcodes or other codes";

    /// <summary>From 1990 to 2040, in seconds since 1970.</summary>
    private const double FirstSecond = 6.3e8;

    private const double LastSecond = 2.21e9;

    /// <summary>Without a name to go by, times are in order and within this ratio, which is about five years.</summary>
    private const double NarrowRatio = 1.1;

    /// <summary>Fewer rows than this may be in order by chance.</summary>
    private const int LeastOrdered = 10;

    /// <summary>Codes take up fewer than this share of the whole numbers between their ends.</summary>
    private const double SparseShare = 0.01;

    private const double FilledShare = 0.05;

    /// <summary>Seconds, and thousandths, millionths and billionths of them.</summary>
    private static readonly double[] Units = [1, 1e3, 1e6, 1e9];

    /// <summary>What the column is, or null.</summary>
    /// <param name="isWhole">Whether all its values are whole numbers.</param>
    public static string? RoleOf(ColumnSurvey column, double[] values, bool isWhole)
    {
        var words = Words(column.Name);
        if (IsUnixTime(words, values))
        {
            return "Unix times";
        }

        // Days since 1900, from 1954 to 2064.
        if (DateName().IsMatch(words) && Within(values, 20_000, 60_000))
        {
            return "dates";
        }

        if (!isWhole)
        {
            return null;
        }

        if (
            PostcodeName().IsMatch(words)
            || (column.HasLeadingZeros && AreSparseAndRepeated(values) && !AreCounts(words, values))
        )
        {
            return Postcodes;
        }

        return IdName().IsMatch(words) && Within(values, 0, double.MaxValue) ? Names : null;
    }

    /// <summary>Whether a column of this name would identify records, and not just count the rows.</summary>
    public static bool NamesId(string name) =>
        Words(name) is var words && (IdName().IsMatch(words) || words is "order" or "name" or "key");

    /// <summary>A name in lower case, with a space between its words.</summary>
    public static string Words(string name) =>
        WordBreak().Replace(name.Replace("#", " no", StringComparison.Ordinal), " ").Trim().ToLowerInvariant();

    private static bool Within(double[] values, double least, double most) =>
        !Array.Exists(values, value => value < least || value > most);

    private static bool IsUnixTime(string words, double[] values)
    {
        if (!Array.Exists(Units, unit => Within(values, FirstSecond * unit, LastSecond * unit)))
        {
            return false;
        }

        var present = Array.FindAll(values, value => !double.IsNaN(value));
        var directions = present
            .Zip(present.Skip(1), (first, next) => Math.Sign(next - first))
            .Where(sign => sign != 0)
            .Distinct();
        return TimeName().IsMatch(words)
            || (
                present.Length >= LeastOrdered && directions.Count() == 1 && present.Max() < NarrowRatio * present.Min()
            );
    }

    /// <summary>
    /// An instrument may pad its readings with zeros too, but those fill their range or seldom repeat.
    /// </summary>
    private static bool AreSparseAndRepeated(double[] values)
    {
        var present = Array.FindAll(values, value => !double.IsNaN(value));
        var distinct = ColumnRoles.Distinct(present, present.Length);
        return 2 * distinct <= present.Length && distinct < SparseShare * (present.Max() - present.Min());
    }

    /// <summary>Counts are sparse only in their tail. They fill the steps between zero and their median.</summary>
    private static bool AreCounts(string words, double[] values)
    {
        var lower = values.Where(double.IsFinite).Order().ToList();
        lower = lower[..((lower.Count / 2) + 1)];
        return CountName().IsMatch(words) || lower.Distinct().Count() >= FilledShare * lower[^1];
    }

    [GeneratedRegex(@"\b(counts?|qty|quantity|total|amount|units)\b|^(n|num|number of) ")]
    private static partial Regex CountName();

    [GeneratedRegex(@"[\W_]+|(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu}{2})(?=\p{Lu}\p{Ll}{2})")]
    private static partial Regex WordBreak();

    [GeneratedRegex(
        @"\b(zip ?(code|5)?|post(al)? ?code|plz|postleitzahl|code postal|c[oó]digo postal|cep|pin ?code|fips|zcta)$|^postal$"
    )]
    private static partial Regex PostcodeName();

    /// <summary>
    /// A word for an identifier, or a thing's name in the singular, alone or with a word for its number.
    /// </summary>
    [GeneratedRegex(
        @"\b(id|u?uid|guid|identifier|code|ssn|mrn|isbn|ean|upc|sku|barcode)$|^(id|pid|sid)\b|\b(tele)?phone( (no|number))?$"
            + @"|^(subj(ect)?|participant|pat(ient)?|resp(ondent)?|person|individual|student|employee|cust(omer)?|client|user|member|household|animal|account|invoice|serial)( ?(id|no|nr|num|number|key))?$"
            + @"|\b(subject|participant|patient|respondent|student|employee|customer|account|invoice|order|sample|case|record|store|site|device|sensor|product|item|batch|lot|ticket|transaction|session|serial) ?(id|no|nr|number|key)$"
    )]
    private static partial Regex IdName();

    [GeneratedRegex(
        @"time|date|epoch|unix|\b(t|ts|dt|at|on|utc|when|day|created|updated|modified|start(ed)?|end(ed)?|seen|login|recorded)\b"
    )]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\b(date|datum|datetime|dob|timestamp)\b")]
    private static partial Regex DateName();
}
