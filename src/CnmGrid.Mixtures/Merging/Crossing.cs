namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// The direction that parts two components best (Anderson and Bahadur, 1962). Along it one's centre is at 0 and the
/// other's at 1.
/// </summary>
/// <remarks>
/// It passes over the category that parts them most. So components that differ in one category alone are not apart,
/// however cleanly it cuts them.
/// </remarks>
internal sealed class Crossing
{
    /// <summary>Null if they have one centre in the numeric columns.</summary>
    private readonly Line? _line;
    private readonly double _lineWeight;

    /// <summary>
    /// The categories and angles, each with its index in a row. The weights of all the parts sum to 1.
    /// </summary>
    private readonly (int Column, Contrast Contrast, double Weight)[] _others;

    public Crossing(Mixture mixture, int start, int end)
    {
        _line = Line.Between(mixture, start, end);
        var others = (
            from law in mixture.Laws[start].Laws.Index()
            let contrast = law.Item.ContrastWith(mixture.Laws[end].Laws[law.Index])
            where contrast is not null
            let weight = 1 / (contrast.FromVariance + contrast.ToVariance + (2 * VarianceOfStep(contrast.Step)))
            orderby weight descending
            select (Column: mixture.Columns + law.Index, Contrast: contrast, Weight: weight)
        ).ToList();
        var passedOver = 0.0;
        if (others.FindIndex(other => other.Contrast.Step > 0) is >= 0 and var strongest)
        {
            passedOver = others[strongest].Weight;
            others.RemoveAt(strongest);
        }

        var (lineFrom, lineTo) = (_line?.FromDeviation ?? 0, _line?.ToDeviation ?? 0);
        _lineWeight = _line is null ? 0 : 1 / _line.Variance;
        var total = _lineWeight + others.Sum(other => other.Weight);
        _lineWeight /= total;
        Distance = Math.Sqrt(total + passedOver);
        var isTied =
            mixture
                .Transformation.Scales.Select(
                    (scale, j) => scale is null ? 0 : _line?.ShareOf(j, mixture.Components[end]) ?? 0
                )
                .Sum() > 0.5;
        Basis =
            passedOver > total ? Basis.OneCategory
            : others.Where(other => other.Contrast.Step > 0).Sum(other => other.Weight) > total / 2 ? Basis.Levels
            : isTied ? Basis.Ties
            : Basis.Numbers;
        _others = [.. others.Select(other => other with { Weight = other.Weight / total })];
        Step = _others.Select(other => other.Weight * other.Contrast.Step).DefaultIfEmpty().Max();
        double Deviation(double ofLine, Func<Contrast, double> variance) =>
            Math.Sqrt(
                (_lineWeight * _lineWeight * ofLine * ofLine)
                    + _others.Sum(other => other.Weight * other.Weight * variance(other.Contrast))
                    + VarianceOfStep(Step)
            );
        Deviations =
            _others.Length == 0
                ? (lineFrom, lineTo)
                : (
                    Deviation(lineFrom, contrast => contrast.FromVariance),
                    Deviation(lineTo, contrast => contrast.ToVariance)
                );
        Spread = _others.Length == 0 ? _line?.Spread ?? double.MaxValue : Deviations.From + Deviations.To;
    }

    /// <summary>The components' standard deviations along it.</summary>
    public (double From, double To) Deviations { get; }

    /// <summary>Their sum.</summary>
    public double Spread { get; }

    /// <summary>
    /// The distance between the centres, over the sum of the standard deviations. Two equal normals have a valley above
    /// 1.
    /// </summary>
    public double Separation => 1 / Spread;

    /// <summary>
    /// Much the same with no category passed over. It counts the same columns for every pair, so pairs can be compared.
    /// </summary>
    public double Distance { get; }

    /// <summary>
    /// The longest step that a change of level makes. Each row is spread over it, or the gaps between tied rows would
    /// pass for valleys.
    /// </summary>
    public double Step { get; }

    public Basis Basis { get; }

    /// <summary>See <see cref="Line.Turn"/>. Where categories or angles take part, it is not measured and is 0.</summary>
    public double Turn => _others.Length == 0 ? _line?.Turn ?? 0 : 0;

    /// <summary>By the values that the row has. NaN if none of them tells.</summary>
    public double PlaceOf(double[] point)
    {
        var place = _line?.PlaceOf(point) ?? 0;
        if (_others.Length == 0)
        {
            return place;
        }

        place *= _lineWeight;
        var present = _lineWeight;
        foreach (var (column, contrast, weight) in _others)
        {
            if (!double.IsNaN(point[column]))
            {
                place += weight * contrast.PlaceOf(point[column]);
                present += weight;
            }
        }

        return place / present;
    }

    private static double VarianceOfStep(double step) => step * step / 12;
}
