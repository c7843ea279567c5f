using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Starts;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures;

/// <summary>One <see cref="Component"/>, checked and factorised, for scoring and drawing single rows.</summary>
internal sealed class ClusterDensity
{
    private readonly Component _component;
    private readonly double[] _mean;

    /// <summary>The packed Cholesky factor.</summary>
    private readonly double[] _lower;

    /// <summary>The logarithms of the good and the bad term at the mean.</summary>
    private readonly double _goodHeight,
        _badHeight;

    public ClusterDensity(Component component, int p, int index)
    {
        var (alpha, eta, box) = (component.Alpha ?? 1, component.Eta ?? 1, component.Box);
        if (
            p is 0 or > Limits.Columns
            || component.Covariance.Count != p
            || !component
                .Covariance.Concat([component.Mean, box?.Lower ?? component.Mean, box?.Upper ?? component.Mean])
                .All(row => row.Count == p && row.All(double.IsFinite))
            || !(
                component.Weight > 0
                && alpha is > 0 and <= 1
                && eta is >= 1 and < double.PositiveInfinity
                && component.DegreesOfFreedom is null or (>= 1 and <= 1e6)
            )
            || box?.Lower.Zip(box.Upper).Any(side => side.First >= side.Second) == true
            || (component.DegreesOfFreedom is not null && alpha < 1)
        )
        {
            throw new InputException(
                $"Component {index + 1} needs a weight above 0, {p} means and a {p} × {p} covariance; and, if given, "
                    + "α in (0, 1], η of at least 1, a box with room in it, or in their place at least 1 degree of freedom."
            );
        }

        Matrix<double> lower;
        try
        {
            lower = Matrix<double>.Build.Dense(p, p, (j, k) => component.Covariance[j][k]).Cholesky().Factor;
        }
        catch (ArgumentException)
        {
            throw new InputException($"The covariance of component {index + 1} is not positive definite.");
        }

        (_component, _mean) = (component, [.. component.Mean]);
        _lower = [.. Enumerable.Range(0, p).SelectMany(j => Enumerable.Range(0, j + 1).Select(k => lower[j, k]))];
        var height =
            PortableMath.Log(component.Weight)
            - (0.5 * p * PortableMath.LnTwoPi)
            - lower.Diagonal().ToArray().Sum(PortableMath.Log);
        _goodHeight =
            height
            + (
                component.DegreesOfFreedom is { } degrees
                    ? StudentPosterior.LogCorrection(degrees, p)
                    : PortableMath.Log(alpha)
            );
        _badHeight =
            PortableMath.Log(1 - alpha)
            + (
                box is null
                    ? height - (0.5 * p * PortableMath.Log(eta))
                    : PortableMath.Log(component.Weight)
                        - box.Lower.Zip(box.Upper, (low, high) => PortableMath.Log(high - low)).Sum()
            );
    }

    /// <summary>δ, and the logarithms of the weighted density's good and bad terms.</summary>
    public (double Delta, double Good, double Bad) At(ReadOnlySpan<double> row, Span<double> scratch)
    {
        var (delta, inside, box) = (0.0, true, _component.Box);
        for (int j = 0, entry = 0; j < row.Length; j++)
        {
            var rest = row[j] - _mean[j];
            for (var k = 0; k < j; k++)
            {
                rest -= _lower[entry++] * scratch[k];
            }

            scratch[j] = rest / _lower[entry++];
            delta += scratch[j] * scratch[j];
            inside &= box is null || (row[j] >= box.Lower[j] && row[j] <= box.Upper[j]);
        }

        var good =
            _goodHeight
            - (
                0.5
                * (
                    _component.DegreesOfFreedom is { } degrees
                        ? (degrees + row.Length) * PortableMath.Log(1 + (delta / degrees))
                        : delta
                )
            );
        return (
            delta,
            good,
            box is null ? _badHeight - (0.5 * delta / (_component.Eta ?? 1))
            : inside ? _badHeight
            : double.NegativeInfinity
        );
    }

    /// <summary>Outside its box a row could only be good, however far out. So one that would be bad inside is judged as if it were.</summary>
    public double Goodness(double modelled, double good) =>
        _component.Box is not null && good <= _badHeight
            ? PortableMath.Exp(good - Mixture.LogSum(good, _badHeight))
            : modelled;

    /// <summary>The logarithm of the weighted density, and Σ⁻¹(x − μ).</summary>
    public (double LogTerm, double[] Pull) Pull(double[] row)
    {
        var pull = new double[row.Length];
        var (_, good, bad) = At(row, pull);
        for (var j = pull.Length - 1; j >= 0; j--)
        {
            pull[j] /= _lower[ClusterStack.At(j, j)];
            for (var k = 0; k < j; k++)
            {
                pull[k] -= _lower[ClusterStack.At(j, k)] * pull[j];
            }
        }

        return (Mixture.LogSum(good, bad), pull);
    }

    public (double[] Values, bool IsBad) Draw(RandomStream random)
    {
        var bad = random.NextDouble() >= (_component.Alpha ?? 1);
        if (bad && _component.Box is { } box)
        {
            return ([.. box.Lower.Zip(box.Upper, (low, high) => low + ((high - low) * random.NextDouble()))], true);
        }

        var scale = Math.Sqrt(
            _component.DegreesOfFreedom is { } degrees ? degrees / (2 * random.NextGamma(degrees / 2))
            : bad ? _component.Eta ?? 1
            : 1
        );
        var (values, noise) = ((double[])_mean.Clone(), new double[_mean.Length]);
        for (int j = 0, entry = 0; j < values.Length; j++)
        {
            noise[j] = random.NextNormal() * scale;
            for (var k = 0; k <= j; k++)
            {
                values[j] += _lower[entry++] * noise[k];
            }
        }

        return (values, bad);
    }
}
