using System.Globalization;

namespace CnmGrid.Mixtures.Options;

/// <summary>
/// A point within each cluster of an earlier answer, in the order of their numbers and in the data's own units.
/// </summary>
/// <param name="Columns">The name of each of a point's values.</param>
internal sealed record Landmarks(IReadOnlyList<string> Columns, IReadOnlyList<double[]> Points)
{
    /// <summary>
    /// A landmark need only lie well within its cluster, and more digits would make the command long.
    /// </summary>
    private const string Digits = "G8";

    /// <summary>A small table, as in x,y;1,2;5,6. The names are escaped as in a URL.</summary>
    public override string ToString()
    {
        var points = Points.Select(point =>
            point.Select(value => value.ToString(Digits, CultureInfo.InvariantCulture))
        );
        return string.Join(
            ';',
            points.Prepend(Columns.Select(Uri.EscapeDataString)).Select(line => string.Join(',', line))
        );
    }

    internal static Landmarks Parse(string text)
    {
        double Number(string part) =>
            double.TryParse(part, CultureInfo.InvariantCulture, out var value) && Math.Abs(value) <= Limits.Magnitude
                ? value
                : throw Fault();
        var lines = Array.ConvertAll(text.Split(';'), line => line.Split(','));
        var points = Array.ConvertAll(lines[1..], point => Array.ConvertAll(point, Number));
        return points.Length is > 0 and <= Limits.Clusters && points.All(point => point.Length == lines[0].Length)
            ? new Landmarks(Array.ConvertAll(lines[0], Uri.UnescapeDataString), points)
            : throw Fault();
    }

    private static InputException Fault() =>
        new("--number-like takes the columns' names and then up to 100 points, as in x,y;1,2;5,6.");
}
