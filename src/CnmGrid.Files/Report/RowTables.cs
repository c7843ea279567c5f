using CnmGrid.Files.Results;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Files.Report;

/// <summary>The report's tables of clusters and rows.</summary>
internal static class RowTables
{
    public static void WriteClusters(Markup page, ResultDocument result)
    {
        var (headings, rows) = Narrative.ClusterTable(result);
        page.Add($"""<div class="scroll"><table><tr>""");
        Array.ForEach(headings, heading => page.Add($"""<th scope="col">{heading}</th>"""));
        foreach (var (g, row) in rows.Index())
        {
            page.Add($"""</tr><tr><th scope="row">{Plot.Swatch(g < result.ClusterCount ? g : -1)} {row[0]}</th>""");
            Array.ForEach(row[1..], cell => page.Add($"<td>{cell}</td>"));
        }

        page.Add($"</tr></table></div>");
    }

    public static void WritePlain(Markup page, TextTable table)
    {
        page.Add($"""<p>{table.Caption}.</p><div class="scroll"><table><tr>""");
        Array.ForEach(table.Headings, heading => page.Add($"""<th scope="col">{heading}</th>"""));
        foreach (var row in table.Rows)
        {
            page.Add($"""</tr><tr><th scope="row">{row[0]}</th>""");
            Array.ForEach(row[1..], cell => page.Add($"<td>{cell}</td>"));
        }

        page.Add($"</tr></table></div>");
    }

    /// <summary>The farthest rows, each with the columns that are most surprising given its other values.</summary>
    public static void WriteFarthest(Markup page, ResultDocument result, RowPicks picks)
    {
        var rows = result.Outliers > 0 ? picks.Farthest : [.. picks.Farthest.Take(5)];
        var labelled = rows.Any(row => row.Label.Length > 0);
        var p = result.Data.Columns.Count;
        var scale = result.Transformation;
        var precisions = rows.Select(row => row.Prediction.Nearest)
            .Distinct()
            .ToDictionary(
                g => g,
                g =>
                    Matrix<double>
                        .Build.Dense(p, p, (j, k) => result.Best.Components[g].Covariance[j][k])
                        .Cholesky()
                        .Solve(Matrix<double>.Build.DenseIdentity(p))
            );
        page.Add($"""<div class="scroll"><table><tr><th scope="col">Row</th>""");
        if (labelled)
        {
            page.Add($"""<th scope="col" class="words">{Wording.Shorten(picks.LabelColumn, 40)}</th>""");
        }

        page.Add(
            $"""<th scope="col">Cluster</th><th scope="col">Distance</th>"""
                + $"""<th scope="col" class="words">What is unusual</th>"""
        );
        foreach (var row in rows)
        {
            // With precision P, column j given the others has variance 1 / Pjj, and lies (P(x − μ))j / Pjj above its
            // expectation.
            var g = row.Prediction.Nearest;
            var cluster = result.ClusterOf(g);
            var precision = precisions[row.Prediction.Nearest];
            var pull =
                precision
                * Vector<double>.Build.Dense(p, j => scale.Apply(j, row.Values[j]) - result.Best.Components[g].Mean[j]);
            var ranked = Enumerable
                .Range(0, p)
                .Select(j => (Index: j, Surprise: Math.Abs(pull[j]) / Math.Sqrt(precision[j, j])))
                .OrderByDescending(c => c.Surprise)
                .ToList();
            page.Add($"""</tr><tr><th scope="row">{row.Number}</th>""");
            if (labelled)
            {
                page.Add($"""<td class="words">{Wording.Shorten(row.Label, 40)}</td>""");
            }

            page.Add(
                $"""<td>{(row.Prediction.Cluster < 0 ? "noise, near " : "")}{Plot.Swatch(cluster)} {cluster + 1}</td>"""
                    + $"""<td>{Beside(row.Prediction.Distance, 1, 1)}</td><td class="words prose">"""
            );
            foreach (
                var (j, _) in ranked
                    .Take(3)
                    .Where((c, rank) => rank == 0 || c.Surprise > Math.Max(2.5, 0.6 * ranked[0].Surprise))
            )
            {
                var value = row.Values[j];
                var expected = scale.Invert(j, scale.Apply(j, value) - (pull[j] / precision[j, j]));
                var deviation = 1 / Math.Sqrt(precision[j, j]) / (scale[j]?.Slope(expected) ?? 1);
                page.Add($"<div><b>{Wording.Shorten(result.Data.Columns[j], 40)}</b> is {value:G10}, ")
                    .Add(
                        $"against {Beside(expected, deviation)} ± " + $"{Beside(deviation, deviation)} expected</div>"
                    );
            }

            page.Add($"</td>");
        }

        page.Add(
                $"""</tr></table></div><p class="note">Distance is the Mahalanobis distance from the """
                    + $"""cluster's good rows. """
            )
            .Add($"An expected value takes the row's other columns into account. rows.csv has every row.</p>");
    }

    public static void WriteAgreement(Markup page, Agreement truth, ResultDocument result)
    {
        page.Add(
                $"<p>{Names.Count(truth.Misallocated, "row")} misallocated; "
                    + $"adjusted Rand index {truth.AdjustedRandIndex:0.000}.</p>"
            )
            .Add($"""<div class="scroll"><table><tr><th scope="col">{Wording.Shorten(truth.Column, 60)}</th>""");
        WriteHeadings(page, result, int.MaxValue);
        foreach (var (name, counts) in truth.Classes.Zip(truth.Confusion).Take(100))
        {
            page.Add($"""</tr><tr><th scope="row">{Wording.Shorten(name, 60)}</th>""");
            foreach (var count in counts)
            {
                page.Add($"<td>{count:N0}</td>");
            }
        }

        page.Add($"</tr></table></div>");
    }

    public static void WriteHeadings(Markup page, ResultDocument result, int most)
    {
        foreach (var (g, name) in Narrative.ClusterNames(result).Take(most).Index())
        {
            page.Add($"""<th scope="col">{Plot.Swatch(g < result.ClusterCount ? g : -1)} {name}</th>""");
        }
    }

    /// <summary>A value to the precision that its deviation warrants.</summary>
    public static string Beside(double value, double deviation, int digits = 2)
    {
        if (!(deviation > 0))
        {
            return Wording.Number(value);
        }

        var decimals = Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(deviation))) + (digits == 1 ? 1 : 0);
        return decimals > 8 || Math.Abs(value) >= 1e12
            ? Wording.Number(value)
            : value.ToString($"N{decimals}", System.Globalization.CultureInfo.InvariantCulture);
    }
}
