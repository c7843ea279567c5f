using System.Buffers;

namespace CnmGrid.Mixtures.Data;

/// <summary>A column's place, spread and precision, none of which a gross outlier moves.</summary>
/// <param name="Spread">
/// A robust standard deviation: the interquartile range over 1.349, or the mean deviation where that is zero.
/// </param>
/// <param name="Gap">The smallest step between two of its values, h.</param>
internal readonly record struct ColumnScale(double Median, double Spread, double Gap)
{
    /// <summary>A normal's interquartile range, in standard deviations.</summary>
    public const double NormalQuartileRange = 1.349;

    /// <summary>
    /// A value this many spreads out counts for no more in other columns, so that an error stays in its own.
    /// </summary>
    public const double FarSpreads = 4;

    /// <summary>√(π/2): a normal's standard deviation over its mean deviation.</summary>
    private const double DeviationsPerMeanDeviation = 1.253;

    /// <summary>A few units in a double's last place.</summary>
    private const double RoundingError = 1e-15;

    /// <summary>A value in spreads from the median, drawn in to <see cref="FarSpreads"/>.</summary>
    public double DrawnIn(double value) => Math.Clamp((value - Median) / Spread, -FarSpreads, FarSpreads);

    /// <summary>Over the values that are there, each counted as its weight says.</summary>
    public static ColumnScale Of(ReadOnlySpan<double> column, double[]? weights = null)
    {
        // Fresh memory for each long column would cost as much as sorting it.
        var values = ArrayPool<double>.Shared.Rent(column.Length);
        var counts = weights?.ToArray();
        var n = 0;
        for (var i = 0; i < column.Length; i++)
        {
            values[n] = column[i];
            counts?[n] = counts[i];
            n += double.IsNaN(column[i]) || counts?[i] == 0 ? 0 : 1;
        }

        Sorting.Sort(values, counts, n);
        var mass = counts?.Take(n).Sum() ?? n;
        double Beyond(double share, bool fromTop)
        {
            if (counts is null)
            {
                return values[fromTop ? n - 1 - (int)(share * n) : (int)(share * n)];
            }

            var i = fromTop ? n - 1 : 0;
            var passed = 0.0;
            while ((passed += counts[i]) <= share * mass)
            {
                i += fromTop ? -1 : 1;
            }

            return values[i];
        }

        var median = Beyond(0.5, fromTop: false);
        var gap = values[n - 1] - values[0];
        var deviation = 0.0;
        for (var i = 0; i < n; i++)
        {
            // 0.1 + 0.2 and 0.3 are one recorded value.
            var step = i == 0 ? 0 : values[i] - values[i - 1];
            gap = step > RoundingError * Math.Abs(values[i]) ? Math.Min(gap, step) : gap;
            deviation += (counts?[i] ?? 1) * Math.Abs(values[i] - median);
        }

        var range = Beyond(0.25, fromTop: true) - Beyond(0.25, fromTop: false);
        ArrayPool<double>.Shared.Return(values);
        return new ColumnScale(
            median,
            range >= gap ? range / NormalQuartileRange : DeviationsPerMeanDeviation * deviation / mass,
            gap
        );
    }
}
