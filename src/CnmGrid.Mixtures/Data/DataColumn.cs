using System.Globalization;

namespace CnmGrid.Mixtures;

/// <summary>One column of any kind, for <see cref="DataSet.FromColumns"/>. NaN or null is a missing value.</summary>
public sealed class DataColumn
{
    private DataColumn(ColumnType type, IEnumerable<double> values)
    {
        Type = type;
        Values = [.. values];
    }

    internal ColumnType Type { get; }

    internal double[] Values { get; }

    /// <summary>Measurements.</summary>
    public static DataColumn Numbers(string name, IEnumerable<double> values) =>
        new(new(name, ColumnKind.Number), values);

    /// <summary>Whole numbers from 0.</summary>
    public static DataColumn Counts(string name, IEnumerable<double> values) =>
        new(new(name, ColumnKind.Count), values);

    /// <summary>A few values, of which only the order counts.</summary>
    public static DataColumn Ratings(string name, IEnumerable<double> values) =>
        new(new(name, ColumnKind.Rating), values);

    /// <summary>Angles, in which a whole turn is <paramref name="period"/>.</summary>
    public static DataColumn Angles(string name, IEnumerable<double> values, double period = 360) =>
        new(new(name, ColumnKind.Angle, period: period), values);

    /// <summary>Levels in no order. Those that differ only in case or spaces are one.</summary>
    public static DataColumn Categories(string name, IEnumerable<string?> values)
    {
        var cells = values.ToList();
        var type = new ColumnType(
            name,
            ColumnKind.Category,
            LevelsOf(cells.OfType<string>().Where(cell => !string.IsNullOrWhiteSpace(cell)).CountBy(cell => cell))
        );
        return new DataColumn(type, cells.Select(type.ValueOf));
    }

    /// <summary>
    /// Each level in its commonest spelling. Numbers come first by their value, and words by their letters.
    /// </summary>
    /// <param name="spellings">Each with the number of its rows.</param>
    internal static string[] LevelsOf(IEnumerable<KeyValuePair<string, int>> spellings) =>
        [
            .. spellings
                .GroupBy(spelling => ColumnType.KeyOf(spelling.Key))
                .OrderBy(level =>
                    double.TryParse(level.Key, CultureInfo.InvariantCulture, out var number) ? number : double.MaxValue
                )
                .ThenBy(level => level.Key, StringComparer.Ordinal)
                .Select(level =>
                    level
                        .OrderBy(spelling => spelling.Key, StringComparer.Ordinal)
                        .MaxBy(spelling => spelling.Value)
                        .Key
                ),
        ];
}
