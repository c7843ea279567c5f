using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// A count or a rating stands for an interval. So a row is only as far from a component as the nearest point that would
/// be recorded the same.
/// </summary>
internal static class NearestPoint
{
    /// <summary>The nearest point's squared distance, as a share of the row's own.</summary>
    /// <param name="row">The numeric columns in their own units, with NaN for a gap.</param>
    public static double Share(Component component, Transformation transformation, double[] row)
    {
        int[] seen = [.. Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j]))];
        var precision = Matrix<double>
            .Build.Dense(seen.Length, seen.Length, (a, b) => component.Covariance[seen[a]][seen[b]])
            .Inverse()
            .ToRowArrays();
        var offsets = Array.ConvertAll(seen, j => transformation.Apply(j, row[j]) - component.Mean[j]);
        double Pull(int k) => precision[k].Zip(offsets, (weight, offset) => weight * offset).Sum();
        double SquaredDistance() => offsets.Select((offset, k) => offset * Pull(k)).Sum();

        var own = SquaredDistance();

        // Coordinate descent. Stopping early leaves the distance a little too long.
        for (var sweep = 0; sweep < StepCounts.Settled; sweep++)
        {
            foreach (var (k, j) in seen.Index())
            {
                if (transformation.Scales[j] is { } scale && scale.Holds(row[j]))
                {
                    var (low, high) = scale.IntervalOf(row[j]);
                    var best = offsets[k] - (Pull(k) / precision[k][k]);
                    offsets[k] = Math.Clamp(best, low - component.Mean[j], high - component.Mean[j]);
                }
            }
        }

        return own > 0 ? SquaredDistance() / own : 1;
    }
}
