using CnmGrid.Mixtures.Models;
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
        var mixture = result.ToMixture();
        Matrix<double>? Precision(int g) =>
            p == 0
                ? null
                : Matrix<double>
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
                row.Slip
                    ?? Unusual([
                        .. OfNumbers(result, row, precisions[row.Prediction.Nearest]),
                        .. OfOthers(result, row, mixture.Laws[row.Prediction.Nearest]),
                    ])
            )),
        ];
    }

    private static string Unusual(List<(double Surprise, Func<string> Text)> values)
    {
        var ranked = values.OrderByDescending(value => value.Surprise).ToList();
        return string.Join(
            "; ",
            ranked
                .Take(3)
                .Where((value, rank) => rank == 0 || value.Surprise > Math.Max(2.5, 0.6 * ranked[0].Surprise))
                .Select(value => value.Text())
        );
    }

    private static string Describe(ColumnLaw law, ColumnType column, double value)
    {
        var name = Wording.Shorten(column.Name, 40);
        if (law is LevelLaw levels)
        {
            var share = Wording.Percent(levels.Shares[(int)value]);
            return $"{name} is {Wording.Shorten(column.TextOf(value), 40)}, as in {share} of such rows";
        }

        var period = column.Period!.Value;
        var angle = AngleProfile.Show(period * Turns.Forward(value / period), period);
        return $"{name} is {angle}, against {AngleProfile.Show(law.Mode, period)} expected";
    }

    /// <summary>Each surprise is in deviations of a normal whose density is as low.</summary>
    private static IEnumerable<(double Surprise, Func<string> Text)> OfOthers(
        ResultDocument result,
        PickedRow row,
        ColumnLaws laws
    )
    {
        var p = result.Data.Columns.Count;
        return from law in laws.Laws.Index()
            let value = row.Values[p + law.Index]
            where !double.IsNaN(value)
            select (
                Math.Sqrt(laws.Strain(law.Index, value)),
                (Func<string>)(() => Describe(law.Item, result.Data.Modelled[p + law.Index], value))
            );
    }

    /// <summary>
    /// With precision P, column j given the others has variance 1 / Pjj, and lies (P(x − μ))j / Pjj above its
    /// expectation.
    /// </summary>
    private static IEnumerable<(double Surprise, Func<string> Text)> OfNumbers(
        ResultDocument result,
        PickedRow row,
        Matrix<double>? precision
    )
    {
        if (precision is null)
        {
            return [];
        }

        var scale = result.Transformation;
        var mean = result.Best.Components[row.Prediction.Nearest].Mean;
        var pull = precision * Vector<double>.Build.Dense(mean.Count, j => scale.Apply(j, row.Modelled[j]) - mean[j]);

        string Describe(int j)
        {
            var value = row.Modelled[j];
            var expected = scale.Invert(j, scale.Apply(j, value) - (pull[j] / precision[j, j]));
            var deviation = 1 / Math.Sqrt(precision[j, j]) / (scale[j]?.Slope(expected) ?? 1);
            if (result.Data.Modelled[j] is { Levels: not null } rating)
            {
                return $"{Wording.Shorten(rating.Name, 40)} is {rating.TextOf(value)}, against {rating.TextOf(expected)} expected";
            }

            return FormattableString.Invariant(
                $"{Wording.Shorten(result.Data.Shown(result.Data.Columns[j]), 40)} is {value:G10}, against {RowTables.Beside(expected, deviation)} ± {RowTables.Beside(deviation, deviation)} expected"
            );
        }

        return mean.Select(
            (_, j) => (Math.Abs(pull[j]) / Math.Sqrt(precision[j, j]), (Func<string>)(() => Describe(j)))
        );
    }
}
