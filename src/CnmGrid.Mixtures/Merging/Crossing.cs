using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// The direction that parts two components best (Anderson and Bahadur, 1962). Along it one's centre is at 0 and the
/// other's at 1.
/// </summary>
/// <param name="Spread">The sum of their standard deviations along it.</param>
internal sealed record Crossing(double[] Start, double[] Direction, double Spread)
{
    /// <summary>
    /// The best direction is Fisher's for some blend of the two covariances. These blends come close enough to it.
    /// </summary>
    private static readonly double[] Blends = [0.1, 0.3, 0.5, 0.7, 0.9];

    /// <summary>
    /// The distance between the centres, over the sum of the standard deviations. Two equal normals have a valley above
    /// 1.
    /// </summary>
    public double Separation => 1 / Spread;

    public static Crossing Between(Component from, Component to)
    {
        var first = Matrix<double>.Build.DenseOfRows(from.Covariance);
        var second = Matrix<double>.Build.DenseOfRows(to.Covariance);
        var step = Vector<double>.Build.DenseOfEnumerable(to.Mean.Zip(from.Mean, (end, start) => end - start));
        Crossing Along(double blend)
        {
            var direction = ((blend * first) + ((1 - blend) * second)).Cholesky().Solve(step);
            var length = direction * step;
            var spread = Math.Sqrt(direction * (first * direction)) + Math.Sqrt(direction * (second * direction));
            return length > 0
                ? new Crossing([.. from.Mean], [.. direction / length], spread / length)
                : new Crossing([.. from.Mean], [.. step], double.MaxValue);
        }

        return Blends.Select(Along).MinBy(crossing => crossing.Spread)!;
    }

    public double PlaceOf(double[] point)
    {
        var place = 0.0;
        for (var j = 0; j < point.Length; j++)
        {
            place += (point[j] - Start[j]) * Direction[j];
        }

        return place;
    }
}
