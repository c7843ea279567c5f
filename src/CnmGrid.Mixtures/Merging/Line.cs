namespace CnmGrid.Mixtures.Merging;

/// <summary>The part of a <see cref="Crossing"/> that lies in the numeric columns.</summary>
internal sealed record Line(double[] Start, double[] Direction, double FromDeviation, double ToDeviation)
{
    /// <summary>
    /// The best direction is Fisher's for some blend of the two covariances. These blends come close enough to it.
    /// </summary>
    private static readonly double[] Blends = [0.1, 0.3, 0.5, 0.7, 0.9];

    public double Spread => FromDeviation + ToDeviation;

    /// <summary>The sum of the two components' variances along it.</summary>
    public double Variance => (FromDeviation * FromDeviation) + (ToDeviation * ToDeviation);

    /// <summary>
    /// Each component has its own best direction to the other. This is the sine of the angle between those: 0 if they
    /// have one shape, and near 1 where thin tiles follow a bend.
    /// </summary>
    public double Turn { get; private init; }

    /// <summary>Null if the two components have one centre.</summary>
    public static Line? Between(Mixture mixture, int from, int to)
    {
        double[] start = [.. mixture.Components[from].Mean];
        double[] end = [.. mixture.Components[to].Mean];
        var (first, second) = (Ellipsoid.Packed(mixture.Components[from]), Ellipsoid.Packed(mixture.Components[to]));
        Ellipsoid? Blended(double blend)
        {
            var blended = new double[first.Length];
            Sums.AddScaled(blended, first, blend);
            Sums.AddScaled(blended, second, 1 - blend);
            return Ellipsoid.Of(start, blended);
        }

        Line? BestFor(Ellipsoid? shape)
        {
            var direction = new double[start.Length];
            var length = shape?.SquaredDistance(end, direction) ?? 0;
            if (shape is null || !(length > 0))
            {
                return null;
            }

            shape.WhitenedToPull(direction);
            direction = Array.ConvertAll(direction, part => part / length);
            return new Line(start, direction, DeviationAlong(direction, first), DeviationAlong(direction, second));
        }

        if (first.AsSpan().SequenceEqual(second))
        {
            return BestFor(mixture.ShapeOf(from));
        }

        var lines = Blends.Select(Blended).Select(BestFor).OfType<Line>().ToList();
        if (lines.MinBy(line => line.Spread) is not { } best)
        {
            return null;
        }

        // The outer blends stand for the two components.
        return best with
        {
            Turn = SineBetween(lines[0], lines[^1], [first, second]),
        };
    }

    /// <summary>One column's part of the way. The parts sum to 1.</summary>
    public double ShareOf(int column, Component end) => (end.Mean[column] - Start[column]) * Direction[column];

    public double PlaceOf(double[] point)
    {
        var place = 0.0;
        for (var j = 0; j < Start.Length; j++)
        {
            place += (point[j] - Start[j]) * Direction[j];
        }

        return place;
    }

    /// <summary>The angle's cosine is the correlation of the rows' places along the two directions.</summary>
    private static double SineBetween(Line one, Line other, double[][] covariances)
    {
        double[] sum = [.. one.Direction.Zip(other.Direction, (a, b) => a + b)];
        var ofSum = covariances.Sum(packed => VarianceAlong(sum, packed));
        var covariance = (ofSum - one.Variance - other.Variance) / 2;
        var cosine = Math.Clamp(covariance / Math.Sqrt(one.Variance * other.Variance), 0, 1);
        return Math.Sqrt(1 - (cosine * cosine));
    }

    private static double DeviationAlong(double[] direction, double[] packed) =>
        Math.Sqrt(VarianceAlong(direction, packed));

    private static double VarianceAlong(double[] direction, double[] packed)
    {
        var variance = 0.0;
        for (var j = 0; j < direction.Length; j++)
        {
            var before = Sums.Dot(packed.AsSpan(ClusterStack.At(j, 0), j), direction);
            variance += direction[j] * ((2 * before) + (packed[ClusterStack.At(j, j)] * direction[j]));
        }

        return variance;
    }
}
