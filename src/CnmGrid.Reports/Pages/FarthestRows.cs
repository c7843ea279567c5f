using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Reports.Pages;

internal static class FarthestRows
{
    /// <summary>Where no row is flagged, only a few are worth a look.</summary>
    private const int ListedUnflagged = 5;

    public static List<FarthestRow> Of(ResultDocument result, RowPicks picks)
    {
        var rows = result.Outliers > 0 ? picks.Farthest : [.. picks.Farthest.Take(ListedUnflagged)];
        var p = result.Data.Columns.Count;
        Matrix<double> Precision(int g) =>
            Matrix<double>
                .Build.Dense(p, p, (j, k) => result.Best.Components[g].Covariance[j][k])
                .Cholesky()
                .Solve(Matrix<double>.Build.DenseIdentity(p));
        var precisions = rows.Select(row => row.Prediction.Nearest).Distinct().ToDictionary(g => g, Precision);
        return
        [
            .. rows.Select(row => new FarthestRow(
                row.Number,
                Wording.Shorten(row.Label, 40),
                result.ClusterSet.ClusterOf(row.Prediction.Nearest) + 1,
                Unusual(result, row, precisions[row.Prediction.Nearest])
            )),
        ];
    }

    /// <summary>
    /// With precision P, column j given the others has variance 1 / Pjj, and lies (P(x − μ))j / Pjj above its
    /// expectation.
    /// </summary>
    private static string Unusual(ResultDocument result, PickedRow row, Matrix<double> precision)
    {
        var scale = result.Transformation;
        var mean = result.Best.Components[row.Prediction.Nearest].Mean;
        var pull = precision * Vector<double>.Build.Dense(mean.Count, j => scale.Apply(j, row.Modelled[j]) - mean[j]);
        var ranked = Enumerable
            .Range(0, mean.Count)
            .Select(j => (Index: j, Surprise: Math.Abs(pull[j]) / Math.Sqrt(precision[j, j])))
            .OrderByDescending(c => c.Surprise)
            .ToList();
        string Describe(int j)
        {
            var value = row.Modelled[j];
            var expected = scale.Invert(j, scale.Apply(j, value) - (pull[j] / precision[j, j]));
            var deviation = 1 / Math.Sqrt(precision[j, j]) / (scale[j]?.Slope(expected) ?? 1);
            return FormattableString.Invariant(
                $"{Wording.Shorten(result.Data.Columns[j], 40)} is {value:G10}, against {RowTables.Beside(expected, deviation)} ± {RowTables.Beside(deviation, deviation)} expected"
            );
        }

        return string.Join(
            "; ",
            ranked
                .Take(3)
                .Where((c, rank) => rank == 0 || c.Surprise > Math.Max(2.5, 0.6 * ranked[0].Surprise))
                .Select(c => Describe(c.Index))
        );
    }
}
