using System.Globalization;

namespace CnmGrid.Mixtures.Options;

/// <summary>
/// A point within each cluster of an earlier answer, in the order of their numbers and in the data's own units.
/// </summary>
/// <param name="Columns">The name of each of a point's values.</param>
/// <param name="Points">
/// Each value is a number, or = and a level. A later table may number its levels otherwise.
/// </param>
internal sealed record Landmarks(IReadOnlyList<string> Columns, IReadOnlyList<string[]> Points)
{
    /// <summary>
    /// A landmark need only lie well within its cluster, and more digits would make the command long.
    /// </summary>
    private const string Digits = "G8";

    public static Landmarks Of(IReadOnlyList<ColumnType> columns, IEnumerable<double[]> rows)
    {
        string Cell(double value, int j) =>
            columns[j].Levels is null
                ? value.ToString(Digits, CultureInfo.InvariantCulture)
                : "=" + Uri.EscapeDataString(columns[j].TextOf(value));
        return new Landmarks(
            [.. columns.Select(column => column.Name)],
            [.. rows.Select(row => row.Select(Cell).ToArray())]
        );
    }

    /// <summary>Each point as a row of these columns, with NaN where it has no value.</summary>
    public IEnumerable<double[]> RowsOf(IReadOnlyList<ColumnType> columns)
    {
        var names = Columns.ToList();
        var places = columns.Select(column => names.IndexOf(column.Name)).ToList();
        return Points.Select(point =>
            columns
                .Zip(places, (column, j) =>
                    j < 0 ? double.NaN : column.ValueOf(Uri.UnescapeDataString(point[j].TrimStart('=')))
                )
                .ToArray()
        );
    }

    /// <summary>A small table, as in x,y;1,2;5,6. The names and levels are escaped as in a URL.</summary>
    public override string ToString() =>
        string.Join(';', Points.Prepend(Columns.Select(Uri.EscapeDataString)).Select(line => string.Join(',', line)));

    internal static Landmarks Parse(string text)
    {
        static bool IsValue(string cell) =>
            cell is ['=', _, ..]
            || (
                double.TryParse(cell, CultureInfo.InvariantCulture, out var value)
                && Math.Abs(value) <= Limits.Magnitude
            );
        var lines = Array.ConvertAll(text.Split(';'), line => line.Split(','));
        var points = lines[1..];
        return
            points.Length is > 0 and <= Limits.Clusters
            && points.All(point => point.Length == lines[0].Length && point.All(IsValue))
            ? new Landmarks(Array.ConvertAll(lines[0], Uri.UnescapeDataString), points)
            : throw new InputException(
                "--number-like takes the columns' names and then up to 100 points, as in x,y;1,2;5,6."
            );
    }
}
