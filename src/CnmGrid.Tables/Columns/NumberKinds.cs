using System.Numerics;
using System.Text.RegularExpressions;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Columns;

/// <summary>Guesses what a column of numbers is, from its values and its name.</summary>
internal static partial class NumberKinds
{
    /// <summary>A scale from 0 to 10 has this many.</summary>
    private const int MostRatings = 11;

    /// <summary>
    /// A scale's top has at least this share of the rows. Above 0, a thinner end is the tail of a count.
    /// </summary>
    private const double LeastTopShare = 0.015;

    /// <summary>
    /// Ties matter once two rows have this chance of being equal, which is a deviation of about five steps.
    /// </summary>
    private const double LeastTieChance = 0.06;

    /// <summary>A value with this many standard errors more rows than a lower one is a hump of its own.</summary>
    private const double HumpErrors = 2.5;

    /// <summary>
    /// Without a name to go by, codes are few, and each has this share of the rows and this many. An error has fewer.
    /// </summary>
    private const int MostCodes = 12;
    private const double LeastCodeShare = 0.02;
    private const int LeastCodeRows = 5;

    /// <summary>
    /// An angle that leaves more of the circle empty than this does not wrap round, and is as well a measurement.
    /// </summary>
    private const double MostEmptyTurn = 1.0 / 6;

    /// <param name="isCode">Whether it is known to name something.</param>
    /// <param name="copies">How often each of the table's rows comes, in the mean.</param>
    public static GivenType Guess(string name, double[] values, bool isCode, Lazy<double> copies)
    {
        var words = Identifiers.Words(name);
        if (PeriodOf(words, values) is { } period)
        {
            return new GivenType(ColumnKind.Angle, period);
        }

        var distinct = ColumnRoles.Distinct(values, Limits.Levels + 1);
        if (distinct > 2 && !values.All(value => double.IsNaN(value) || double.IsInteger(2 * value)))
        {
            var areSteps = distinct <= Limits.Levels && AreSteps(ValueCounts.Of([.. values], weights: null), copies);
            return new GivenType(areSteps ? ColumnKind.Rating : ColumnKind.Number);
        }

        var column = ValueCounts.Of([.. values], weights: null);
        var isWhole = column.Values.All(double.IsInteger);
        var repeats = TextColumns.AreLevels(column.Values.Length, column.Total);
        if (
            repeats
            && (column.Values.Length == 2 || isCode || (isWhole && (CodeName().IsMatch(words) || AreScattered(column))))
        )
        {
            return new GivenType(ColumnKind.Category);
        }

        var mayBeCount =
            isWhole
            && column.Values[0] >= 0
            && column.Values[^1] < int.MaxValue
            && TieChance(column, mostStep: 1) >= LeastTieChance;
        var hasTail = column.Values[0] == 0 && column.Counts[^1] < LeastTopShare * column.Total;
        if (repeats && Rungs(column) <= MostRatings && !(mayBeCount && (hasTail || CountName().IsMatch(words))))
        {
            return new GivenType(ColumnKind.Rating);
        }

        // A short count has too few values to tell a pile of zeros from a rough list.
        var isShortCount = mayBeCount && column.Values.Length <= MostRatings;
        if (!isShortCount && ValueLists.IsList(column, copies))
        {
            return new GivenType(ColumnKind.Rating);
        }

        return new GivenType(repeats && mayBeCount ? ColumnKind.Count : ColumnKind.Number);
    }

    private static double? PeriodOf(string words, double[] values)
    {
        double? period =
            HourName().IsMatch(words) ? ClockText.Period
            : DirectionName().IsMatch(words) ? 360
            : null;
        var present = period is null ? [] : Array.FindAll(values, double.IsFinite);
        var (least, most) = present.Length == 0 ? default : (present.Min(), present.Max());
        var isWithin = (least >= 0 && most <= period) || (least >= -period / 2 && most <= period / 2);
        return isWithin && most - least >= (1 - MostEmptyTurn) * period ? period : null;
    }

    /// <summary>
    /// Whether fractions are doses, a list, or a rating or a count that was scaled. Normals would collapse onto those.
    /// </summary>
    private static bool AreSteps(ValueCounts column, Lazy<double> copies)
    {
        if (column.Values.Length <= MostRatings && column.Counts.Min() >= Limits.FewestRows)
        {
            return true;
        }

        var isScaledCount = TieChance(column, mostStep: double.PositiveInfinity) >= LeastTieChance && FallsAway(column);
        return TextColumns.AreLevels(column.Values.Length, column.Total)
            && (isScaledCount || ValueLists.IsList(column, copies));
    }

    /// <summary>
    /// Whether the rows thin out from the least value to a tail. A rating keeps only the order of its values, so it
    /// would lose a second hump.
    /// </summary>
    private static bool FallsAway(ValueCounts column)
    {
        var counts = column.Counts;
        bool IsHump(int k) =>
            counts[..k].Any(before => counts[k] - before > HumpErrors * Math.Sqrt(counts[k] + before));
        return counts[0] == counts.Max()
            && counts[^1] < LeastTopShare * column.Total
            && !Enumerable.Range(1, counts.Length - 1).Any(IsHump);
    }

    /// <summary>How many values an even ladder through all of the column's has.</summary>
    private static double Rungs(ValueCounts column)
    {
        var step = column.Values.Aggregate(BigInteger.Zero, (divisor, value) =>
            BigInteger.GreatestCommonDivisor(divisor, new BigInteger(2 * (value - column.Values[0])))
        );
        return 1 + (2 * (column.Values[^1] - column.Values[0]) / (double)step);
    }

    /// <summary>A few common values with wide, uneven spaces between them measure nothing.</summary>
    private static bool AreScattered(ValueCounts column) =>
        column.Values.Length <= MostCodes
        && column.Counts.Min() >= Math.Max(LeastCodeRows, LeastCodeShare * column.Total)
        && Rungs(column) > 1.5 * column.Values.Length;

    /// <summary>
    /// The chance that two rows tie, among values that lie within a step of another. The commonest value is passed
    /// over, since one pile among measurements makes no count.
    /// </summary>
    private static double TieChance(ValueCounts column, double mostStep)
    {
        var (values, counts) = (column.Values, column.Counts);
        var pile = Array.IndexOf(counts, counts.Max());
        bool HasNeighbour(int k) =>
            (k > 0 && values[k] - values[k - 1] <= mostStep)
            || (k + 1 < values.Length && values[k + 1] - values[k] <= mostStep);
        var rest = column.Total - counts[pile];
        return counts.Where((_, k) => k != pile && HasNeighbour(k)).Sum(count => count * (count - 1))
            / (rest * (rest - 1));
    }

    [GeneratedRegex(
        @"\b(code|type|kind|class|category|group|cluster|segment|label|target|species|variety|cultivar|breed|brand"
            + @"|status|channel|method"
            + @"|region|zone|district|state|province|county|country|city|town|site|store|branch|department|sex"
            + @"|gender|race|ethnicity|religion|occupation"
            + @"|colou?r|season|month|weekday|day of week)$"
    )]
    private static partial Regex CodeName();

    [GeneratedRegex(@"^(n|no|num|number)\b.|\b(count|cnt|qty|quantity)\b")]
    private static partial Regex CountName();

    [GeneratedRegex(@"\b(direction|dir|wd|bearing|heading|azimuth|aspect|angle|hue)\b")]
    private static partial Regex DirectionName();

    [GeneratedRegex(@"(?<!per )\b(hour|hr)$|\b(hour|time) of (the )?day$")]
    private static partial Regex HourName();
}
