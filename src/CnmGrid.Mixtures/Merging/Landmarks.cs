using System.Globalization;

namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// A point within each cluster of an earlier answer, in the order of their numbers and in the data's own units.
/// </summary>
internal sealed record Landmarks(IReadOnlyList<double[]> Points)
{
    /// <summary>
    /// A landmark need only lie well within its cluster, and more digits would make the command long.
    /// </summary>
    private const string Digits = "G8";

    /// <summary>The centre of each cluster's heaviest component, which lies within it whatever its shape.</summary>
    public static Landmarks Of(Clustering clustering) =>
        new([.. clustering.Clusters.Select(components => clustering.Mixture.CentreOf(components[0]))]);

    public override string ToString() =>
        string.Join(
            ';',
            Points.Select(point =>
                string.Join(',', point.Select(value => value.ToString(Digits, CultureInfo.InvariantCulture)))
            )
        );

    internal static Landmarks Parse(string text)
    {
        double Number(string part) =>
            double.TryParse(part, CultureInfo.InvariantCulture, out var value) && Math.Abs(value) <= Limits.Magnitude
                ? value
                : throw Fault();
        var points = Array.ConvertAll(text.Split(';'), point => Array.ConvertAll(point.Split(','), Number));
        return points.Length <= Limits.Clusters ? new Landmarks(points) : throw Fault();
    }

    private static InputException Fault() =>
        new("--number-like takes up to 100 points joined by semicolons, each with its values joined by commas.");
}
