using System.Text;
using CnmGrid.Files.Results;

namespace CnmGrid.Files.Report;

/// <summary>
/// report.html: one page with no script and nothing to fetch, so it works offline and is safe to forward.
/// </summary>
internal static class ReportPage
{
    public const string FileName = "report.html";

    public const string SecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    public static void Write(ResultDocument result, RowPicks picks, DataSet data, string inputName, Stream output)
    {
        var page = new Markup();
        WriteHead(page, $"Clusters and outliers in {(inputName == "-" ? "standard input" : inputName)}");
        WriteAnswer(page, result);

        page.Add($"<h2>The clusters</h2>");
        new ClusterCharts(result, picks, data).Write(page);
        page.AddTrusted(
                result.Data.IncompleteRows is null
                    ? ""
                    : """<p class="note">A missing value is drawn at its expectation, which is nearer the cluster's """
                        + """centre than the true one tends to be.</p>"""
            )
            .AddTrusted(
                result.Data.TotalWeight is null
                    ? ""
                    : """<p class="note">Marks and counts are of the table's rows. """
                        + """The clusters' weights follow the rows' weights.</p>"""
            );
        RowTables.WriteClusters(page, result);
        page.Add($"<h2>Cluster profiles</h2>");
        Profiles.Write(page, result);

        page.Add($"<h2>{(result.Outliers > 0 ? "The worst outliers" : "The farthest rows")}</h2>");
        page.AddTrusted(
            result.Outliers > 0
                ? ""
                : "<p>The model flags no row as an outlier. These lie farthest from their clusters.</p>"
        );
        RowTables.WriteFarthest(page, result, picks);
        if (result.Truth is { } truth)
        {
            page.Add($"<h2>Against the known classes</h2>");
            RowTables.WriteAgreement(page, truth, result);
        }

        if (result.Bootstrap is { } bootstrap)
        {
            page.Add(
                $"<h2>How far to trust it</h2><p>{BootstrapTables.Lead(bootstrap)} rows.csv says how often each "
                    + $"row is flagged.</p>"
            );
            foreach (var table in BootstrapTables.Tables(result, bootstrap))
            {
                RowTables.WritePlain(page, table);
            }
        }

        page.Add($"<h2>How the model was chosen</h2>");
        GridCharts.WriteCurves(page, result);
        page.Add($"<h2>The whole grid</h2>");
        GridCharts.WriteTable(page, result);
        page.Add($"<h2>To reproduce this</h2><pre>{CommandLine.For(result.Options, inputName)}</pre></main>")
            .Add($"<footer>Made with CnmGrid, by the method of Punzo and McNicholas (2016).</footer></body></html>\n");
        output.Write(Encoding.UTF8.GetBytes(page.ToString()));
    }

    public static void WriteHead(Markup page, string subject)
    {
        using var style = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
        page.Add(
                $"""<!doctype html><html lang="en"><head><meta charset="utf-8">"""
                    + $"""<meta name="viewport" content="width=device-width, initial-scale=1">"""
            )
            .Add(
                $"""<meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">"""
                    + $"""<link rel="icon" href="data:,">"""
            )
            .Add($"<title>{subject}</title><style>")
            .AddTrusted(style.ReadToEnd())
            .Add($"""</style></head><body><main><p class="subject">{subject}</p>""");
    }

    private static void WriteAnswer(Markup page, ResultDocument result)
    {
        var best = result.Best;
        var label = result.Criterion.Label;
        var doubts = result.Analysis is null ? [] : AnalysisWords.Doubts(result.Analysis);
        page.Add($"<h1>{Narrative.Answer(result)}</h1>");
        foreach (var doubt in doubts)
        {
            page.Add($"<p>{doubt}</p>");
        }

        page.Add(
                $"<p>Of {Names.Count(result.Grid.Count, "model")}, the {(result.IsChosen ? "chosen one" : "best")} is "
            )
            .Add($"<b>{best.Cell.ToString()}</b> ({Narrative.Meaning(best.Cell)}), with {label} {best.Score:N1}.");
        if (result.Ranked.Skip(1).FirstOrDefault() is { Score: { } score } rival)
        {
            var (place, side) = result.IsChosen ? ("The best is", "ahead") : ("Next comes", "behind");
            page.Add($" {place} {rival.Title}, {Math.Abs(score - best.Score):N1} {side}.");
        }

        foreach (var sentence in result.Analysis is null ? [] : AnalysisWords.Method(result, result.Analysis))
        {
            page.Add($" {sentence}");
        }

        page.Add($"</p>");
        if (result.Warnings.Count > 0)
        {
            page.Add($"""<section class="warnings"><h2>Warnings</h2><ul>""");
            foreach (var warning in result.Warnings)
            {
                page.Add($"<li>{warning}</li>");
            }

            page.Add($"</ul></section>");
        }
    }
}
