using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Reruns;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Writing;

/// <summary>Writes a search's files. result.json comes last, so that it is never newer than those beside it.</summary>
internal static class ResultFiles
{
    /// <returns>What result.json holds.</returns>
    public static ResultDocument Write(LoadedTable input, SearchRequest request, SearchResult result, Destination to)
    {
        var document = ResultDocument.Create(input, request, result);
        var fitted = input.Data.SampleOf is null ? new FittedRows(input, result.OutlierFrequencies) : null;
        var pass = new FittedPass(input.Table, input.Schema, document, fitted);
        var (picks, tallies) = (pass.Picks, pass.Counts);
        RowComparison? comparison = null;

        // A rerun matches each row with the earlier result's, which only one reader can do.
        if (
            to is { Passes: { } passes, Earlier: null }
            && input.Shards is { } shards
            && request.Output.RowsFormat.Joins
        )
        {
            passes.Run(pass, shards);
        }
        else
        {
            comparison = WriteRows(pass.File, document, to, pass.Watchers);
        }

        document = pass.Recount?.Applied() ?? document;
        var changes = WriteChanges(comparison, document, to);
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
        return document;
    }

    /// <summary>Writes all the rows here. For a rerun, it returns how they compare with the earlier result's.</summary>
    /// <exception cref="InputException">They are not the rows that were searched.</exception>
    public static RowComparison? WriteRows(
        RowsFile rows,
        IStoredResult result,
        Destination to,
        params IRowWatcher[] watchers
    )
    {
        var format = result.Options.Output.RowsFormat;
        var comparison = to.Earlier is null ? null : new RowComparison(to.Earlier, result, rows.Names);
        var scored = rows.Write(
                to.Create(format.FileName),
                format,
                comparison is null ? watchers : [.. watchers, comparison],
                Shard.Whole
            )
            .Sum();
        return scored == result.Answers().Sum(group => group.Answer.Data.Rows) ? comparison : throw RowsFile.Changed();
    }

    /// <summary>Writes a rerun's changes.json. Returns the sentences on what changed, if anything did.</summary>
    public static IReadOnlyList<string> WriteChanges(RowComparison? comparison, IStoredResult result, Destination to)
    {
        if (comparison?.Finish(result) is not { } changes)
        {
            return [];
        }

        ResultJson.Write(changes, to.Create(Changes.FileName));
        return changes.Same ? [] : changes.Sentences;
    }
}
