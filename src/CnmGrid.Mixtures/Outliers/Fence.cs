namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// The values of a column beyond which a row is an outlier, whatever the mixture says. A curve can draw such a value
/// in.
/// </summary>
/// <param name="Column">Its index among the numeric columns.</param>
internal sealed record Fence(int Column, double Low, double High)
{
    /// <summary>A whole range beyond the fitted rows, for each column that has a curve or a scale.</summary>
    /// <remarks>
    /// A long tail puts one row that far out by chance, but hardly two. So the fences allow for such tails, unless that would spare two rows.
    /// </remarks>
    /// <param name="setAside">The table's other rows.</param>
    public static List<Fence> Around(DataSet fitted, Transformation transformation, IEnumerable<double[]> setAside)
    {
        var columns = Enumerable.Range(0, fitted.Columns.Count).Where(column => transformation[column] is not null);
        var fences = columns
            .Select(column => Around(column, ValueCounts.Of(fitted, column).Values, transformation[column]!))
            .ToList();
        var spared = setAside.Count(row =>
            fences.Exists(fence => fence.Near.Excludes(row)) && !fences.Exists(fence => fence.Far.Excludes(row))
        );
        return fences.ConvertAll(fence => spared > 1 ? fence.Near : fence.Far);
    }

    public bool Excludes(ReadOnlySpan<double> row) => row[Column] < Low || row[Column] > High;

    /// <summary>The far one is also a third of the range of the logarithms beyond the largest value.</summary>
    private static (Fence Near, Fence Far) Around(int column, double[] values, ICurve scale)
    {
        // Tied values were spread over their intervals.
        var (least, most) = scale is TieScale ties
            ? (ties.Round(values[0]), ties.Round(values[^1]))
            : (values[0], values[^1]);
        var reach = Math.Max(most - least, scale is TieScale ? TieScale.LeastWideGap : 0);
        var near = new Fence(column, least - reach, most + reach);
        if (scale is not ColumnTransform curve)
        {
            return (near, near);
        }

        var ratio = (most - curve.Origin) / Math.Max(least - curve.Origin, curve.Lowest - curve.Origin);
        var alongTail = curve.Origin + ((most - curve.Origin) * PortableMath.Exp(PortableMath.Log(ratio) / 3));
        return (near, near with { High = Math.Max(near.High, alongTail) });
    }
}
