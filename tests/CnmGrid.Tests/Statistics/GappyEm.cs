using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.RootFinding;

namespace CnmGrid.Tests.Statistics;

/// <summary>
/// EM for rows with gaps, one row at a time and with whole matrices: the oracle for the pass by patterns.
/// </summary>
internal sealed class GappyEm
{
    private readonly IReadOnlyList<Component> _model;
    private readonly Part[][] _parts;

    /// <summary>Runs the E-step.</summary>
    public GappyEm(IEnumerable<double[]> rows, IReadOnlyList<Component> model)
    {
        _model = model;
        _parts = [.. rows.Select(row => model.Select(c => Condition(row, c)).ToArray())];
    }

    public double[] Densities => [.. _parts.Select(row => row.Sum(part => part.Good + part.Bad))];

    public double LogLikelihood => Densities.Sum(Math.Log);

    public double[] Imputed(int row) =>
        [
            .. _parts[row].Select(part => (part.Good + part.Bad) * part.Filled).Aggregate((a, b) => a + b)
                / _parts[row].Sum(part => part.Good + part.Bad),
        ];

    /// <summary>One whole VVV iteration, within the default bounds.</summary>
    public Component[] Step() =>
        [
            .. _model.Select(
                (c, g) =>
                {
                    var rows = _parts
                        .Zip(Densities, (row, density) =>
                            row[g] with
                            {
                                Good = row[g].Good / density,
                                Bad = row[g].Bad / density,
                            }
                        )
                        .ToList();
                    double eta = c.Eta ?? 1;
                    double size = rows.Sum(row => row.Good + row.Bad);
                    double Weight(Part row) => (row.Good * row.U) + (row.Bad / eta);
                    var mean =
                        rows.Select(row => Weight(row) * row.Filled).Aggregate((a, b) => a + b) / rows.Sum(Weight);
                    Matrix<double> Outer(Part row) => (row.Filled - mean).OuterProduct(row.Filled - mean);
                    var sigma =
                        rows.Select(row => (Weight(row) * Outer(row)) + ((row.Good + row.Bad) * row.Unknown))
                            .Aggregate((a, b) => a + b) / size;
                    var next = new Component(size / rows.Count, mean.ToArray(), sigma.ToRowArrays());
                    if (c.DegreesOfFreedom is { } old)
                    {
                        static double Gap(double nu) => Math.Log(nu / 2) - SpecialFunctions.DiGamma(nu / 2);
                        var rest =
                            1 + (rows.Sum(row => row.Good * (Math.Log(row.U) - row.U - Gap(old + row.Seen))) / size);
                        return next with
                        {
                            DegreesOfFreedom = Math.Max(
                                2,
                                Bisection.FindRoot(nu => Gap(nu) + rest, 0.1, 1000, 1e-11, 200)
                            ),
                        };
                    }

                    var bad = rows.Select(row => row.Bad * (Outer(row) + (eta * row.Unknown)))
                        .Aggregate((a, b) => a + b);
                    return c.Alpha is null
                        ? next
                        : next with
                        {
                            Alpha = Math.Max(0.5, rows.Sum(row => row.Good) / size),
                            Eta = Math.Max(1.001, sigma.Solve(bad).Trace() / mean.Count / rows.Sum(row => row.Bad)),
                        };
                }
            ),
        ];

    private static Part Condition(double[] row, Component c)
    {
        var seen = Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j])).ToArray();
        var pick = Matrix<double>.Build.Dense(seen.Length, row.Length, (k, j) => seen[k] == j ? 1 : 0);
        var sigma = PlainEcm.Sigma(c);
        var q = seen.Length;
        var inner = pick * sigma * pick.Transpose();
        var offset = Vector<double>.Build.Dense(q, k => row[seen[k]] - c.Mean[seen[k]]);
        var gain = sigma * pick.Transpose() * inner.Inverse();
        var delta = offset * inner.Solve(offset);
        double Normal(double scale) => Math.Exp(-delta / scale / 2) / Math.Pow(2 * Math.PI * scale, q / 2.0);
        var (good, u) = c.DegreesOfFreedom is not { } nu
            ? ((c.Alpha ?? 1) * Normal(1), 1)
            : (
                Math.Exp(SpecialFunctions.GammaLn((nu + q) / 2) - SpecialFunctions.GammaLn(nu / 2))
                    / Math.Pow(nu * Math.PI, q / 2.0)
                    / Math.Pow(1 + (delta / nu), (nu + q) / 2),
                (nu + q) / (nu + delta)
            );
        var height = c.Weight / Math.Sqrt(inner.Determinant());
        return new Part(
            height * good,
            height * (1 - c.Alpha ?? 0) * Normal(c.Eta ?? 1),
            u,
            q,
            Vector<double>.Build.DenseOfEnumerable(c.Mean) + (gain * offset),
            sigma - (gain * pick * sigma)
        );
    }

    /// <summary>One row under one cluster.</summary>
    private sealed record Part(
        double Good,
        double Bad,
        double U,
        int Seen,
        Vector<double> Filled,
        Matrix<double> Unknown
    );
}
