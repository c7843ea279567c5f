namespace CnmGrid.Mixtures.Data;

/// <summary>A column's place, spread and precision, none of which a gross outlier moves.</summary>
/// <param name="Spread">A robust standard deviation: the interquartile range over 1.349, or the mean deviation where that is zero.</param>
/// <param name="Gap">The smallest step between two of its values, h.</param>
internal readonly record struct ColumnProfile(double Median, double Spread, double Gap)
{
    public static ColumnProfile Of(ReadOnlySpan<double> column)
    {
        var sorted = column.ToArray();
        Array.Sort(sorted);
        var (n, gap, deviation) = (sorted.Length, sorted[^1] - sorted[0], 0.0);
        var median = sorted[n / 2];
        for (var i = 0; i < n; i++)
        {
            // 0.1 + 0.2 and 0.3 are one recorded value.
            var step = i == 0 ? 0 : sorted[i] - sorted[i - 1];
            gap = step > 1e-15 * Math.Abs(sorted[i]) ? Math.Min(gap, step) : gap;
            deviation += Math.Abs(sorted[i] - median);
        }

        var range = sorted[n - 1 - (n / 4)] - sorted[n / 4];
        return new ColumnProfile(median, range >= gap ? range / 1.349 : 1.253 * deviation / n, gap);
    }
}
