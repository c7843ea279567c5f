using MathNet.Numerics.Distributions;

namespace CnmGrid.Mixtures.Densities;

/// <summary>A mixture's distribution over some of its numeric columns, for rows that lack the others.</summary>
internal sealed class Marginal(Mixture whole, int[] observed)
{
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
        var added = shifts.ToArray();
        var parts = Mixture
            .Densities.Select((density, g) => (Cluster: g, Fit: density.Pull(values)))
            .Where(part => cluster < 0 || part.Cluster == cluster)
            .ToList();
        var peak = parts.Max(part => part.Fit.LogTerm + added[part.Cluster]);
        var odds = parts.ConvertAll(part => PortableMath.Exp(part.Fit.LogTerm + added[part.Cluster] - peak));
        foreach (var gap in Enumerable.Range(0, whole.Columns).Except(observed))
        {
            row[gap] =
                parts
                    .Zip(odds, (part, weight) => weight * Regress(whole.Components[part.Cluster], gap, part.Fit.Pull))
                    .Sum() / odds.Sum();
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

    private double Regress(Component c, int gap, double[] pull) =>
        c.Mean[gap] + observed.Zip(pull, (j, by) => c.Covariance[gap][j] * by).Sum();
}
