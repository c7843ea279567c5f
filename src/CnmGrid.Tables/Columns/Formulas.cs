namespace CnmGrid.Tables.Columns;

/// <summary>Finds columns of numbers that were computed from others. Their rows lie on a curve, which attracts components.</summary>
internal static class Formulas
{
    /// <summary>Every three columns are tried for a product, so there must be few.</summary>
    private const int MostFactors = 40;

    /// <summary>Rounding moves a product by this share at most, in all but the smallest rows.</summary>
    private const double Rounding = 0.005;
    private const double LeastExactShare = 0.95;

    /// <summary>Two other columns whose product, times a constant, is this one.</summary>
    public static string? ProductOf(ColumnValues column, IReadOnlyList<ColumnValues> numeric)
    {
        var others = numeric.Count > MostFactors ? [] : numeric.Where(other => other != column).ToArray();
        var pair = others
            .SelectMany((a, k) => others.Take(k).Select(b => (First: b, Second: a)))
            .FirstOrDefault(each =>
                MayBeProduct(column.Values, each.First.Values, each.Second.Values)
                && IsProduct(column.Values, each.First.Values, each.Second.Values)
            );
        return pair.First is null
            ? null
            : $"a multiple of {Wording.Quote(pair.First.Column.Name)} times {Wording.Quote(pair.Second.Column.Name)}";
    }

    /// <summary>A few rows turn nearly every pair away: over a third of their ratios must be like the one before.</summary>
    private static bool MayBeProduct(double[] product, double[] first, double[] second)
    {
        var count = Math.Min(3 * Restatements.LeastTelling, product.Length);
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
            var count = Math.Min(Restatements.MostRows, product.Length);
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
