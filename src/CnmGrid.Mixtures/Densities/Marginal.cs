using MathNet.Numerics.Distributions;

namespace CnmGrid.Mixtures.Densities;

/// <summary>A mixture's distribution over some of its numeric columns, for rows that lack the others.</summary>
internal sealed class Marginal(Mixture whole, int[] observed)
{
    private readonly int[] _gaps = [.. Enumerable.Range(0, whole.Columns).Except(observed)];

    public Mixture Mixture { get; } =
        new(
            whole.Components.Select(c =>
                c with
                {
                    Shares = null,
                    Angles = null,
                    Mean = [.. observed.Select(j => c.Mean[j])],
                    Covariance = [.. observed.Select(j => Array.ConvertAll(observed, k => c.Covariance[j][k]))],

                    // The same percentile of χ² with fewer degrees of freedom. It is rounded, because MathNet's last
                    // digits may differ between machines.
                    OutlierDistance =
                        c.OutlierDistance is { } limit && observed.Length > 0
                            ? Math.Round(
                                Math.Sqrt(
                                    ChiSquared.InvCDF(observed.Length, ChiSquared.CDF(whole.Columns, limit * limit))
                                ),
                                5
                            )
                            : null,
                }
            ),
            whole.Noise is { } noise ? Shadow(noise, observed) : null,
            Transformation.None
        );

    public double[] Take(ReadOnlySpan<double> row)
    {
        var values = new double[observed.Length];
        for (var j = 0; j < values.Length; j++)
        {
            values[j] = row[observed[j]];
        }

        return values;
    }

    /// <summary>
    /// Fills a row's gaps with each cluster's regression on the observed values, weighted by the cluster's probability.
    /// </summary>
    /// <param name="cluster">The row's known cluster, or −1.</param>
    /// <param name="shifts">What the row's categories and angles add to each cluster's log density.</param>
    public void Fill(double[] row, int cluster, ReadOnlySpan<double> shifts)
    {
        var values = Take(row);
        var first = Math.Max(cluster, 0);
        var terms = new double[cluster < 0 ? shifts.Length : 1];
        var pulls = new double[terms.Length][];
        for (var k = 0; k < terms.Length; k++)
        {
            (terms[k], pulls[k]) = Mixture.Densities[first + k].Pull(values);
            terms[k] += shifts[first + k];
        }

        var peak = terms.Max();
        var odds = Array.ConvertAll(terms, term => PortableMath.Exp(term - peak));
        foreach (var gap in _gaps)
        {
            var sum = 0.0;
            for (var k = 0; k < odds.Length; k++)
            {
                sum += odds[k] * Regress(whole.Components[first + k], gap, pulls[k]);
            }

            row[gap] = sum / odds.Sum();
        }
    }

    /// <summary>The noise, spread evenly over the bounds that its box has in some columns.</summary>
    private static Noise Shadow(Noise noise, int[] columns)
    {
        var widths = Array.ConvertAll(columns, j => noise.Edges.Sum(edge => Math.Abs(edge[j])));
        return new Noise(
            noise.Weight,
            widths.Sum(PortableMath.Log),
            Array.ConvertAll(columns, j => noise.Corner[j] + noise.Edges.Sum(edge => Math.Min(edge[j], 0))),
            [.. widths.Select((width, k) => widths.Select((_, j) => j == k ? width : 0).ToArray())]
        );
    }

    private double Regress(Component component, int gap, double[] pull)
    {
        var line = component.Covariance[gap];
        var shift = 0.0;
        for (var j = 0; j < observed.Length; j++)
        {
            shift += line[observed[j]] * pull[j];
        }

        return component.Mean[gap] + shift;
    }
}
