using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Starts;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures;

/// <summary>One cluster of a mixture, in the data's own units.</summary>
/// <param name="Weight">Its share of the rows, π.</param>
/// <param name="Mean">Its centre, μ.</param>
/// <param name="Covariance">The covariance of its good rows, Σ, by row.</param>
/// <param name="Alpha">The share of its rows that are good, α; null for a plain normal.</param>
/// <param name="Eta">How many times larger the covariance of its bad rows is, η; null for a plain normal.</param>
public sealed record Component(
    double Weight, IReadOnlyList<double> Mean, IReadOnlyList<IReadOnlyList<double>> Covariance, double? Alpha = null, double? Eta = null);

/// <summary>What a mixture says of one row.</summary>
/// <param name="Cluster">The most probable cluster: an index, from 0, into <see cref="Mixture.Components"/>.</param>
/// <param name="Probability">The probability of that cluster.</param>
/// <param name="GoodProbability">The probability that the row is a good one of that cluster.</param>
/// <param name="LogDensity">The natural logarithm of the mixture's density at the row.</param>
/// <param name="Distance">The Mahalanobis distance (not squared) from that cluster's good rows.</param>
public readonly record struct Prediction(int Cluster, double Probability, double GoodProbability, double LogDensity, double Distance)
{
    /// <summary>Whether the row is at least as likely to be bad as good.</summary>
    public bool IsOutlier => GoodProbability <= 0.5;
}

/// <summary>A row drawn from a mixture.</summary>
/// <param name="Values">One value per column.</param>
/// <param name="Cluster">The cluster it came from, from 0.</param>
/// <param name="IsOutlier">Whether it came from that cluster's bad rows.</param>
public readonly record struct SampledRow(IReadOnlyList<double> Values, int Cluster, bool IsOutlier);

/// <summary>A fitted mixture, which scores and draws rows. It is safe to share between threads.</summary>
public sealed class Mixture
{
    private readonly Factored[] _clusters;

    /// <summary>Builds a mixture from its parameters, such as ones that were saved.</summary>
    /// <exception cref="InputException">The parameters are not those of a mixture.</exception>
    public Mixture(IEnumerable<Component> components)
    {
        Components = [.. components];
        if (Components.Count is 0 or > Limits.Clusters || !(Math.Abs(Components.Sum(c => c.Weight) - 1) < 1e-6))
        {
            throw new InputException($"A mixture needs 1 to {Limits.Clusters} components, with weights that sum to 1.");
        }

        Columns = Components[0].Mean.Count;
        _clusters = [.. Components.Select((component, g) => Factor(component, Columns, g))];
    }

    /// <summary>The clusters. A search puts the largest first.</summary>
    public IReadOnlyList<Component> Components { get; }

    /// <summary>The number of values in a row.</summary>
    public int Columns { get; }

    /// <summary>Assigns a row to a cluster, and judges whether it is an outlier there.</summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public Prediction Predict(ReadOnlySpan<double> row)
    {
        CheckRow(row);
        Span<double> whitened = stackalloc double[Columns];
        Span<double> terms = stackalloc double[_clusters.Length];
        var (best, bestGood, bestDelta) = (0, 0.0, 0.0);
        for (var g = 0; g < terms.Length; g++)
        {
            var cluster = _clusters[g];
            var delta = cluster.Whiten(row, whitened);
            var good = terms[g] = cluster.GoodHeight - (0.5 * delta);
            if (double.IsFinite(cluster.BadHeight))
            {
                var bad = cluster.BadHeight - (0.5 * delta / cluster.Inflation);
                terms[g] = Math.Max(good, bad) + PortableMath.Log(1 + PortableMath.Exp(-Math.Abs(good - bad)));
            }

            if (g == 0 || terms[g] > terms[best])
            {
                (best, bestGood, bestDelta) = (g, good, delta);
            }
        }

        var total = 0.0;
        foreach (var term in terms)
        {
            total += PortableMath.Exp(term - terms[best]);
        }

        return new Prediction(best, 1 / total, PortableMath.Exp(bestGood - terms[best]), terms[best] + PortableMath.Log(total), Math.Sqrt(bestDelta));
    }

    /// <summary>The natural logarithm of the density at a row.</summary>
    /// <exception cref="InputException">The row has the wrong length, or a value that is not finite.</exception>
    public double LogDensity(ReadOnlySpan<double> row) => Predict(row).LogDensity;

    /// <summary>Draws rows, lazily. The same seed gives the same rows on every machine.</summary>
    public IEnumerable<SampledRow> Sample(int count, long seed = 1)
    {
        var random = new RandomStream(seed);
        var noise = new double[Columns];
        var weights = Components.Select(c => c.Weight).ToArray();
        for (var i = 0; i < count; i++)
        {
            var g = random.Choose(weights);
            var (cluster, bad) = (_clusters[g], random.NextDouble() >= (Components[g].Alpha ?? 1));
            var values = (double[])cluster.Mean.Clone();
            for (int j = 0, entry = 0; j < Columns; j++)
            {
                noise[j] = random.NextNormal() * (bad ? Math.Sqrt(cluster.Inflation) : 1);
                for (var k = 0; k <= j; k++)
                {
                    values[j] += cluster.Lower[entry++] * noise[k];
                }
            }

            yield return new SampledRow(values, g, bad);
        }
    }

    private static Factored Factor(Component component, int p, int index)
    {
        var (alpha, eta) = (component.Alpha ?? 1, component.Eta ?? 1);
        if (p is 0 or > Limits.Columns || component.Mean.Count != p || component.Covariance.Count != p || component.Covariance.Any(row => row.Count != p)
            || !component.Covariance.Append(component.Mean).All(row => row.All(double.IsFinite))
            || !(component.Weight > 0 && alpha is > 0 and <= 1 && eta >= 1 && double.IsFinite(eta)))
        {
            throw new InputException($"Component {index + 1} needs a weight above 0, {p} means, a {p} × {p} covariance, α in (0, 1] and η of at least 1.");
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

        var height = PortableMath.Log(component.Weight) - (0.5 * p * PortableMath.LnTwoPi) - lower.Diagonal().ToArray().Sum(PortableMath.Log);
        return new Factored(
            [.. component.Mean],
            [.. Enumerable.Range(0, p).SelectMany(j => Enumerable.Range(0, j + 1).Select(k => lower[j, k]))],
            height + PortableMath.Log(alpha),
            height + PortableMath.Log(1 - alpha) - (0.5 * p * PortableMath.Log(eta)),
            eta);
    }

    private void CheckRow(ReadOnlySpan<double> row)
    {
        if (row.Length != Columns)
        {
            throw new InputException($"The mixture has {Names.Count(Columns, "column")}, and the row has {row.Length}.");
        }

        foreach (var value in row)
        {
            if (!(Math.Abs(value) <= Limits.Magnitude))
            {
                throw new InputException("A row must hold finite numbers, none beyond ±1e50.");
            }
        }
    }

    /// <summary>A cluster with its packed Cholesky factor, and the logarithms of its two terms at the mean.</summary>
    private sealed record Factored(double[] Mean, double[] Lower, double GoodHeight, double BadHeight, double Inflation)
    {
        /// <summary>Solves L y = x − μ, and returns δ = |y|².</summary>
        public double Whiten(ReadOnlySpan<double> row, Span<double> y)
        {
            var delta = 0.0;
            for (int j = 0, entry = 0; j < row.Length; j++)
            {
                var rest = row[j] - Mean[j];
                for (var k = 0; k < j; k++)
                {
                    rest -= Lower[entry++] * y[k];
                }

                y[j] = rest / Lower[entry++];
                delta += y[j] * y[j];
            }

            return delta;
        }
    }
}
