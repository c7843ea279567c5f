using CnmGrid.Mixtures.Data;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// Finds columns of numbers that were computed from others. Their rows lie on a curve, which attracts components.
/// </summary>
internal static class Formulas
{
    /// <summary>So many rows follow no formula by chance, and turn nearly every wrong one away.</summary>
    private const int FewRows = 3 * Restatements.LeastTelling;

    /// <summary>Every three columns are tried for a product, so there must be few.</summary>
    private const int MostFactors = 40;

    /// <summary>Rounding moves a product by this share at most, in all but the smallest rows.</summary>
    private const double Rounding = 0.005;
    private const double LeastExactShare = 0.95;

    /// <summary>What a column is of some others, in words. Null if it follows from none.</summary>
    public static string? Of(ColumnValues column, IReadOnlyList<ColumnValues> numeric)
    {
        var others = numeric.Where(other => other != column).ToArray();
        return CurveOf(column.Values, others)
            ?? (numeric.Count > MostFactors ? null : ProductOf(column.Values, others));
    }

    /// <summary>Another column that it only rises or only falls with, as its logarithm, rank or decile does.</summary>
    private static string? CurveOf(double[] column, ColumnValues[] others)
    {
        var source = Array.Find(others, other =>
            KeepsOrder(column, other.Values, Enumerable.Range(0, column.Length)) && IsCurve(column, other.Values)
        );
        return source is null ? null : $"a restatement of {Wording.Quote(source.Column.Name)}";
    }

    /// <summary>A column that is mostly one value marks its other rows as special, which the outlier score needs.</summary>
    private static bool IsCurve(double[] column, double[] source)
    {
        var present = column.Where(value => !double.IsNaN(value)).ToList();
        var commonest = present.CountBy(value => value).Max(level => level.Value);
        return present.Count - commonest >= Math.Max(FewRows, commonest)
            && KeepsOrder(column, source, Enumerable.Range(0, column.Length).OrderBy(i => source[i]));
    }

    /// <summary>
    /// Whether it moves only with the source from each of some rows to the next, and always the same way. No row may
    /// slip, since leaving the column out would hide that outlier.
    /// </summary>
    private static bool KeepsOrder(double[] column, double[] source, IEnumerable<int> rows)
    {
        var (last, way) = (-1, 0);
        foreach (var i in rows.Where(i => !double.IsNaN(column[i])))
        {
            if (double.IsNaN(source[i]))
            {
                return false;
            }

            if (last >= 0 && column[i] != column[last])
            {
                var step = Math.Sign(column[i] - column[last]) * Math.Sign(source[i] - source[last]);
                if (step == 0 || step == -way)
                {
                    return false;
                }

                way = step;
            }

            last = i;
        }

        return true;
    }

    /// <summary>Two other columns whose product, times a constant, is this one.</summary>
    private static string? ProductOf(double[] column, ColumnValues[] others)
    {
        var pair = others
            .SelectMany((a, k) => others.Take(k).Select(b => (First: b, Second: a)))
            .FirstOrDefault(each =>
                MayBeProduct(column, each.First.Values, each.Second.Values)
                && IsProduct(column, each.First.Values, each.Second.Values)
            );
        return pair.First is null
            ? null
            : $"a multiple of {Wording.Quote(pair.First.Column.Name)} times {Wording.Quote(pair.Second.Column.Name)}";
    }

    /// <summary>A few rows turn nearly every pair away: over a third of their ratios must be like the one before.</summary>
    private static bool MayBeProduct(double[] product, double[] first, double[] second)
    {
        var count = Math.Min(FewRows, product.Length);
        var (last, seen, alike) = (double.NaN, 0, 0);
        for (var k = 0; k < count; k++)
        {
            var i = (int)((long)k * product.Length / count);
            var ratio = product[i] / (first[i] * second[i]);
            if (double.IsNormal(ratio))
            {
                alike += Math.Abs((ratio / last) - 1) <= 2 * Rounding ? 1 : 0;
                (last, seen) = (ratio, seen + 1);
            }
        }

        return seen >= Restatements.LeastTelling && 3 * alike > seen;
    }

    private static bool IsProduct(double[] product, double[] first, double[] second)
    {
        double SteadyShare(Func<int, double> ratio)
        {
            var count = Math.Min(RowSamples.EnoughRows, product.Length);
            double[] ratios =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(k => ratio((int)((long)k * product.Length / count)))
                    .Where(double.IsNormal)
                    .Order(),
            ];
            var steady = ratios.Count(each => Math.Abs((each / ratios[ratios.Length / 2]) - 1) <= Rounding);
            return ratios.Length < Restatements.LeastTelling ? 0 : (double)steady / ratios.Length;
        }

        // A factor that hardly varies explains nothing.
        return SteadyShare(i => product[i] / (first[i] * second[i])) >= LeastExactShare
            && SteadyShare(i => product[i] / first[i]) < LeastExactShare
            && SteadyShare(i => product[i] / second[i]) < LeastExactShare;
    }
}
