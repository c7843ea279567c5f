using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.RootFinding;

namespace CnmGrid.Tests.Statistics;

/// <summary>
/// The textbook EM of the t, noise and normal-uniform families, on plain densities: the oracle for their kernels.
/// </summary>
internal sealed class RivalEm
{
    private readonly Vector<double>[] _x;
    private readonly Mixture _model;
    private readonly double[][] _delta;

    /// <summary>
    /// By cluster and row: the weighted density of the elliptical part, and of the cluster's own uniform.
    /// </summary>
    private readonly double[][] _round;
    private readonly double[][] _flat;

    /// <summary>Runs the E-step.</summary>
    public RivalEm(DataSet data, Mixture model)
    {
        _x = [.. PlainEcm.Rows(data).Select(Vector<double>.Build.DenseOfArray)];
        _model = model;
        _delta = new PlainEcm(PlainEcm.Rows(data), model.Components.Select(c => c with { Alpha = null })).Delta;
        _round =
        [
            .. model.Components.Select(
                (c, g) => _delta[g].Select(Density(c)).Select(density => c.Weight * (c.Alpha ?? 1) * density).ToArray()
            ),
        ];
        _flat =
        [
            .. model.Components.Select(c =>
                _x.Select(x =>
                        c.Box is { } box
                        && x.Select((value, j) => box.Lower[j] <= value && value <= box.Upper[j]).All(inside => inside)
                            ? c.Weight
                                * (1 - c.Alpha.Value)
                                / box.Upper.Zip(box.Lower, (a, b) => a - b).Aggregate((a, b) => a * b)
                            : 0
                    )
                    .ToArray()
            ),
        ];
        var noise = model.Noise is null ? 0 : model.Noise.Weight / Math.Exp(model.Noise.LogVolume);
        Densities =
        [
            .. _x.Select((_, i) => noise + _round.Sum(cluster => cluster[i]) + _flat.Sum(cluster => cluster[i])),
        ];
    }

    public double[] Densities { get; }

    public double LogLikelihood => Densities.Sum(Math.Log);

    /// <summary>The M-step of VVV, within the default bounds. It moves no box.</summary>
    public Component[] Step() =>
        [
            .. _model.Components.Select(
                (c, g) =>
                {
                    var z = _round[g].Zip(Densities, (part, whole) => part / whole).ToArray();
                    var p = c.Mean.Count;
                    var size = z.Sum() + _flat[g].Zip(Densities, (part, whole) => part / whole).Sum();
                    var u = _delta[g]
                        .Select(delta => c.DegreesOfFreedom is { } nu ? (nu + p) / (nu + delta) : 1)
                        .ToArray();
                    var mean =
                        _x.Select((x, i) => z[i] * u[i] * x).Aggregate((a, b) => a + b)
                        / z.Zip(u, (a, b) => a * b).Sum();
                    var scatter =
                        _x.Select((x, i) => z[i] * u[i] * (x - mean).OuterProduct(x - mean)).Aggregate((a, b) => a + b)
                        / z.Sum();
                    return new Component(
                        size / _x.Length,
                        mean.ToArray(),
                        scatter.ToRowArrays(),
                        c.Alpha is null ? null : Math.Max(0.5, z.Sum() / size)
                    )
                    {
                        DegreesOfFreedom = c.DegreesOfFreedom is { } old
                            ? Degrees(z.Zip(u, (a, b) => a * (Math.Log(b) - b)).Sum() / z.Sum(), old + p)
                            : null,
                    };
                }
            ),
        ];

    private static Func<double, double> Density(Component c)
    {
        var p = c.Mean.Count;
        var root = Math.Sqrt(PlainEcm.Sigma(c).Determinant());
        return c.DegreesOfFreedom is not { } nu
            ? delta => Math.Exp(-delta / 2) / root / Math.Pow(2 * Math.PI, p / 2.0)
            : delta =>
                Math.Exp(SpecialFunctions.GammaLn((nu + p) / 2) - SpecialFunctions.GammaLn(nu / 2))
                / root
                / Math.Pow(nu * Math.PI, p / 2.0)
                * Math.Pow(1 + (delta / nu), -(nu + p) / 2);
    }

    /// <summary>The equation for ν of Peel and McLachlan (2000).</summary>
    private static double Degrees(double mean, double top)
    {
        static double Gap(double nu) => Math.Log(nu / 2) - SpecialFunctions.DiGamma(nu / 2);
        double Slope(double nu) => Gap(nu) + 1 + mean - Gap(top);
        if (Slope(2) < 0)
        {
            return 2;
        }

        return Slope(1000) > 0 ? 1000 : Bisection.FindRoot(Slope, 2, 1000, 1e-11, 200);
    }
}
