using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Covariances;

/// <summary>
/// CCU, UCU and UUU: Σ = ΛΛᵀ + Ψ, with Ψ diagonal (McNicholas and Murphy, 2008). Each step of a factor analysis on the
/// clusters' scatter raises the likelihood, so a few of them make an M-step.
/// </summary>
internal sealed class FactorStep(Structure structure, int clusters, int p, int factors) : CovarianceStep
{
    /// <summary>From a fresh guess, and then in each later iteration.</summary>
    private const int FirstSteps = 30;
    private const int LaterSteps = 4;

    /// <summary>
    /// A column's noise keeps this share of its variance. Without it the climb would creep on towards 0.
    /// </summary>
    private const double LeastNoise = 1e-3;

    private Analyser[]? _kept;
    private Analyser[]? _trial;

    public override void Keep() => _kept = _trial;

    public override void Update(Moments moments, ClusterStack covariances)
    {
        double[] shares = [.. Enumerable.Range(0, clusters).Select(g => moments.Stack[g, Moments.Share])];
        Matrix<double>[] scatters =
        [
            .. shares.Select(
                (_, g) =>
                    Matrix<double>.Build.Dense(p, p, (j, k) =>
                        moments.Stack[g, Moments.Head + p + ClusterStack.Either(j, k)]
                    )
            ),
        ];
        if (structure == Structure.CCU)
        {
            scatters = [scatters.Zip(shares, (scatter, share) => scatter * share).Aggregate((a, b) => a + b)];
        }

        _trial = _kept ?? Shared(Array.ConvertAll(scatters, FirstGuess), shares);
        for (var step = _kept is null ? FirstSteps : LaterSteps; step > 0; step--)
        {
            _trial = Shared([.. _trial.Zip(scatters, Improved)], shares);
        }

        // Spare lanes get a matrix too, so that they pass through every factorisation.
        for (var g = 0; g < covariances.Groups * ClusterStack.Lanes; g++)
        {
            var (loadings, noise) = _trial[Math.Min(g, _trial.Length - 1)];
            var common = loadings.TransposeAndMultiply(loadings);
            for (var j = 0; j < p; j++)
            {
                for (var k = 0; k <= j; k++)
                {
                    covariances[g, ClusterStack.At(j, k)] = common.At(j, k) + (j == k ? noise[j] : 0);
                }
            }
        }
    }

    /// <summary>One step of EM (Rubin and Thayer, 1982).</summary>
    private static Analyser Improved(Analyser from, Matrix<double> scatter)
    {
        var weighted = from.Loadings.MapIndexed((j, _, loading) => loading / from.Noise[j]);
        var identity = Matrix<double>.Build.DenseIdentity(weighted.ColumnCount);
        var doubt = (identity + weighted.TransposeThisAndMultiply(from.Loadings)).Inverse();
        var regression = weighted * doubt;
        var cross = scatter * regression;
        var loadings = cross * (doubt + regression.TransposeThisAndMultiply(cross)).Inverse();
        var variances = scatter.Diagonal();
        var noise = variances - loadings.PointwiseMultiply(cross).RowSums();
        return new Analyser(loadings, noise.PointwiseMaximum(LeastNoise * variances));
    }

    /// <summary>Each factor starts as the column that explains most of what the earlier ones leave.</summary>
    private Analyser FirstGuess(Matrix<double> scatter)
    {
        var variances = scatter.Diagonal();
        var loadings = Matrix<double>.Build.Dense(p, factors);
        var left = scatter;
        for (var factor = 0; factor < factors; factor++)
        {
            var explained = left.MapIndexed((j, k, entry) => entry * entry / (variances[j] * variances[k]))
                .ColumnSums();
            var column = explained.MaximumIndex();
            var loading = left.Column(column) / Math.Sqrt(variances[column]);
            loadings.SetColumn(factor, loading);
            left -= loading.OuterProduct(loading);
        }

        return new Analyser(loadings, variances / 2);
    }

    private Analyser[] Shared(Analyser[] own, double[] shares)
    {
        if (structure != Structure.UCU)
        {
            return own;
        }

        var noise = own.Zip(shares, (each, share) => each.Noise * share).Aggregate((a, b) => a + b);
        return Array.ConvertAll(own, each => each with { Noise = noise });
    }

    private sealed record Analyser(Matrix<double> Loadings, Vector<double> Noise);
}
