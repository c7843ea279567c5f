namespace CnmGrid.Mixtures.Models;

/// <summary>A component's mean and factorised covariance, for work on single rows.</summary>
internal sealed class Ellipsoid
{
    private readonly double[] _mean;

    /// <summary>The packed Cholesky factor.</summary>
    private readonly double[] _lower;

    private Ellipsoid(double[] mean, double[] lower)
    {
        (_mean, _lower) = (mean, lower);
        for (var j = 0; j < mean.Length; j++)
        {
            LogRootDeterminant += PortableMath.Log(lower[ClusterStack.At(j, j)]);
        }
    }

    public int Columns => _mean.Length;

    /// <summary>ln √|Σ|.</summary>
    public double LogRootDeterminant { get; }

    /// <summary>The lower triangle of a component's covariance, line by line.</summary>
    public static double[] Packed(Component component)
    {
        var packed = new double[ClusterStack.At(component.Mean.Count, 0)];
        for (var j = 0; j < component.Mean.Count; j++)
        {
            var line = component.Covariance[j];
            for (var k = 0; k <= j; k++)
            {
                packed[ClusterStack.At(j, k)] = line[k];
            }
        }

        return packed;
    }

    /// <summary>Null if the covariance is not positive definite.</summary>
    public static Ellipsoid? Of(Component component) => Of([.. component.Mean], Packed(component));

    /// <summary>The same for a packed covariance, which it overwrites with its factor.</summary>
    /// <remarks>It has the bits of MathNet's factor, which the releases used, and is several times as fast.</remarks>
    public static Ellipsoid? Of(double[] mean, double[] packed)
    {
        var column = new double[mean.Length];
        for (var k = 0; k < mean.Length; k++)
        {
            if (!(packed[ClusterStack.At(k, k)] > 0))
            {
                return null;
            }

            var root = packed[ClusterStack.At(k, k)] = Math.Sqrt(packed[ClusterStack.At(k, k)]);
            for (var j = k + 1; j < mean.Length; j++)
            {
                column[j] = packed[ClusterStack.At(j, k)] /= root;
                Sums.AddScaled(packed.AsSpan(ClusterStack.At(j, k + 1), j - k), column.AsSpan(k + 1), -column[j]);
            }
        }

        return new Ellipsoid(mean, packed);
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

    /// <summary>Whether its axes are the columns. The diagonal itself is never 0.</summary>
    public bool IsDiagonal => _lower.AsSpan().Count(0.0) == _lower.Length - _mean.Length;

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
