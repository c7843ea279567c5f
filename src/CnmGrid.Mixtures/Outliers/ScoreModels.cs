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

    public static ScoreModel Of(Mixture mixture) => Of(mixture.Components, Share, mixture);

    /// <summary>The same after one step of EM on some of the rows.</summary>
    /// <param name="rowsShare">The share of the table that they stand for.</param>
    public static ScoreModel Refitted(Memberships rows, double rowsShare)
    {
        var mixture = rows.Mixture;
        var points = rows.Points();
        var refitted = mixture.Components.Select(
            (component, g) =>
                Refit(
                    component,
                    points,
                    [.. rows.Probabilities.Zip(rows.Weights, (probabilities, weight) => probabilities[g] * weight)],
                    rows.Weights.Sum()
                )
        );
        return Of([.. refitted], Share / rowsShare, mixture);
    }

    /// <summary>The old estimate counts for 2p rows, which keeps a small component sound.</summary>
    private static Component Refit(Component old, double[][] points, double[] weights, double total)
    {
        var p = old.Mean.Count;
        var prior = 2.0 * p;
        var size = weights.Sum();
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

        return new Component(Math.Max(size, Memberships.Negligible) / total, mean, scatter)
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

    private static ScoreModel Of(IReadOnlyList<Component> components, double share, Mixture mixture)
    {
        var largest = components.OrderByDescending(component => component.Weight).ToList();
        var kept = largest.TakeWhile((_, g) => largest.Take(g).Sum(component => component.Weight) < share).ToList();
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
            ]
        );
    }
}
