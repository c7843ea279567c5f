using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Tests.Statistics;

/// <summary>The paper's equations, written as slowly and as plainly as possible: the oracle for the kernels.</summary>
internal sealed class PlainEcm
{
    private readonly Vector<double>[] _x;
    private readonly Component[] _model;

    /// <summary>Runs the E-step.</summary>
    public PlainEcm(IEnumerable<IReadOnlyList<double>> rows, IEnumerable<Component> model)
    {
        _x = [.. rows.Select(Vector<double>.Build.DenseOfEnumerable)];
        _model = [.. model];
        var p = _x[0].Count;
        Delta = [.. _model.Select(c => Distances(c.Mean, Sigma(c)))];
        var good = _model.Select((c, g) => Delta[g].Select(d => Math.Log(c.Alpha ?? 1) - (d / 2)).ToArray()).ToArray();
        var both = _model
            .Select(
                (c, g) =>
                    Delta[g]
                        .Select(
                            (d, i) =>
                                c.Alpha is null
                                    ? good[g][i]
                                    : LogSum([
                                        good[g][i],
                                        Math.Log(1 - c.Alpha.Value)
                                            - (p / 2.0 * Math.Log(c.Eta.Value))
                                            - (d / 2 / c.Eta.Value),
                                    ])
                        )
                        .ToArray()
            )
            .ToArray();
        var heights = _model
            .Select(c => Math.Log(c.Weight) - (((p * Math.Log(2 * Math.PI)) + Sigma(c).Cholesky().DeterminantLn) / 2))
            .ToArray();
        LogDensity = [.. _x.Select((_, i) => LogSum([.. heights.Select((height, g) => height + both[g][i])]))];
        Z =
        [
            .. heights.Select(
                (height, g) => both[g].Select((term, i) => Math.Exp(height + term - LogDensity[i])).ToArray()
            ),
        ];
        V = [.. good.Select((terms, g) => terms.Select((term, i) => Math.Exp(term - both[g][i])).ToArray())];
    }

    public double[][] Delta { get; }

    public double[][] Z { get; }

    public double[][] V { get; }

    public double[] LogDensity { get; }

    public double LogLikelihood => LogDensity.Sum();

    public static Matrix<double> Sigma(Component c) => Matrix<double>.Build.DenseOfRows(c.Covariance);

    public static IEnumerable<double[]> Rows(DataSet data) =>
        Enumerable.Range(0, data.Rows).Select(i => data.Columns.Select((_, j) => data.Column(j)[i]).ToArray());

    /// <summary>The first CM-step of VVV, with η left as it was and α unbounded.</summary>
    public Component[] FirstStep() =>
        [
            .. _model.Select(
                (c, g) =>
                {
                    var w = Z[g].Select((z, i) => z * (V[g][i] + ((1 - V[g][i]) / (c.Eta ?? 1)))).ToArray();
                    var mean = _x.Select((x, i) => w[i] * x).Aggregate((a, b) => a + b) / w.Sum();
                    var scatter =
                        _x.Select((x, i) => w[i] * (x - mean).OuterProduct(x - mean)).Aggregate((a, b) => a + b)
                        / Z[g].Sum();
                    return new Component(
                        Z[g].Average(),
                        mean.ToArray(),
                        scatter.ToRowArrays(),
                        c.Alpha is null ? null : Z[g].Zip(V[g], (z, v) => z * v).Sum() / Z[g].Sum(),
                        c.Eta
                    );
                }
            ),
        ];

    /// <summary>The η that the second CM-step gives a cluster with this mean and covariance.</summary>
    public double Eta(int g, Component updated)
    {
        var bad = Z[g].Zip(V[g], (z, v) => z * (1 - v)).ToArray();
        return bad.Zip(Distances(updated.Mean, Sigma(updated)), (b, d) => b * d).Sum() / (_x[0].Count * bad.Sum());
    }

    /// <summary>One whole VVV iteration, within the default bounds.</summary>
    public Component[] Step() =>
        [
            .. FirstStep()
                .Select(
                    (c, g) =>
                        c.Alpha is null
                            ? c
                            : c with
                            {
                                Alpha = Math.Max(0.5, c.Alpha.Value),
                                Eta = Math.Max(1.001, Eta(g, c)),
                            }
                ),
        ];

    private static double LogSum(double[] terms) =>
        terms.Max() + Math.Log(terms.Sum(term => Math.Exp(term - terms.Max())));

    private double[] Distances(IReadOnlyList<double> mean, Matrix<double> sigma)
    {
        var centre = Vector<double>.Build.DenseOfEnumerable(mean);
        var inverse = sigma.Inverse();
        return [.. _x.Select(x => (x - centre) * inverse * (x - centre))];
    }
}
