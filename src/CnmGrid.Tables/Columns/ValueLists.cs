using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// Tells values that come from a list, as prices and loan terms do, from rounded measurements. Each value of a list is
/// common or rare for reasons of its own, so the dips between them would pass for valleys.
/// </summary>
internal static class ValueLists
{
    /// <summary>Chance puts one run in five this many standard errors off a bell.</summary>
    private const double RoughErrors = 1.25;

    /// <summary>
    /// The logarithm of a bell is a parabola, so its third differences are 0. Most runs of four values of a measurement
    /// come near that, even among clusters and piles. Most of a list's do not.
    /// </summary>
    /// <param name="copies">How often each row comes, in the mean. Copies make the counts rough too.</param>
    public static bool IsList(ValueCounts column, Lazy<double> copies)
    {
        var (values, counts) = (column.Values, column.Counts);
        double GapAbove(int k) => k >= 0 && k + 1 < values.Length ? values[k + 1] - values[k] : double.PositiveInfinity;
        double Height(int k) => PortableMath.Log(counts[k] / Math.Min(GapAbove(k - 1), GapAbove(k)));
        double Variance(int k) => (copies.Value / counts[k]) + (1 / RowSamples.LumpyRows);
        bool IsOffBell(int k)
        {
            var difference = Height(k) - (3 * Height(k + 1)) + (3 * Height(k + 2)) - Height(k + 3);
            var variance = Variance(k) + (9 * Variance(k + 1)) + (9 * Variance(k + 2)) + Variance(k + 3);
            return Math.Abs(difference) > RoughErrors * Math.Sqrt(variance);
        }

        // One pile among values that seldom repeat makes no list.
        var runs = values.Length - 3;
        return runs > 0
            && TextColumns.AreLevels(values.Length - 1, column.Total - counts.Max())
            && 2 * Enumerable.Range(0, runs).Count(IsOffBell) > runs;
    }
}
