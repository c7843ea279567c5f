using MathNet.Numerics.Distributions;

namespace CnmGrid.Mixtures.Data;

/// <summary>
/// The scale on which a count or a rating is modelled. Each of its values stands for an interval there, and the table's
/// rows are about standard normal.
/// </summary>
/// <remarks>It runs straight from knot to knot, and on beyond the ends, so a far value stays far.</remarks>
/// <param name="Knots">In the column's own units: the least value, and then the borders between values.</param>
/// <param name="Scores">Where each knot lies on the scale.</param>
/// <param name="Ratings">A rating's values, the last of which is also a knot. Null for a count.</param>
internal sealed record TieScale(double[] Knots, double[] Scores, double[]? Ratings = null) : ICurve
{
    /// <summary>Keeps every interval open, however little weight its value has.</summary>
    private const double LeastWidth = 1e-4;

    /// <summary>A count's knots lie this share of their value apart, once that is more than 1.</summary>
    private const double KnotGrowth = 0.1;

    /// <summary>Small counts skip a value or two by chance.</summary>
    public const double LeastWideGap = 3;

    /// <summary>The square root makes a Poisson count nearly normal, and the logarithm a long-tailed one.</summary>
    private static readonly double[] Powers = [1, 0.75, 0.5, 0.25, 0];

    internal bool IsValid =>
        Knots.Length > 1
        && Scores.Length == Knots.Length
        && Rises(Knots)
        && Rises(Scores)
        && (Ratings is null || Ratings.Length == Knots.Length - 1);

    /// <summary>
    /// A rating has only an order, so each value gets the slice of a normal that holds its share of the rows.
    /// A handful of rows beyond a wide gap may be errors, so they get no slice and stay far.
    /// </summary>
    public static TieScale OfRatings(ValueCounts column)
    {
        column = WithoutStrays(column);
        var values = column.Values;
        var cuts = Cuts(column);
        return new TieScale(
            [values[0], .. values.Zip(values.Skip(1), (value, next) => (value + next) / 2), values[^1]],
            [cuts[0] - Depth(cuts[0]), .. cuts, cuts[^1] + Depth(-cuts[^1])],
            values
        );
    }

    /// <summary>A count has a size too, so it takes the power under which it is most nearly normal.</summary>
    public static TieScale OfCounts(ValueCounts column)
    {
        // A value beyond a gap as wide as the rest of the column may be an error, which a curve must not draw in.
        var values = column.Values;
        var top = Array.IndexOf(values, column.Beyond(0.9 * column.Total));
        while (
            top < values.Length - 1
            && (top == 0 || values[top + 1] - values[top] <= Math.Max(values[top] - values[0], LeastWideGap))
        )
        {
            top++;
        }

        var cuts = Cuts(column).Take(top + 1).ToArray();
        var line = Powers.Select(power => Line.Through(power, values, cuts)).MinBy(each => (float)each.Misfit)!;
        List<double> knots = [values[0] + 0.5];
        while (knots[^1] < values[top])
        {
            knots.Add(knots[^1] + Math.Max(1, Math.Floor(KnotGrowth * knots[^1])));
        }

        var floor = line.At(knots[0]);
        double[] scores = [floor - (Depth(floor) * FloorSqueeze(column, knots, line)), .. knots.Select(line.At)];

        // The curve is flattest at its end, so beyond that it goes on at its mean slope.
        return new TieScale(
            [values[0], .. knots, (2 * knots[^1]) - values[0]],
            [.. scores, (2 * scores[^1]) - scores[0]]
        );
    }

    public double Apply(double value) => Interpolate(Knots, Scores, value);

    public double Invert(double transformed) => Interpolate(Scores, Knots, transformed);

    public double LogSlope(double value)
    {
        var piece = PieceOf(Knots, value);
        return PortableMath.Log((Scores[piece + 1] - Scores[piece]) / (Knots[piece + 1] - Knots[piece]));
    }

    /// <summary>
    /// What a value stands for on the scale. A floor, and a rating's ceiling, stand for all beyond them.
    /// </summary>
    public (double Low, double High) IntervalOf(double value)
    {
        var piece = PieceOf(Knots, value);
        var (low, high) = Ratings is null
            ? (Apply(value - 0.5), Apply(value + 0.5))
            : (Scores[piece], Scores[piece + 1]);
        return (
            piece == 0 ? double.NegativeInfinity : low,
            piece == Ratings?.Length - 1 ? double.PositiveInfinity : high
        );
    }

    /// <summary>The value for a standard normal's score. Those of the floor are drawn in to the floor's own depth.</summary>
    public double ValueOf(double score)
    {
        var squeeze = (Scores[1] - Scores[0]) / Depth(Scores[1]);
        return Invert(score < Scores[1] ? Scores[1] - (squeeze * (Scores[1] - score)) : score);
    }

    /// <summary>The count or the rating that would be recorded for a value in between.</summary>
    public double Round(double value) => Ratings?[PieceOf(Knots, value)] ?? Math.Max(Knots[0], Math.Round(value));

    /// <summary>Whether a value is on the scale. One beyond its ends, such as 55 among ratings of 1 to 5, is not.</summary>
    public bool Holds(double value) => value >= Knots[0] && (Ratings is null || value <= Knots[^1]);

    private static ValueCounts WithoutStrays(ValueCounts column)
    {
        var values = column.Values;
        var step = values.Zip(values.Skip(1), (value, next) => next - value).Min();
        var (low, high) = column.InnerRange(ClusterSize.LeastRows(column.Total), LeastWideGap * step);
        var kept = Array.IndexOf(values, low)..(Array.IndexOf(values, high) + 1);
        return new ValueCounts(values[kept], column.Counts[kept]);
    }

    /// <summary>The normal score above each value but the last.</summary>
    /// <remarks>They are rounded, because MathNet's last digits may differ between machines.</remarks>
    private static double[] Cuts(ValueCounts column)
    {
        var cuts = new double[column.Values.Length - 1];
        var below = 0.0;
        for (var k = 0; k < cuts.Length; k++)
        {
            below += column.Counts[k];
            var cut = Math.Round(Normal.InvCDF(0, 1, Math.Clamp(below / column.Total, 1e-9, 1 - 1e-9)), 5);
            cuts[k] = k == 0 ? cut : Math.Max(cut, cuts[k - 1] + LeastWidth);
        }

        return cuts;
    }

    /// <summary>
    /// The share of a normal's tail over which the floor's rows lie as densely as those beside them. Beside a tight
    /// cluster, the whole tail would be a wide component of its own.
    /// </summary>
    private static double FloorSqueeze(ValueCounts column, List<double> knots, Line line)
    {
        if (knots.Count < 2)
        {
            return 1;
        }

        // Their ratio is taken a standard error lower, so that neither chance nor a ripple squeezes a floor.
        var atFloor = column.Counts[0];
        var beside = column.Counts.Where((_, k) => k > 0 && column.Values[k] < knots[1]).Sum();
        var error = Math.Sqrt((1 / atFloor) + (1 / beside) + (2 / RowSamples.LumpyRows));
        var found = beside / atFloor / (1 + error);
        var expected = (Normal.CDF(0, 1, line.At(knots[1])) / Normal.CDF(0, 1, line.At(knots[0]))) - 1;
        return found > expected ? Math.Max(Math.Round(expected / found, 3), LeastWidth) : 1;
    }

    /// <summary>How far below a cut the normal's values below it lie, in the mean.</summary>
    private static double Depth(double cut) =>
        cut < -6 ? -1 / cut : Math.Round(cut + (Normal.PDF(0, 1, cut) / Normal.CDF(0, 1, cut)), 5);

    private static bool Rises(double[] values) =>
        values.All(double.IsFinite) && values.Zip(values.Skip(1)).All(pair => pair.First < pair.Second);

    private static int PieceOf(double[] knots, double value)
    {
        var found = Array.BinarySearch(knots, value);
        return Math.Clamp(found >= 0 ? found : ~found - 1, 0, knots.Length - 2);
    }

    private static double Interpolate(double[] from, double[] to, double value)
    {
        var k = PieceOf(from, value);
        return Math.Clamp(
            to[k] + ((value - from[k]) * (to[k + 1] - to[k]) / (from[k + 1] - from[k])),
            -Limits.Magnitude,
            Limits.Magnitude
        );
    }

    /// <summary>The cuts as a straight line in a power of the count, by weighted least squares.</summary>
    private sealed record Line(double Power, double Centre, double Level, double Slope, double Misfit)
    {
        public static Line Through(double power, double[] values, double[] cuts)
        {
            // A cut far out in a tail rests on few rows.
            var points = cuts.Select(
                    (cut, k) => (X: Curve(power, values[k] + 0.5), Y: cut, Weight: PortableMath.Exp(-0.4 * cut * cut))
                )
                .ToList();
            var total = points.Sum(point => point.Weight);
            var centre = points.Sum(point => point.Weight * point.X) / total;
            var level = points.Sum(point => point.Weight * point.Y) / total;
            var slope =
                cuts.Length == 1
                    ? 1 / (Curve(power, values[1] + 0.5) - centre)
                    : points.Sum(point => point.Weight * (point.X - centre) * (point.Y - level))
                        / points.Sum(point => point.Weight * (point.X - centre) * (point.X - centre));
            double Miss(double x, double y) => y - level - (slope * (x - centre));
            var misfit =
                cuts.Length < 3
                    ? 0
                    : points.Sum(point => point.Weight * Miss(point.X, point.Y) * Miss(point.X, point.Y));
            return new Line(power, centre, level, slope, misfit);
        }

        public double At(double value) => Level + (Slope * (Curve(Power, value) - Centre));

        /// <summary>
        /// The quarter makes the square root nearly exact for a Poisson count, however small its mean.
        /// </summary>
        private static double Curve(double power, double value) =>
            power == 0 ? PortableMath.Log(value + 0.25) : PortableMath.Exp(power * PortableMath.Log(value + 0.25));
    }
}
