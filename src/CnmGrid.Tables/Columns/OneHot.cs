using System.Globalization;

namespace CnmGrid.Tables.Columns;

/// <summary>Categories that a table gives as a column of zeros and ones for each level.</summary>
internal static class OneHot
{
    /// <summary>The level of a row of zeros, where the first level's column was dropped.</summary>
    private const string Baseline = "(other)";

    private const string Separators = "_.=: -";

    /// <summary>Replaces each run of yes/no columns in which no row has two yeses with one category.</summary>
    /// <remarks>
    /// Rare answers may exclude each other by chance. So every row needs a yes, unless the names have one stem.
    /// </remarks>
    public static void Join(List<ColumnValues> columns, IReadOnlyList<string> taken)
    {
        for (var first = 0; first < columns.Count; first++)
        {
            var run = RunFrom(columns, first);
            var isWhole = run.Count > 1 && !run[0].Values.Where((_, i) => run.Sum(each => each.Values[i]) == 0).Any();
            run = isWhole ? run : [.. run.TakeWhile(each => StemOf([run[0], each]).Length > 0)];
            if (run.Count > 1)
            {
                columns.RemoveRange(first, run.Count);
                columns.Insert(first, Joined(run, isWhole, [.. taken, .. columns.Select(each => each.Column.Name)]));
            }
        }
    }

    /// <summary>NaN unless the cells name one level.</summary>
    public static double LevelIn(Record row, int[] indicators, ColumnType type) =>
        LevelOf(Array.ConvertAll(indicators, j => Flag(row[j].Text)), type.Levels!.Count);

    /// <summary>Standardising turns a no into a negative fraction, and a yes into a positive one.</summary>
    private static double Flag(string text) =>
        ColumnType.KeyOf(text) switch
        {
            "1" or "true" => 1,
            "0" or "false" => 0,
            var key when IsFraction(key) => key.StartsWith('-') ? 0 : 1,
            _ => double.NaN,
        };

    private static bool IsFraction(string key) =>
        double.TryParse(key, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        && double.IsFinite(number)
        && !double.IsInteger(number);

    private static double LevelOf(double[] flags, int levels) =>
        flags.Sum() switch
        {
            1 => Array.IndexOf(flags, 1),
            0 when levels > flags.Length => flags.Length,
            _ => double.NaN,
        };

    private static List<ColumnValues> RunFrom(List<ColumnValues> columns, int first)
    {
        var run = new List<ColumnValues>();
        double[]? yeses = null;
        foreach (var next in columns.Skip(first).Take(Limits.Levels - 1))
        {
            if (
                next.Column is not { Indicators: null, Type: { Kind: ColumnKind.Category, Levels: [var no, var yes] } }
                || (Flag(no), Flag(yes)) != (0, 1)
            )
            {
                break;
            }

            yeses = yeses is null ? next.Values : [.. yeses.Zip(next.Values, (sum, value) => sum + value)];
            if (yeses.Any(sum => sum > 1))
            {
                break;
            }

            run.Add(next);
        }

        return run;
    }

    /// <summary>What the names share, up to a separator and with it.</summary>
    private static string StemOf(List<ColumnValues> run)
    {
        var name = run[0].Column.Name;
        var shared = run.Min(each =>
            Math.Min(name.AsSpan().CommonPrefixLength(each.Column.Name), each.Column.Name.Length - 1)
        );
        return name[..(Separators.Max(separator => name[..shared].LastIndexOf(separator)) + 1)];
    }

    private static ColumnValues Joined(List<ColumnValues> run, bool isWhole, string[] taken)
    {
        var stem = StemOf(run);
        string[] names = [.. run.Select(each => each.Column.Name)];
        var name = stem.TrimEnd([.. Separators]) is { Length: > 0 } shared ? shared : string.Join('/', names);
        while (taken.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            name += "*";
        }

        string[] levels = [.. names.Select(each => each[stem.Length..]), .. isWhole ? (string[])[] : [Baseline]];
        var column = new Column(run[0].Column.Index, name, Content.Code)
        {
            Type = new ColumnType(name, ColumnKind.Category, levels, indicators: names),
            Indicators = [.. run.Select(each => each.Column.Index)],
        };
        return new ColumnValues(
            column,
            [.. run[0].Values.Select((_, i) => LevelOf([.. run.Select(each => each.Values[i])], levels.Length))]
        );
    }
}
