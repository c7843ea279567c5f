using System.Globalization;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Mixtures.Merging;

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

    /// <summary>The centre of each cluster's heaviest component, which lies within it whatever its shape.</summary>
    public static Landmarks Of(Saving.SavedModel saved)
    {
        var mixture = saved.ToMixture();
        var heaviest = saved.Analysis?.Clusters.Select(cluster => cluster.Components[0])
            ?? Enumerable.Range(0, saved.ClusterCount);
        return new(saved.Data.Columns, [.. heaviest.Select(mixture.CentreOf)]);
    }

    /// <summary>
    /// For each number, the cluster that gets it. Numbers have no holes, so a cluster whose old one is too high takes a
    /// free one.
    /// </summary>
    /// <param name="columns">The mixture's. One that the points lack is a gap in them.</param>
    /// <param name="clusters">Each cluster's components; null if each component is a cluster.</param>
    public int[] Order(Mixture mixture, IReadOnlyList<string> columns, IEnumerable<IReadOnlyList<int>>? clusters = null)
    {
        IReadOnlyList<int>[] members = [.. clusters ?? mixture.Components.Select((_, g) => (IReadOnlyList<int>)[g])];
        var all = Enumerable.Range(0, members.Length);
        var names = Columns.ToList();
        int[] places = [.. columns.Select(column => names.IndexOf(column))];
        var shared = places.Count(place => place >= 0);
        var canPlace = shared == places.Length || (shared > 0 && mixture.TakesGaps);
        if (!canPlace || mixture.Components[0].Label is not null)
        {
            return [.. all];
        }

        // Where a cluster has vanished, its landmark is as surely in a neighbour as the neighbour's own. But it is
        // farther off.
        double[] Claims(double[] point)
        {
            var fits = new ComponentFit[mixture.Components.Count];
            mixture.Predict(Array.ConvertAll(places, j => j < 0 ? double.NaN : point[j]), Known.Nothing, fits);
            var probabilities = ComponentFit.Probabilities(fits);
            return Array.ConvertAll(members, components =>
                components.Sum(g => probabilities[g] / (1 + fits[g].SquaredDistance))
            );
        }

        var numbers = Pairing.Best([.. Points.Take(members.Length).Select(Claims)]);
        var unmatched = new Queue<int>(all.Where(cluster => numbers[cluster] < 0));
        return
        [
            .. all.Select(number =>
                Array.IndexOf(numbers, number) is >= 0 and var cluster ? cluster : unmatched.Dequeue()
            ),
        ];
    }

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
