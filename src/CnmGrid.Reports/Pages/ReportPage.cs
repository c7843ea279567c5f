using System.Text;

namespace CnmGrid.Reports.Pages;

/// <summary>
/// report.html: one page with no script and nothing to fetch, so it works offline and is safe to forward.
/// </summary>
/// <remarks>It leads with what was found. The paper's terms wait for the technical part.</remarks>
internal sealed class ReportPage(
    ResultDocument result,
    ClusterCharts charts,
    IReadOnlyList<FarthestRow> farthest,
    RowTallies tallies,
    string inputName
)
{
    public const string FileName = "report.html";

    public const string SecurityPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

    private const int MostCrossTables = 3;

    private readonly Markup _page = new();

    public static void WriteHead(Markup page, string subject) =>
        page.Add($"""<!doctype html><html lang="en"><head><meta charset="utf-8">""")
            .Add($"""<meta name="viewport" content="width=device-width, initial-scale=1">""")
            .Add(
                $"""<meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">"""
                    + $"""<link rel="icon" href="data:,">"""
            )
            .Add($"<title>{subject}</title><style>")
            .AddTrusted(Markup.Resource("plot.css") + Markup.Resource("report.css"))
            .Add($"""</style></head><body><main><p class="subject">{subject}</p>""");

    /// <summary>A titled list, unless it is empty.</summary>
    public static void WriteList(Markup page, string style, string title, IReadOnlyCollection<string> items)
    {
        if (items.Count > 0)
        {
            page.Add($"""<section class="{style}"><h2>{title}</h2><ul>""");
            foreach (var item in items)
            {
                page.Add($"<li>{item}</li>");
            }

            page.Add($"</ul></section>");
        }
    }

    public static void WriteFoot(Markup page, SearchRequest options, string inputName, Stream output)
    {
        page.Add($"<h2>To reproduce this</h2><pre>{CommandText.For(options, inputName)}</pre></main>")
            .Add($"<footer>Made with CnmGrid, by the method of Punzo and McNicholas (2016).</footer></body></html>\n");
        output.Write(Encoding.UTF8.GetBytes(page.ToString()));
    }

    public static string Subject(string inputName) =>
        $"Clusters and outliers in {(inputName == "-" ? "standard input" : inputName)}";

    /// <param name="changes">For a rerun, what differs from the earlier result.</param>
    public void Write(IReadOnlyCollection<string> changes, Stream output)
    {
        WriteHead(_page, Subject(inputName));
        WriteAnswer();
        WriteList(_page, "changes", "Since the earlier result", changes);
        WriteList(_page, "warnings", "Warnings", result.Warnings);
        WriteClusters();
        _page
            .Add($"<h2>{(result.Outliers > 0 ? "The worst outliers" : "The farthest rows")}</h2>")
            .AddTrusted(
                result.Outliers > 0
                    ? ""
                    : "<p>No row is flagged as an outlier. These lie farthest from their clusters.</p>"
            );
        RowTables.WriteFarthestRows(_page, farthest);
        if (result.Clusters.Count > 1)
        {
            WriteDifferences();
            _page.Add($"<h2>How sure each row is</h2>");
            RowTables.WriteSureness(_page, result, tallies);
        }

        WriteAlternatives();
        WriteTechnicalPart();
        WriteFoot(_page, result.Options, inputName, output);
    }

    private void WriteAnswer()
    {
        _page.Add($"""<h1>{Voice.Of(result).Answer}</h1><ul class="clusters">""");
        foreach (var (k, cluster) in Findings.Clusters(result).Index())
        {
            _page.Add(
                $"<li>{Plot.Swatch(k < result.Clusters.Count ? k : -1)} <b>{cluster.Name}</b>: {cluster.Size}. "
                    + $"{cluster.Traits}</li>"
            );
        }

        _page.Add($"</ul><p>{string.Join(' ', Findings.Sureness(result, tallies.UnsureRows))}</p>");
    }

    private void WriteClusters()
    {
        _page.Add($"<h2>The clusters</h2>");
        charts.Write(_page);
        if (result.Data.IncompleteRows is not null)
        {
            _page.Add(
                $"""<p class="note">A missing value is drawn at its expectation, which is nearer the cluster's """
                    + $"""centre than the true one tends to be.</p>"""
            );
        }

        if (result.Data.TotalWeight is not null)
        {
            _page.Add(
                $"""<p class="note">Marks and counts are of the table's rows. """
                    + $"""The clusters' weights follow the rows' weights.</p>"""
            );
        }
    }

    private void WriteDifferences()
    {
        _page.Add($"<h2>What sets the clusters apart</h2>");
        ProfileCharts.WritePlot(_page, result);
        ProfileCharts.WriteHeatMap(_page, result);
        LevelCharts.WritePlot(_page, result);
        if (result.Data.Modelled.Count > 1)
        {
            ProfileCharts.WriteScores(_page, result);
        }

        if (Findings.IdleColumns(result) is { } idle)
        {
            _page.Add($"<p>{idle}</p>");
        }

        if (tallies.CrossTables is [_, ..] tables)
        {
            _page
                .Add($"<section><h2>Against the other columns</h2><p>These were not used to find the clusters. ")
                .Add($"A link of 0 is no more than chance, and at 1 either tells the other.</p>");
            tables.Take(MostCrossTables).ToList().ForEach(table => RowTables.WriteCrossTable(_page, result, table));
            _page.Add($"</section>");
        }

        if (result.Truth is { } truth)
        {
            _page.Add($"<h2>Against the known classes</h2>");
            RowTables.WriteAgreement(_page, truth, result);
        }
    }

    private void WriteAlternatives()
    {
        if (Findings.Alternatives(result) is not [_, ..] alternatives)
        {
            return;
        }

        _page.Add(
            $"<h2>Other answers</h2><p>The same search gives each of these at once. "
                + $"Name your own folder of results, or on a server the search's id.</p><ul>"
        );
        foreach (var other in alternatives)
        {
            _page.Add(
                $"<li>{Wording.Count(other.Clusters, "cluster")} ({other.Remark}): "
                    + $"<code>{CommandText.ToChoose(inputName, other.Clusters)}</code></li>"
            );
        }

        _page.Add($"</ul>");
        if (result.ClusterSet.Tree.Count > 1)
        {
            MergeTree.Write(_page, result);
        }
    }

    private void WriteTechnicalPart()
    {
        var best = result.Best;
        _page
            .Add($"""<section class="technical"><h2>Technical details</h2>""")
            .Add(
                $"<p>Of {Wording.Count(result.Grid.Count, "model")}, the {(result.IsChosen ? "chosen one" : "best")} is "
            )
            .Add(
                $"<b>{best.Cell.ToString()}</b> ({Narrative.Meaning(result)}), with {result.Criterion.Label} "
                    + $"{best.Score:N1}."
            );
        if (result.Ranked.Skip(1).FirstOrDefault() is { Score: { } score } rival)
        {
            var (place, side) = result.IsChosen ? ("The best is", "ahead") : ("Next comes", "behind");
            _page.Add($" {place} {rival.Title}, {Math.Abs(score - best.Score):N1} {side}.");
        }

        _page.Add($" {string.Join(' ', Narrative.Method(result))}</p>");
        if (result.Data.Types is not null || result.Data.Labels is not null)
        {
            _page.Add($"<p>{Findings.ColumnsUsed(result.Data)}.</p>");
        }

        var (headings, rows) = Narrative.ComponentTable(result);
        RowTables.WritePlain(_page, new TextTable("The model's parts", headings, rows));
        _page.Add($"<h3>The clusters in figures</h3>");
        ProfileCharts.WriteTable(_page, result);
        LevelCharts.WriteTable(_page, result);
        if (result.Bootstrap is { } bootstrap)
        {
            _page.Add(
                $"<h3>How far to trust it</h3><p>{BootstrapTables.Lead(bootstrap)} rows.csv says how often each "
                    + $"row is flagged.</p>"
            );
            foreach (var table in BootstrapTables.Tables(result, bootstrap))
            {
                RowTables.WritePlain(_page, table);
            }
        }

        _page.Add($"<h3>How the model was chosen</h3>");
        GridCharts.WriteCurves(_page, result);
        _page.Add($"<h3>The whole grid</h3>");
        GridCharts.WriteTable(_page, result);
        _page.Add($"</section>");
    }
}
