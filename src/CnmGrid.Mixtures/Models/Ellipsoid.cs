using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Models;

/// <summary>A component's mean and factorised covariance, for work on single rows.</summary>
internal sealed class Ellipsoid
{
    private readonly double[] _mean;

    /// <summary>The packed Cholesky factor.</summary>
    private readonly double[] _lower;

    private Ellipsoid(double[] mean, Matrix<double> lower)
    {
        _mean = mean;
        _lower = new double[ClusterStack.At(mean.Length, 0)];
        for (var j = 0; j < mean.Length; j++)
        {
            for (var k = 0; k <= j; k++)
            {
                _lower[ClusterStack.At(j, k)] = lower.At(j, k);
            }

            LogRootDeterminant += PortableMath.Log(lower.At(j, j));
        }
    }

    public int Columns => _mean.Length;

    /// <summary>ln √|Σ|.</summary>
    public double LogRootDeterminant { get; }

    public static Matrix<double> CovarianceOf(Component component) =>
        Matrix<double>.Build.Dense(component.Mean.Count, component.Mean.Count, (j, k) => component.Covariance[j][k]);

    /// <summary>Null if the covariance is not positive definite.</summary>
    public static Ellipsoid? Of(Component component)
    {
        try
        {
            var covariance = CovarianceOf(component);
            return new Ellipsoid(
                [.. component.Mean],
                covariance.RowCount == 0 ? covariance : covariance.Cholesky().Factor
            );
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    /// <summary>
    /// The squared Mahalanobis distance, δ. It leaves the row in <paramref name="whitened"/>, in uncorrelated units.
    /// </summary>
    public double SquaredDistance(ReadOnlySpan<double> row, Span<double> whitened)
    {
        var delta = 0.0;
        for (int j = 0, entry = 0; j < row.Length; j++)
        {
            var rest = row[j] - _mean[j];
            for (var k = 0; k < j; k++)
            {
                rest -= _lower[entry++] * whitened[k];
            }

            whitened[j] = rest / _lower[entry++];
            delta += whitened[j] * whitened[j];
        }

        return delta;
    }

    /// <summary>For each column, the mean and then that line of the factor.</summary>
    public double[] Terms()
    {
        var terms = new double[_mean.Length + _lower.Length];
        for (var j = 0; j < _mean.Length; j++)
        {
            var line = ClusterStack.At(j, 0);
            terms[line + j] = _mean[j];
            Array.Copy(_lower, line, terms, line + j + 1, j + 1);
        }

        return terms;
    }

    /// <summary>Turns a whitened row into Σ⁻¹(x − μ), in place.</summary>
    public void WhitenedToPull(Span<double> values)
    {
        for (var j = values.Length - 1; j >= 0; j--)
        {
            values[j] /= _lower[ClusterStack.At(j, j)];
            for (var k = 0; k < j; k++)
            {
                values[k] -= _lower[ClusterStack.At(j, k)] * values[j];
            }
        }
    }

    /// <summary>A row from the normal with this mean, and <paramref name="inflation"/> times this covariance.</summary>
    public double[] Draw(RandomStream random, double inflation)
    {
        var scale = Math.Sqrt(inflation);
        var values = (double[])_mean.Clone();
        var noise = new double[_mean.Length];
        for (int j = 0, entry = 0; j < values.Length; j++)
        {
            noise[j] = random.NextNormal() * scale;
            for (var k = 0; k <= j; k++)
            {
                values[j] += _lower[entry++] * noise[k];
            }
        }

        return values;
    }
}
