namespace CnmGrid.Mixtures.Outliers;

/// <summary>Makes a model of the outlier score from a mixture's largest components.</summary>
internal static class ScoreModels
{
    /// <summary>
    /// A model spends its small components on the anomalies, so only the largest are kept, up to this share of the
    /// weight.
    /// </summary>
    private const double Share = 0.7;

    /// <summary>
    /// This share of each column's variance is added, or a nearly flat direction would rank rows by their rounding.
    /// </summary>
    private const double Blur = 0.03;

    /// <param name="rowsShare">The share of the table that the mixture was fitted to.</param>
    /// <param name="hasScales">Whether the table has counts or ratings.</param>
    public static ScoreModel Of(Mixture mixture, double rowsShare, bool hasScales)
    {
        var largest = mixture.Components.OrderByDescending(component => component.Weight).ToList();
        var kept = largest.TakeWhile((_, g) => largest.Take(g).Sum(c => c.Weight) < Share / rowsShare).ToList();
        var blurs = Enumerable
            .Range(0, mixture.Columns)
            .Select(j => Blur * kept.Sum(c => c.Weight * c.Covariance[j][j]) / kept.Sum(c => c.Weight))
            .ToArray();
        double[] Blurred(IReadOnlyList<double> line, int j) =>
            [.. line.Select((value, k) => k == j ? value + blurs[j] : value)];
        return new ScoreModel(
            mixture.Transforms.Count > 0,
            [
                .. kept.Select(c => new Component(c.Weight, c.Mean, [.. c.Covariance.Select(Blurred)])
                {
                    Shares = c.Shares,
                    Angles = c.Angles,
                }),
            ],
            IsUnscaled: hasScales && mixture.Transformation.ChangesNothing
        );
    }

    /// <summary>The mixture after one step of EM on some of the rows, with no constraint on its covariances.</summary>
    public static Mixture Refitted(Memberships rows)
    {
        var points = rows.Points();
        var refitted = rows
            .Mixture.Components.Select(
                (component, g) =>
                    Refit(
                        component,
                        points,
                        [.. rows.Probabilities.Zip(rows.Weights, (probabilities, weight) => probabilities[g] * weight)]
                    )
            )
            .ToList();
        var total = refitted.Sum(component => component.Weight);
        return new Mixture(
            refitted.Select(component => component with { Weight = component.Weight / total }),
            noise: null,
            rows.Mixture.Transformation
        );
    }

    /// <summary>
    /// Its weight is that of its rows. The old estimate counts for 2p rows, and never for nothing, which keeps a
    /// component sound.
    /// </summary>
    private static Component Refit(Component old, double[][] points, double[] weights)
    {
        var size = weights.Sum();
        var prior = Math.Max(2.0 * old.Mean.Count, Memberships.Negligible * size);
        var members = Enumerable.Range(0, points.Length).Where(i => weights[i] > Memberships.Negligible).ToArray();
        var mass = prior + members.Sum(i => weights[i]);
        double[] mean =
        [
            .. old.Mean.Select((centre, j) => ((prior * centre) + members.Sum(i => weights[i] * points[i][j])) / mass),
        ];
        var scatter = old.Covariance.Select(line => line.Select(entry => entry * prior / mass).ToArray()).ToArray();
        foreach (var i in members)
        {
            AddSquare(scatter, points[i], mean, weights[i] / mass);
        }

        return new Component(Math.Max(size, Memberships.Negligible), mean, scatter)
        {
            Shares = old.Shares,
            Angles = old.Angles,
        };
    }

    private static void AddSquare(double[][] scatter, double[] point, double[] mean, double weight)
    {
        for (var j = 0; j < mean.Length; j++)
        {
            var step = weight * (point[j] - mean[j]);
            for (var k = 0; k <= j; k++)
            {
                scatter[k][j] = scatter[j][k] += step * (point[k] - mean[k]);
            }
        }
    }
}
