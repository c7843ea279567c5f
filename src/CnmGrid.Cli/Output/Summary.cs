using CnmGrid.Files;
using CnmGrid.Files.Results;

namespace CnmGrid.Cli.Output;

/// <summary>A result for a person to read.</summary>
internal static class Summary
{
    /// <summary>
    /// Prints the result in a folder, then the warnings after the first <paramref name="warningsShown"/>.
    /// </summary>
    public static void Print(string folder, bool json, int warningsShown)
    {
        var result = ResultDocument.Load(folder);
        if (json)
        {
            using var output = Console.OpenStandardOutput();
            output.Write(File.ReadAllBytes(Path.Combine(folder, ResultDocument.FileName)));
        }
        else
        {
            Terminal.Print([.. Lines(result), "", Files(folder)]);
        }

        Terminal.Warn(result.Warnings.Skip(warningsShown));
        if (!json && Troubles.Of(result) is { } trouble)
        {
            Terminal.Note($"{trouble}. 'cnmgrid analyze' is made for such tables.");
        }
    }

    public static string Files(string folder) =>
        $"Wrote report.html, {(File.Exists(Path.Combine(folder, RowsFile.FileName)) ? "rows" : "tables")}.csv and "
        + $"result.json in {folder}";

    public static IEnumerable<string> Lines(ResultDocument result)
    {
        var best = result.Best;
        var label = result.Criterion.Label;
        var (headings, clusters) = Narrative.ClusterTable(result);
        // An analysis leaves cells out by design, so only fit counts them.
        var gaps = result.Analysis is null ? result.Grid.Count(cell => cell.Score is null) : 0;
        IEnumerable<string> lines =
        [
            Narrative.Answer(result),
            .. result.Analysis is null ? [] : AnalysisWords.Doubts(result.Analysis),
            .. Terminal.Wrap($"Columns used: {string.Join(", ", result.Data.Columns)}"),
            "",
            $"{(result.IsChosen ? "Chosen" : "Best")} model: {best.Cell} ({Narrative.Meaning(best.Cell)})",
            $"{label} {best.Score:F2}, log-likelihood {best.LogLikelihood:F2}, "
                + $"{Names.Count(best.ParameterCount, "parameter")}; "
                + $"{best.Agreed} of {Names.Count(best.Starts, "start")} agreed",
            .. result.Analysis is null ? [] : AnalysisWords.Method(result, result.Analysis),
            "",
            .. Terminal.Table("r", headings, clusters),
        ];
        if (result.Ranked.Skip(1).Take(5).ToList() is { Count: > 0 } rivals)
        {
            lines =
            [
                .. lines,
                "",
                .. Terminal.Table(
                    "lr",
                    [result.IsChosen ? "Best models" : "Runners-up", label, $"Δ{label}"],
                    rivals.Select(cell => new[] { cell.Title, $"{cell.Score:F2}", $"{cell.Score - best.Score:F2}" })
                ),
            ];
        }

        lines =
            gaps == 0
                ? lines
                : lines.Append(
                    $"{gaps} of the {result.Grid.Count} models were skipped or had no sound fit; the report says why."
                );
        if (result.Bootstrap is { } bootstrap)
        {
            lines =
            [
                .. lines,
                "",
                BootstrapTables.Lead(bootstrap),
                .. BootstrapTables
                    .Tables(result, bootstrap)
                    .SelectMany(table =>
                        (string[])["", $"{table.Caption}:", .. Terminal.Table("lr", table.Headings, table.Rows)]
                    ),
            ];
        }

        return result.Truth is not { } truth
            ? lines
            :
            [
                .. lines,
                "",
                .. Terminal.Table(
                    "lr",
                    [Wording.Shorten(truth.Column, 30), .. Narrative.ClusterNames(result)],
                    truth.Classes.Zip(truth.Confusion, (name, counts) =>
                        (string[])[Wording.Shorten(name, 30), .. counts.Select(count => $"{count:N0}")]
                    )
                ),
                $"{Names.Count(truth.Misallocated, "row")} misallocated; "
                    + $"adjusted Rand index {truth.AdjustedRandIndex:F3}",
            ];
    }
}
