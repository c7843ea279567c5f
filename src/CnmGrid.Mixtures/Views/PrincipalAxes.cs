using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// A covariance that can be cut down to its leading factors, as in probabilistic principal components (Tipping and
/// Bishop, 1999).
/// </summary>
internal sealed class PrincipalAxes
{
    private readonly double[] _falling;

    /// <param name="leastShare">No variance is less than this share of their mean.</param>
    public PrincipalAxes(Matrix<double> covariance, double leastShare = 0)
    {
        var p = covariance.RowCount;
        var eigen = covariance.Evd(Symmetricity.Symmetric);
        var least = leastShare * covariance.Trace() / p;
        _falling = [.. eigen.EigenValues.Select(value => Math.Max(value.Real, least)).Reverse()];
        Directions = Matrix<double>.Build.Dense(p, p, (j, k) => eigen.EigenVectors[j, p - 1 - k]);
    }

    /// <summary>One column for each, the longest first.</summary>
    public Matrix<double> Directions { get; }

    /// <summary>Along each direction: its own for a factor, and their mean for the rest.</summary>
    public double[] Variances(int factors) =>
        [.. _falling[..factors], .. Enumerable.Repeat(_falling[factors..].Average(), _falling.Length - factors)];

    /// <summary>The number of factors that BIC prefers.</summary>
    public int BestFactors(int most, double rows) =>
        Enumerable
            .Range(1, Math.Max(most, 1))
            .MinBy(factors =>
                Criterion.Bic.Score(
                    -0.5 * rows * Variances(factors).Sum(PortableMath.Log),
                    0,
                    Structures.LoadingsOf(_falling.Length, factors),
                    rows
                )
            );

    public Matrix<double> Covariance(double[] variances) =>
        (Directions * Matrix<double>.Build.Diagonal(variances)).TransposeAndMultiply(Directions);
}
