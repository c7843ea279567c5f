namespace CnmGrid.Reports.Pages;

/// <summary>A component as it is seen in a plane.</summary>
/// <param name="A">
/// With <paramref name="B"/> and <paramref name="C"/>, the Cholesky factor of its covariance, which carries a circle
/// onto its ellipse.
/// </param>
internal sealed record FlatNormal(double Weight, double X, double Y, double A, double B, double C)
{
    public static FlatNormal Of(ComponentEntry component, Projection x, Projection y)
    {
        var a = Math.Sqrt(x.Covariance(x, component));
        var b = x.Covariance(y, component) / a;
        return new FlatNormal(
            component.Weight,
            x.Of(component.Mean),
            y.Of(component.Mean),
            a,
            b,
            Math.Sqrt(Math.Max(1e-12 * b * b, y.Covariance(y, component) - (b * b)))
        );
    }

    public double Density(double x, double y)
    {
        var u = (x - X) / A;
        var v = (y - Y - (B * u)) / C;
        return Weight * PortableMath.Exp(-0.5 * ((u * u) + (v * v))) / (2 * Math.PI * A * C);
    }

    public (double X, double Y) At(double radius, double angle) =>
        (X + (radius * A * Math.Cos(angle)), Y + (radius * ((B * Math.Cos(angle)) + (C * Math.Sin(angle)))));
}

/// <summary>The line about the densest 95% of a cluster in a plane.</summary>
internal static class Outline
{
    /// <summary>The radius that holds 95% of a normal distribution in a plane.</summary>
    public const double Radius = 2.4477;

    private const double Held = 0.95;
    private const int Steps = 90;

    /// <summary>
    /// One ellipse for one component. For several, the short pieces of a contour of their joint density.
    /// </summary>
    public static List<(double X, double Y)[]> Of(IReadOnlyList<FlatNormal> parts)
    {
        if (parts is [var only])
        {
            return
            [
                [.. Enumerable.Range(0, 65).Select(i => only.At(Radius, i * Math.PI / 32))],
            ];
        }

        var rim = parts
            .SelectMany(part => Enumerable.Range(0, 32).Select(i => part.At(1.4 * Radius, i * Math.PI / 16)))
            .ToList();
        double[] Span(IEnumerable<double> values)
        {
            var low = values.Min();
            var step = (values.Max() - low) / Steps;
            return [.. Enumerable.Range(0, Steps + 1).Select(i => low + (i * step))];
        }

        var xs = Span(rim.Select(point => point.X));
        var ys = Span(rim.Select(point => point.Y));
        var heights = Array.ConvertAll(xs, x => Heights(parts, x, ys));
        var level = Level(heights);
        var crossings = new List<(double X, double Y)>();
        for (var i = 0; i < Steps; i++)
        {
            for (var j = 0; j < Steps; j++)
            {
                // The contour enters and leaves a square of the grid where an edge passes the level.
                ReadOnlySpan<(int I, int J)> corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1), (i, j)];
                for (var edge = 0; edge < 4; edge++)
                {
                    var (a, b) = (corners[edge], corners[edge + 1]);
                    if (heights[a.I][a.J] < level != heights[b.I][b.J] < level)
                    {
                        var share = (level - heights[a.I][a.J]) / (heights[b.I][b.J] - heights[a.I][a.J]);
                        crossings.Add(
                            (xs[a.I] + (share * (xs[b.I] - xs[a.I])), ys[a.J] + (share * (ys[b.J] - ys[a.J])))
                        );
                    }
                }
            }
        }

        return [.. crossings.Chunk(2)];
    }

    private static double[] Heights(IReadOnlyList<FlatNormal> parts, double x, double[] ys)
    {
        var heights = new double[ys.Length];
        foreach (var part in parts)
        {
            for (var j = 0; j < ys.Length; j++)
            {
                heights[j] += part.Density(x, ys[j]);
            }
        }

        return heights;
    }

    private static double Level(double[][] heights)
    {
        double[] all = [.. heights.SelectMany(line => line)];
        Sorting.Sort(all, weights: null, all.Length);
        Array.Reverse(all);
        var left = Held * all.Sum();
        return Array.Find(all, height => (left -= height) <= 0);
    }
}
