namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// Tells the tiles of a flat shape, such as a bar or a disc, from clusters. A cluster's rows thin out in tails, and a
/// tile's rows stop at an edge. So a tile's kurtosis (Mardia, 1970) falls short of a normal's.
/// </summary>
internal static class Flatness
{
    /// <summary>The evidence that some components are flat, in standard errors. It is 0 if they have tails.</summary>
    public static double Of(Memberships members, IReadOnlyList<int> components)
    {
        var columns = members.Mixture.Columns;
        if (columns == 0 || components.Count == 0)
        {
            return 0;
        }

        var points = members.Points();
        var weights = WithoutBackground(members, points);
        var measured = components
            .Select(g => Kurtosis(members, g, points, weights))
            .Where(each => each.Rows >= Limits.FewestRows && double.IsFinite(each.Ratio))
            .ToList();
        var rows = measured.Sum(each => each.Rows);
        var shortfall = measured.Sum(each => each.Rows * (1 - each.Ratio)) / rows;
        var error = Math.Sqrt(8 / (columns * (columns + 2) * Math.Min(rows, RowSamples.LumpyRows)));
        return shortfall > 0 ? shortfall / error : 0;
    }

    /// <summary>The rows' weights. Rows of the background would pass for tails.</summary>
    private static double[] WithoutBackground(Memberships members, double[][] points)
    {
        if (members.Mixture.Noise is not { } noise)
        {
            return members.Weights;
        }

        var onOwnScale = new Mixture(members.Mixture.Components, noise);
        return [.. points.Zip(members.Weights, (point, weight) => weight * onOwnScale.Predict(point).GoodProbability)];
    }

    /// <summary>A component's rows, and their kurtosis over that of so many normal rows.</summary>
    private static (double Rows, double Ratio) Kurtosis(Memberships members, int g, double[][] points, double[] weights)
    {
        var (shape, p) = (members.Mixture.ShapeOf(g), members.Mixture.Columns);
        var scratch = new double[p];
        double rows = 0,
            distances = 0,
            squares = 0;
        for (var i = 0; i < points.Length; i++)
        {
            if (members.Probabilities[i][g] > Memberships.Negligible)
            {
                var weight = weights[i] * members.Probabilities[i][g];
                var delta = shape.SquaredDistance(points[i].AsSpan(0, p), scratch);
                rows += weight;
                distances += weight * delta;
                squares += weight * delta * delta;
            }
        }

        var ofNormal = (p + 2.0) / p * (rows - 1) / (rows + 1);
        return (rows, rows * squares / (distances * distances) / ofNormal);
    }
}
