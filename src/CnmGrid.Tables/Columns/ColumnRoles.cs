using System.Text.RegularExpressions;

namespace CnmGrid.Tables.Columns;

/// <summary>Tells numeric columns that are not measurements by their values, in which NaN is a missing one.</summary>
internal static partial class ColumnRoles
{
    public const string Constant = "constant";
    public const string TwoValues = "a code with two values";

    private const int FewValues = 10;

    /// <summary>What the column is instead of a measurement, or null.</summary>
    /// <param name="isIndex">Whether it stands first without a name, as R and pandas write their index.</param>
    public static string? Of(ColumnSurvey column, double[] values, bool isIndex, bool isDuration = false)
    {
        var distinct = Distinct(values, 3);
        var whole = values.All(v => double.IsNaN(v) || double.IsInteger(v));
        if (distinct < 2)
        {
            return Constant;
        }

        if (isIndex || (whole && IsRowNumber(column.Name, values)))
        {
            return "row numbers";
        }

        if (isDuration && TicksEvenly(values))
        {
            return "a running clock";
        }

        if (distinct == 2)
        {
            return TwoValues;
        }

        return whole && values.All(v => double.IsNaN(v) || IsCompactDate(v))
            ? "dates"
            : Identifiers.RoleOf(column, values, whole);
    }

    /// <summary>Whether it holds so few whole numbers that clusters may form on them.</summary>
    public static bool IsCoarse(double[] values) =>
        Distinct(values, FewValues + 1) is <= FewValues and var count
        && values.Length >= 3 * count
        && values.All(double.IsInteger);

    /// <summary>Whether a sample's values are whole and each above the last, as those of row numbers are.</summary>
    public static bool OnlyRises(double[] values) =>
        values.All(double.IsInteger) && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);

    public static int Distinct(double[] values, int most)
    {
        var seen = new HashSet<double>();
        for (var i = 0; i < values.Length && seen.Count < most; i++)
        {
            if (!double.IsNaN(values[i]))
            {
                seen.Add(values[i]);
            }
        }

        return seen.Count;
    }

    /// <summary>
    /// Consecutive whole numbers, in any order once there are enough to rule out chance; or unique ones under a name
    /// like "id".
    /// </summary>
    private static bool IsRowNumber(string name, double[] values)
    {
        var named = Identifier().IsMatch(name);
        var consecutive = values.Max() - values.Min() == values.Length - 1;
        if (!named && !consecutive)
        {
            return false;
        }

        var sorted = values.Order().ToArray();
        return !sorted.Where((value, i) => i > 0 && value == sorted[i - 1]).Any()
            && (named || values.Length >= 10 || sorted.SequenceEqual(values));
    }

    /// <summary>A logger's times rise in like steps. Results that were sorted by their time do not.</summary>
    private static bool TicksEvenly(double[] values)
    {
        var steps = values.Zip(values.Skip(1), (first, next) => next - first).Order().ToList();
        return steps[0] >= 0 && steps[3 * steps.Count / 4] <= 2 * steps[steps.Count / 4];
    }

    private static bool IsCompactDate(double value) =>
        value is >= 19000101 and <= 21001231
        && (int)value / 100 % 100 is >= 1 and <= 12
        && (int)value % 100 is >= 1 and <= 31;

    [GeneratedRegex(
        @"^((?i:id|index|idx|row|rownames?|row[ _.]?(no|num|number)|no\.?|nr\.?|#|obs|record|case|unnamed: \d+|__index_level_\d+__|\.\.\.1|.*[ _.]id)|.*[a-z](ID|Id))$"
    )]
    private static partial Regex Identifier();
}
