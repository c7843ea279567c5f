namespace CnmGrid.Mixtures.Searching;

/// <summary>Proposes transformations for a table. None depends on the size of a column's unit.</summary>
internal sealed class Powers
{
    /// <summary>On a rating scale or a small count, a curve would only stretch the gaps between the values.</summary>
    private const int LeastDistinct = 20;

    /// <summary>
    /// A column in which one value has a larger share than this is a pile, whose shape no power mends.
    /// </summary>
    private const double MostTiedShare = 1.0 / 3;

    /// <summary>Over a smaller ratio of its ends, every curve is as good as straight.</summary>
    private const double LeastRatio = 1.05;

    /// <summary>
    /// A column that reaches 0 gets an origin as far below its least value as this share of its rows lie above.
    /// </summary>
    /// <remarks>With the origin any closer, the likelihood could grow without bound on the least value alone.</remarks>
    private const double ShareNearOrigin = 0.1;

    /// <summary>
    /// Where a curve stretches values, it is followed this many times beyond the data, which makes such rows plainly
    /// far.
    /// </summary>
    private const double StretchedExtent = 1000;

    /// <summary>
    /// Where it squeezes them, it is followed only to about where the next clean row could fall, so that it hides no
    /// error.
    /// </summary>
    private const double SqueezedExtent = 1.25;

    /// <summary>Tukey's ladder. 1 comes first, so that it wins a tie.</summary>
    private static readonly double[] Ladder = [1, 0.5, 0, -0.5, -1, 2];

    private readonly DataSet _data;
    private readonly Range?[] _ranges;

    public Powers(DataSet data)
    {
        _data = data;
        _ranges =
        [
            .. Enumerable
                .Range(0, data.Columns.Count)
                .Select(j => data.Types[j].IsOrdinal ? null : RangeOf(ValueCounts.Of(data, j))),
        ];
    }

    /// <summary>
    /// Logarithms of all the columns at once straighten products of columns, which no choice by single columns would
    /// find.
    /// </summary>
    public Transformation Logarithms() =>
        Transformation.Of(Transform.Log, _ranges.Select(range => range?.Least >= 0 ? range.Curve(0) : null));

    /// <summary>
    /// For each column, the power under which it is most nearly normal within each of a mixture's components.
    /// </summary>
    public Transformation Within(Mixture mixture)
    {
        var rows = _data.SomeRows(RowSamples.ManyRows);
        var members = new Memberships(mixture, _data, rows, CancellationToken.None);
        double[][] weights =
        [
            .. members.Probabilities.Zip(members.Weights, (probabilities, weight) =>
                Array.ConvertAll(probabilities, probability => probability * weight)
            ),
        ];
        return Transformation.Of(
            Transform.Power,
            _ranges.Select(
                (range, j) =>
                    range is null ? null : BestCurve(range, [.. rows.Select(row => _data.Column(j)[row])], weights)
            )
        );
    }

    private static Range? RangeOf(ValueCounts column)
    {
        if (column.Values.Length < LeastDistinct || column.Counts.Max() > MostTiedShare * column.Total)
        {
            return null;
        }

        // The room below a pile at the least value holds at least as many rows again, so that the pile is not a spike
        // there.
        var least = column.Values[0];
        var near = column.Beyond(Math.Max(ShareNearOrigin * column.Total, 2 * column.Counts[0]));
        var origin = least > 0 ? 0 : least - (near - least);
        var range = new Range(origin, least, column.Beyond(column.Total / 2), column.Values[^1]);
        return origin < least && range.Most - origin > LeastRatio * (least - origin) ? range : null;
    }

    /// <param name="weights">Each value's weight in each component.</param>
    private ColumnTransform? BestCurve(Range range, double[] values, double[][] weights)
    {
        // The rows in hand may be a sample, so the price of a parameter is scaled down with their likelihood.
        // It also grows with the number of columns, of which some would otherwise get a curve by chance.
        var price =
            ((0.5 * PortableMath.Log(_data.Mass)) + PortableMath.Log(_ranges.Length)) * values.Length / _data.Rows;
        var best = Ladder.MaxBy(power => LogLikelihood(range.Curve(power), values, weights) - (power == 1 ? 0 : price));
        return best == 1 ? null : range.Curve(best);
    }

    /// <summary>Of one column under a normal for each component, with the Jacobian, and up to a constant.</summary>
    private static double LogLikelihood(ColumnTransform curve, double[] values, double[][] weights)
    {
        var parts = new WeightedSpread[weights[0].Length];
        var logJacobian = 0.0;
        for (var i = 0; i < values.Length; i++)
        {
            if (double.IsNaN(values[i]))
            {
                continue;
            }

            var (curved, logSlope) = (curve.Apply(values[i]), curve.LogSlope(values[i]));
            for (var g = 0; g < parts.Length; g++)
            {
                parts[g].Add(curved, weights[i][g]);
                logJacobian += weights[i][g] * logSlope;
            }
        }

        // Each variance is steadied by one row's worth of the pooled one, or a component on tied values would decide
        // alone.
        var pooled = parts.Sum(part => part.Squares) / parts.Sum(part => part.Size);

        return logJacobian
            - (0.5 * parts.Sum(part => part.Size * PortableMath.Log((part.Squares + pooled) / (part.Size + 1))));
    }

    private sealed record Range(double Origin, double Least, double Median, double Most)
    {
        public ColumnTransform Curve(double power)
        {
            var below = power < 1 ? StretchedExtent : SqueezedExtent;
            var above = power < 1 ? SqueezedExtent : StretchedExtent;
            return new ColumnTransform(
                power,
                Origin,
                Median,
                Origin + ((Least - Origin) / below),
                Origin + ((Most - Origin) * above)
            );
        }
    }
}
