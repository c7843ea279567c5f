using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Tells whether one column shows clusters by itself: two normals fit it better than one does, even after a logarithm.
/// </summary>
internal static class Lumps
{
    /// <summary>EM starts from a cut at each of these shares of the rows.</summary>
    private static readonly double[] Cuts = [0.1, 0.5, 0.9];

    public static bool AreIn(DataSet data, int column)
    {
        double[] values =
        [
            .. data.SomeRows(RowSamples.FewRows).Select(i => data.Column(column)[i]).Where(double.IsFinite).Order(),
        ];
        if (values.Length < 2 * Limits.FewestRows)
        {
            return false;
        }

        var logs = values[0] > 0 ? Array.ConvertAll(values, PortableMath.Log) : values;
        var (plain, curved) = (OneNormal(values), values[0] > 0 ? OneNormal(logs) - logs.Sum() : double.MinValue);
        var scaled = curved > plain ? logs : values;

        // BIC's price for two parameters, and more for having looked at so many columns.
        var price = PortableMath.Log(values.Length) + PortableMath.Log(data.Types.Count);
        return Cuts.Any(cut => TwoNormals(scaled, cut) > OneNormal(scaled) + price);
    }

    /// <summary>The log-likelihood, up to the same constant as <see cref="TwoNormals"/>.</summary>
    private static double OneNormal(double[] values) =>
        -0.5 * values.Length * (PortableMath.Log(values.PopulationVariance()) + 1);

    /// <summary>With one variance.</summary>
    /// <param name="values">In rising order.</param>
    private static double TwoNormals(double[] values, double cut)
    {
        var n = values.Length;
        double[] upper = [.. values.Select((_, i) => i > cut * (n - 1) ? 1.0 : 0)];
        var logLikelihood = 0.0;
        for (var step = 0; step < StepCounts.Rough; step++)
        {
            double size = 0,
                low = 0,
                high = 0,
                variance = 0;
            for (var i = 0; i < n; i++)
            {
                size += upper[i];
                high += upper[i] * values[i];
                low += (1 - upper[i]) * values[i];
            }

            (low, high) = (low / (n - size), high / size);
            for (var i = 0; i < n; i++)
            {
                variance +=
                    (
                        (upper[i] * (values[i] - high) * (values[i] - high))
                        + ((1 - upper[i]) * (values[i] - low) * (values[i] - low))
                    ) / n;
            }

            var (lowShare, highShare) = (PortableMath.Log(1 - (size / n)), PortableMath.Log(size / n));
            logLikelihood = -0.5 * n * PortableMath.Log(variance);
            for (var i = 0; i < n; i++)
            {
                var above = highShare - (0.5 * (values[i] - high) * (values[i] - high) / variance);
                var total = PortableMath.LogSum(
                    above,
                    lowShare - (0.5 * (values[i] - low) * (values[i] - low) / variance)
                );
                upper[i] = PortableMath.Exp(above - total);
                logLikelihood += total;
            }
        }

        return logLikelihood;
    }
}
