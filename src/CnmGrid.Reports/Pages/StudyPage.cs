using System.Text;

namespace CnmGrid.Reports.Pages;

/// <summary>A study's report.html: its tables, with a column for each family.</summary>
internal static class StudyPage
{
    public static void Write(StudyDocument document, string inputName, Stream output)
    {
        var study = document.Study;
        var page = new Markup();
        ReportPage.WriteHead(page, $"Simulation study {inputName}");
        page.Add(
                $"<h1>{Wording.Count(study.Replications, "replication")} of "
                    + $"{Wording.Count(study.Settings.Count, "setting")}, fitted with {study.Structure}</h1>"
            )
            .Add(
                $"<p>Each figure is followed by its Monte Carlo standard error. "
                    + $"mean2_1 is the mean of cluster 2 in column 1. "
            )
            .Add(
                $"A figure marked * rests on fewer replications, because some had no sound fit or nothing to measure; "
                    + $"tables.csv has the counts.</p>"
            );
        foreach (var warning in document.Warnings)
        {
            page.Add($"""<p class="warnings">{warning.Message}</p>""");
        }

        foreach (var scenario in document.Figures.GroupBy(figure => figure.Scenario))
        {
            page.Add(
                $"<h2>Scenario {scenario.Key}</h2>"
                    + $"<p>{Describe(study.Scenarios.First(one => one.Name == scenario.Key))}</p>"
            );
            WriteTable(page, "Rates", scenario.Where(figure => figure.Statistic == "rate"), study.Replications);
            WriteTable(page, "Bias", scenario.Where(figure => figure.Statistic == "bias"), study.Replications);
            WriteTable(
                page,
                "Standard deviation",
                scenario.Where(figure => figure.Statistic == "deviation"),
                study.Replications
            );
        }

        output.Write(Encoding.UTF8.GetBytes(page.Add($"</main></body></html>\n").ToString()));
    }

    private static string Describe(Scenario scenario)
    {
        static string List(double[] values) => string.Join(", ", values.Select(value => Wording.Number(value)));
        var clusters = scenario switch
        {
            { DegreesOfFreedom: { } degrees } =>
                $"Clusters from t distributions, with degrees of freedom {List(degrees)}.",
            { Alpha: { } alpha, Eta: { } eta } =>
                $"Contaminated clusters, with α of {List(alpha)} and η of {List(eta)}.",
            _ => "Normal clusters.",
        };
        return scenario.Replace is not { } replace
            ? clusters
            : $"{clusters} Outliers replace {Wording.Number(100 * replace.Share)}% of the rows, and are uniform "
                + $"between ({List(replace.Lower)}) and ({List(replace.Upper)}).";
    }

    private static void WriteTable(Markup page, string caption, IEnumerable<StudyFigure> figures, int replications)
    {
        var families = figures.Select(figure => figure.Family).Distinct().ToList();
        page.Add(
            $"""<div class="scroll"><table class="grid"><caption>{caption}</caption><tr><th scope="col">Measure</th>"""
                + $"""<th scope="col">Overlap</th><th scope="col">Rows</th>"""
        );
        families.ForEach(family => page.Add($"""<th scope="col">{family}</th>"""));
        foreach (
            var row in figures
                .GroupBy(figure => figure.Measure)
                .SelectMany(measure => measure.GroupBy(figure => (figure.Measure, figure.Overlap, figure.Rows)))
        )
        {
            page.Add(
                $"""</tr><tr><th scope="row">{row.Key.Measure}</th><td>{row.Key.Overlap}</td><td>{row.Key.Rows}</td>"""
            );
            foreach (var figure in families.Select(family => row.FirstOrDefault(figure => figure.Family == family)))
            {
                _ = figure is null
                    ? page.Add($"<td></td>")
                    : page.Add(
                        $"<td>{(figure.Replications < replications ? "* " : "")}{Math.Round(figure.Value, 3) + 0.0:0.000} <small>± {figure.Error:0.000}</small></td>"
                    );
            }
        }

        page.Add($"</tr></table></div>");
    }
}
