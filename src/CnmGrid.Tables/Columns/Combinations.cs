using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// Finds columns that are exact linear combinations of earlier ones, which would make every full covariance singular.
/// </summary>
internal static class Combinations
{
    private const double Exact = 1e-6;

    /// <summary>
    /// Each such column with the earlier ones that it is made of. The columns are complete, and none is constant.
    /// </summary>
    public static List<(int Column, int[] Sources)> Find(
        IReadOnlyList<double[]> columns,
        CancellationToken cancellation
    )
    {
        var n = columns[0].Length;
        var p = columns.Count;
        var found = new List<(int, int[])>();
        if (n <= p || p < 2)
        {
            return found;
        }

        // A relation holds whatever each row is multiplied by. Shrinking far rows keeps one gross outlier from faking
        // it.
        var count = Math.Min(n, Math.Max(2000, 3 * p));
        var rows = Enumerable.Range(0, count).Select(i => (int)((long)i * n / count)).ToArray();
        var scales = columns.Select(column => ColumnScale.Of([.. rows.Select(i => column[i])])).ToArray();
        double Scaled(int j, int i) =>
            (columns[j][i] - scales[j].Median) / (scales[j].Spread > 0 ? scales[j].Spread : 1);
        var shrink = rows.Select(i => 1 / Math.Max(1, Enumerable.Range(0, p).Max(j => Math.Abs(Scaled(j, i)))))
            .ToArray();

        // Gram-Schmidt, keeping each basis vector's recipe in terms of the columns; the last entry is the constant's.
        var basis = new List<(double[] Vector, double[] Recipe)>();
        for (var j = -1; j < p; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            var vector = rows.Select((row, i) => shrink[i] * (j < 0 ? 1 : Scaled(j, row))).ToArray();
            var recipe = new double[p + 1];
            recipe[j < 0 ? p : j] = 1;
            var before = Math.Sqrt(Sums.Dot(vector, vector));
            foreach (var (other, made) in basis)
            {
                var along = Sums.Dot(vector, other);
                Sums.AddScaled(vector, other, -along);
                Sums.AddScaled(recipe, made, -along);
            }

            var left = Math.Sqrt(Sums.Dot(vector, vector));
            if (left > Exact * before)
            {
                basis.Add(([.. vector.Select(v => v / left)], [.. recipe.Select(v => v / left)]));
                continue;
            }

            var terms = Enumerable.Range(0, j + 1).Where(k => Math.Abs(recipe[k]) > Exact).ToArray();
            bool Holds(int i) =>
                Math.Abs(recipe[p] + terms.Sum(k => recipe[k] * Scaled(k, i)))
                <= 100 * Exact * (1 + terms.Sum(k => Math.Abs(Scaled(k, i))));
            if (terms.Length > 1 && Enumerable.Range(0, n).All(Holds))
            {
                found.Add((j, terms[..^1]));
            }
        }

        return found;
    }
}
