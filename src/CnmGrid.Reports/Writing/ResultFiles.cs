using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Reruns;

namespace CnmGrid.Reports.Writing;

/// <summary>Writes a search's files. result.json comes last, so that it is never newer than those beside it.</summary>
internal static class ResultFiles
{
    public static void Write(LoadedTable input, SearchRequest request, SearchResult result, Destination to)
    {
        var document = ResultDocument.Create(input, request, result);
        var isSampled = input.Data.SampleOf is not null;
        var fitted = isSampled ? null : new FittedRows(input.Data, input.UsedRows, result.OutlierFrequencies);
        var rows = new RowsFile(input, document, new ModelAnswers(document, input.Schema, fitted));
        var picks = new RowPicks(document, new Constants(document.Data, input.Table.Names));
        var tallies = new RowTallies(document, rows.Carried.Others);
        var recount = isSampled || document.Data.Constants is not null ? new Recount(document) : null;
        var changes = WriteRows(rows, document, to, recount, picks, tallies);
        document = recount?.Applied() ?? document;
        var charts = new ClusterCharts(document, picks, input.Data);
        var farthest = FarthestRows.Of(document, picks);
        new ReportPage(document, charts, farthest, tallies, to.InputName).Write(
            changes,
            to.Create(ReportPage.FileName)
        );
        if (to.HasOverview)
        {
            ResultJson.Write(
                Findings.Overview(document, tallies.UnsureRows) with
                {
                    FarthestRows = farthest,
                    Plots = [.. charts.Plots.Select(plot => plot.ToFile())],
                },
                to.Create(Overview.FileName)
            );
        }

        ResultJson.Write(Baseline.Of(document, input.Data), to.Create(Baseline.FileName), indented: false);
        ResultJson.Write(document, to.Create(ResultDocument.FileName));
    }

    /// <summary>
    /// Writes rows.csv, and for a rerun changes.json. Returns the sentences on what changed, if anything did.
    /// </summary>
    public static IReadOnlyList<string> WriteRows(
        RowsFile rows,
        IStoredResult result,
        Destination to,
        Recount? recount = null,
        params IRowWatcher[] watchers
    )
    {
        var format = result.Options.Output.RowsFormat;
        var comparison = to.Earlier is null ? null : new RowComparison(to.Earlier, result, rows.Names);
        rows.Write(
            to.Create(format.FileName),
            format,
            [.. watchers, .. new IRowWatcher?[] { recount, comparison }.OfType<IRowWatcher>()]
        );
        if (comparison?.Finish(recount?.Applied() ?? result) is not { } changes)
        {
            return [];
        }

        ResultJson.Write(changes, to.Create(Changes.FileName));
        return changes.Same ? [] : changes.Sentences;
    }
}
