using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Rows;
using CnmGrid.Reports.Words;

namespace CnmGrid.Cli.Output;

/// <summary>A result for a person to read: first what was found, and then how.</summary>
internal static class Summary
{
    /// <summary>Prints the result, and then the warnings that have not been shown.</summary>
    public static void Print(Finished finished, bool json)
    {
        var (folder, result) = (finished.Folder, finished.Result);
        if (json)
        {
            using var output = Console.OpenStandardOutput();
            output.Write(File.ReadAllBytes(Path.Combine(folder, ResultDocument.FileName)));
        }
        else
        {
            Terminal.Print([.. Lines(result), "", Files(folder, result.Options)]);
        }

        Terminal.Warn(finished.Warnings);
        if (!json && result is ResultDocument single && Voice.Of(single).Advice is { } advice)
        {
            Terminal.Note("try-analyze", advice);
        }

        TellResult(folder, result);
    }

    /// <summary>For a program that runs this one.</summary>
    public static void TellResult(string folder, IStoredResult result)
    {
        if (Terminal.TellsJson)
        {
            Terminal.Tell(new ProgramEvent("result", "done", Files(folder, result.Options)) { Result = Brief(result) });
        }
    }

    public static string Files(string folder, SearchRequest options)
    {
        var reportFirst = JobFiles.For(options).OrderBy(name => name != ReportPage.FileName);
        return $"Wrote {Wording.Join([.. reportFirst])} in {folder}";
    }

    public static string[] Lines(IStoredResult result) => [.. Found(result), .. Details(result)];

    private static ResultBrief Brief(IStoredResult result) =>
        new(
            [.. Found(result).Select(Wording.Printable)],
            [.. Details(result).Select(Wording.Printable)],
            result.Answers().Max(group => group.Answer.Clusters.Count),
            ModelAnswers.HeadingsOf(result)
        );

    private static IEnumerable<string> Found(IStoredResult stored)
    {
        if (stored is not ResultDocument result)
        {
            var groups = (GroupsDocument)stored;
            return Terminal.Wrap([
                GroupWords.Answer(groups),
                "",
                .. GroupWords.Findings(groups),
                "",
                Findings.ColumnsUsed(groups.Data),
            ]);
        }

        return Paragraphs(
                Terminal.Wrap(Voice.Of(result).Answer),
                Terminal.Wrap(Findings.Clusters(result).Select(cluster => cluster.ToString())),
                Terminal.Wrap([
                    .. Findings.Sureness(result),
                    Findings.TellingColumns(result),
                    Findings.IdleColumns(result),
                    Findings.ColumnsUsed(result.Data),
                ]),
                result.Truth is { } truth ? Agreement(result, truth) : []
            )
            .Skip(1);
    }

    private static IEnumerable<string> Details(IStoredResult stored) =>
        stored is ResultDocument result
            ? Paragraphs([
                Model(result),
                Voice.Of(result).ListsModel ? Table("r", Narrative.ComponentTable(result)) : [],
                Rivals(result),
                .. result.Bootstrap is { } bootstrap ? Bootstrap(result, bootstrap) : [],
            ])
            : [];

    /// <summary>Each with an empty line before it.</summary>
    private static IEnumerable<string> Paragraphs(params IEnumerable<string>[] parts) =>
        parts.Where(part => part.Any()).SelectMany(part => part.Prepend(""));

    private static IEnumerable<string> Table(string alignment, (string[] Headings, List<string[]> Rows) table) =>
        Terminal.Table(alignment, table.Headings, table.Rows);

    private static IEnumerable<string> Model(ResultDocument result)
    {
        var best = result.Best;
        return Terminal.Wrap([
            "Technical details",
            $"{(result.IsChosen ? "Chosen" : "Best")} model: {best.Cell} ({Narrative.Meaning(result)})",
            $"{result.Criterion.Label} {best.Score:F2}, log-likelihood {best.LogLikelihood:F2}, "
                + $"{Wording.Count(best.ParameterCount, "parameter")}; "
                + $"{best.Agreed} of {Wording.Count(best.Starts, "start")} agreed",
            .. Narrative.Method(result),
        ]);
    }

    private static IEnumerable<string> Rivals(ResultDocument result)
    {
        var label = result.Criterion.Label;
        var rivals = result
            .Ranked.Skip(1)
            .Take(5)
            .Select(cell => new[] { cell.Title, $"{cell.Score:F2}", $"{cell.Score - result.Best.Score:F2}" })
            .ToList();

        // An analysis leaves cells out by design, so only fit counts them.
        var gaps = Voice.Of(result).ListsModel ? result.Grid.Count(cell => cell.Score is null) : 0;
        return
        [
            .. rivals.Count == 0
                ? []
                : Terminal.Table("lr", [result.IsChosen ? "Best models" : "Runners-up", label, $"Δ{label}"], rivals),
            .. gaps == 0
                ? []
                : Terminal.Wrap(
                    $"{gaps} of the {result.Grid.Count} models were skipped or had no sound fit; the report says why."
                ),
        ];
    }

    private static IEnumerable<IEnumerable<string>> Bootstrap(ResultDocument result, BootstrapEntry bootstrap) =>
        BootstrapTables
            .Tables(result, bootstrap)
            .Select(table =>
                Terminal.Wrap($"{table.Caption}:").Concat(Terminal.Table("lr", table.Headings, table.Rows))
            )
            .Prepend(Terminal.Wrap(BootstrapTables.Lead(bootstrap)));

    private static IEnumerable<string> Agreement(ResultDocument result, Agreement truth) =>
        Terminal
            .Table(
                "lr",
                [Wording.Shorten(truth.Column, 30), .. Narrative.ClusterNames(result)],
                truth.Classes.Zip(truth.Confusion, (name, counts) =>
                    (string[])[Wording.Shorten(name, 30), .. counts.Select(count => $"{count:N0}")]
                )
            )
            .Append(
                $"{Wording.Count(truth.Misallocated, "row")} misallocated; "
                    + $"adjusted Rand index {truth.AdjustedRandIndex:F3}"
            );
}
