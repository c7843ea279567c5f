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

    private static Fence Around(int column, double[] values, ICurve curve)
    {
        // Tied values were spread over their intervals.
        var (least, most) = curve is TieScale scale
            ? (scale.Round(values[0]), scale.Round(values[^1]))
            : (values[0], values[^1]);
        var reach = Math.Max(most - least, curve is TieScale ? TieScale.LeastWideGap : 0);
        return new Fence(column, least - reach, most + reach);
    }
}
