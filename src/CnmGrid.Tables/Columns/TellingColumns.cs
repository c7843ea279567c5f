using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// Picks the columns of a very wide table that carry its clusters. Such a column has two lumps of its own, or follows
/// a factor that many columns share.
/// </summary>
internal static class TellingColumns
{
    /// <summary>The factors are found among at most this many rows, at a cost that grows with their square.</summary>
    private const int MostRows = 400;

    private const int MostFactors = 10;

    /// <summary>The best cut of a normal column explains 2/π of its variance, give or take this over √n.</summary>
    private const double CutError = 0.35;

    /// <returns>Their places in the list.</returns>
    public static HashSet<int> Pick(IReadOnlyList<double[]> columns, int count)
    {
        var n = Math.Min(MostRows, columns[0].Length);
        var standard = ParallelLoop.Map(columns.Count, j => Standardised(columns[j], n));

        // The greatest of so many normal errors is about √(2 ln p). A cut's own law has a longer tail.
        var bar = (2 / Math.PI) + ((1 + Math.Sqrt(2 * PortableMath.Log(columns.Count))) * CutError / Math.Sqrt(n));
        var lumps = Array.ConvertAll(standard, Lumpiness);
        var picked = Enumerable
            .Range(0, lumps.Length)
            .Where(j => lumps[j] > bar)
            .OrderByDescending(j => lumps[j])
            .Take(count / 2)
            .ToHashSet();

        // Each factor gets places in proportion to its strength, so the picked columns keep the table's shape.
        var factors = Factors(standard);
        var queues = factors.ConvertAll(factor => new Queue<int>(
            Enumerable.Range(0, standard.Length).OrderByDescending(j => Math.Abs(Sums.Dot(standard[j], factor.Scores)))
        ));
        var places = new int[factors.Count];
        while (picked.Count < count)
        {
            var next = Enumerable.Range(0, places.Length).MaxBy(k => factors[k].Strength / (places[k] + 0.5));
            places[next] += picked.Add(queues[next].Dequeue()) ? 1 : 0;
        }

        return picked;
    }

    /// <summary>
    /// Some rows of a column, with a mean of 0 and a variance of 1. A gap is 0, and a far value is drawn in.
    /// </summary>
    private static double[] Standardised(double[] column, int rows)
    {
        double[] values = [.. Enumerable.Range(0, rows).Select(i => column[(long)i * column.Length / rows])];
        if (ColumnRoles.Distinct(values, 2) < 2)
        {
            return new double[rows];
        }

        var scale = ColumnScale.Of(values);
        var spread = new WeightedSpread();
        foreach (ref var value in values.AsSpan())
        {
            value = scale.DrawnIn(value);
            spread.Add(value, 1);
        }

        return Array.ConvertAll(values, value =>
            double.IsNaN(value) ? 0 : (value - spread.Mean) / Math.Sqrt(spread.Squares / rows)
        );
    }

    /// <summary>
    /// The share of its variance that the best cut explains. Ties would pass for lumps, so with many it is 0.
    /// </summary>
    private static double Lumpiness(double[] standard)
    {
        var n = standard.Length;
        double[] sorted = [.. standard.Order()];
        var (sum, best) = (0.0, 0.0);
        for (var below = 1; below < n; below++)
        {
            sum += sorted[below - 1];
            best = Math.Max(best, sum * sum / below / (n - below));
        }

        return ColumnRoles.Distinct(sorted, n) > n / 2 ? best : 0;
    }

    /// <summary>The rows' scores on each factor that is stronger than chance makes one, and on at least one.</summary>
    private static List<(double[] Scores, double Strength)> Factors(double[][] standard)
    {
        var (n, p) = (standard[0].Length, standard.Length);
        var rows = ParallelLoop.Map(n, i => Array.ConvertAll(standard, column => column[i]));
        var products = ParallelLoop.Map(n, i =>
            rows[..(i + 1)].Select(other => Sums.Dot(rows[i], other) / n).ToArray()
        );
        var eigen = Matrix<double>
            .Build.Dense(n, n, (i, k) => products[Math.Max(i, k)][Math.Min(i, k)])
            .Evd(Symmetricity.Symmetric);

        // The edge of the law of Marchenko and Pastur.
        var root = 1 + Math.Sqrt((double)p / n);
        return
        [
            .. Enumerable
                .Range(1, Math.Min(MostFactors, n))
                .TakeWhile(rank => rank == 1 || eigen.EigenValues[n - rank].Real > root * root)
                .Select(rank =>
                    (eigen.EigenVectors.Column(n - rank).ToArray(), eigen.EigenValues[n - rank].Real - (root * root))
                ),
        ];
    }
}
