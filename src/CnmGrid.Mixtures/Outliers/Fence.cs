namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// The values of a column beyond which a row is an outlier, whatever the mixture says. A curve can draw such a value
/// in.
/// </summary>
/// <param name="Column">Its index among the numeric columns.</param>
internal sealed record Fence(int Column, double Low, double High)
{
    /// <summary>A whole range beyond the fitted rows, for each column that has a curve or a scale.</summary>
    public static List<Fence> Around(DataSet fitted, Transformation transformation) =>
        [
            .. from column in Enumerable.Range(0, fitted.Columns.Count)
            where transformation[column] is not null
            select Around(column, ValueCounts.Of(fitted, column).Values, transformation[column]!),
        ];

    public bool Excludes(ReadOnlySpan<double> row) => row[Column] < Low || row[Column] > High;

    /// <summary>
    /// A long tail reaches further by chance, so there it is also a third of the range of the logarithms.
    /// </summary>
    private static Fence Around(int column, double[] values, ICurve scale)
    {
        var (least, most) = (values[0], values[^1]);
        if (scale is not ColumnTransform curve)
        {
            // The fitted values were spread over their intervals.
            (least, most) = (((TieScale)scale).Round(least), ((TieScale)scale).Round(most));
            var reach = Math.Max(most - least, TieScale.LeastWideGap);
            return new Fence(column, least - reach, most + reach);
        }
        var ratio = (most - curve.Origin) / Math.Max(least - curve.Origin, curve.Lowest - curve.Origin);
        var alongTail = curve.Origin + ((most - curve.Origin) * PortableMath.Exp(PortableMath.Log(ratio) / 3));
        return new Fence(column, least - (most - least), Math.Max(most + (most - least), alongTail));
    }
}
