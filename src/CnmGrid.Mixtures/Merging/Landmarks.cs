using System.Globalization;
using CnmGrid.Mixtures.Data;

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
    public static Landmarks Of(Saving.SavedModel saved)
    {
        var mixture = saved.ToMixture();
        var heaviest = saved.Analysis?.Clusters.Select(cluster => cluster.Components[0])
            ?? Enumerable.Range(0, saved.ClusterCount);
        return new([.. heaviest.Select(mixture.CentreOf)]);
    }

    /// <summary>
    /// For each number, the cluster that gets it. Numbers have no holes, so a cluster whose old one is too high takes a
    /// free one.
    /// </summary>
    /// <param name="clusters">Each cluster's components; null if each component is a cluster.</param>
    public int[] Order(Mixture mixture, IEnumerable<IReadOnlyList<int>>? clusters = null)
    {
        IReadOnlyList<int>[] members = [.. clusters ?? mixture.Components.Select((_, g) => (IReadOnlyList<int>)[g])];
        var all = Enumerable.Range(0, members.Length);
        if (Points.Any(point => point.Length != mixture.Columns) || mixture.Components[0].Label is not null)
        {
            return [.. all];
        }

        // Where a cluster has vanished, its landmark is as surely in a neighbour as the neighbour's own. But it is
        // farther off.
        double[] Claims(double[] point)
        {
            var fits = new ComponentFit[mixture.Components.Count];
            mixture.Predict(point, Known.Nothing, fits);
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
