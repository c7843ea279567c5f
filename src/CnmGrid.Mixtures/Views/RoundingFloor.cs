using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// The covariance of the data's rounding, diag(h²/12). A cluster thinner than this has collapsed onto tied values.
/// </summary>
/// <remarks>
/// A near-binary column, or a rounded total of other columns, can be thinner than that as a whole. So in every
/// direction the floor gives way to half the variance of the whole table.
/// </remarks>
internal sealed class RoundingFloor(TiledRows rows, double[] gaps)
{
    private readonly Lazy<double[]> _diagonal = new(() =>
        [.. Total(rows, diagonal: true).Select((v, j) => Math.Min(gaps[j] * gaps[j] / 12, v / 2))]
    );
    private readonly Lazy<double[]> _full = new(() => Full(Total(rows, diagonal: false), gaps));

    /// <summary>The floor as a packed matrix, or as its diagonal.</summary>
    public double[] For(bool diagonal) => (diagonal ? _diagonal : _full).Value;

    /// <summary>The covariance of all the rows, packed.</summary>
    public static double[] Total(TiledRows rows, bool diagonal)
    {
        var origin = new Parameters(1, rows.Columns, diagonal: true);
        var moments = new Moments(1, rows.Columns, diagonal);
        new RowPass(rows).Run(origin, new HardPosterior(null), moments);
        return [.. moments.Scatter(0).ToArray().Select(entry => entry[0])];
    }

    private static double[] Full(double[] total, double[] gaps)
    {
        var p = gaps.Length;
        var floor = new double[total.Length];
        var slack = total.Select(entry => Quad.One * (entry / 2)).ToArray();
        for (var j = 0; j < p; j++)
        {
            slack[ClusterStack.At(j, j)] -= Quad.One * (floor[ClusterStack.At(j, j)] = gaps[j] * gaps[j] / 12);
        }

        Cholesky.Factor(slack, slack, p);
        return slack[^1][0] > 0 ? floor : GiveWay(total, gaps);
    }

    private static double[] GiveWay(double[] total, double[] gaps)
    {
        // Where a column's variance dwarfs its rounding, a cap keeps the small eigenvalues clear of the large ones'
        // errors.
        var p = gaps.Length;
        var units = gaps.Select((h, j) => Math.Max(h / Math.Sqrt(12), 1e-6 * Math.Sqrt(total[ClusterStack.At(j, j)])))
            .ToArray();
        var scaled = Matrix<double>.Build.Dense(p, p, (j, k) =>
            total[ClusterStack.Either(j, k)] / (units[j] * units[k])
        );
        var eigen = scaled.Evd(Symmetricity.Symmetric);
        var kept = Matrix<double>.Build.Diagonal([
            .. eigen.EigenValues.Select(value => Math.Clamp(value.Real / 2, 0, 1)),
        ]);
        var floor = (eigen.EigenVectors * kept).TransposeAndMultiply(eigen.EigenVectors);
        return
        [
            .. Enumerable
                .Range(0, p)
                .SelectMany(j => Enumerable.Range(0, j + 1).Select(k => floor[j, k] * units[j] * units[k])),
        ];
    }
}
