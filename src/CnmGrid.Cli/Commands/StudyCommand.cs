using CnmGrid.Reports.Writing;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Commands;

internal sealed class StudyCommand : ExampleCommand
{
    public StudyCommand()
        : base(
            "study",
            "Run a replicated simulation, and write its tables with their Monte Carlo errors.",
            "cnmgrid study examples/paper-study.json --compare examples/paper-study-published.csv"
        )
    {
        var file = this.Required("specification", "The study, in JSON.");
        var compare = this.Text("--compare", "file", "Published figures to set beside the study's, in comparison.csv.");
        var running = new RunFlags(this);
        SetTracedAction(async parsed =>
        {
            using var published = parsed.GetValue(compare) is { } path ? InputFile.At(path, Interruption.Token) : null;
            var comparison = published is null ? null : new Comparison(published);
            var request = new SearchRequest().With("study", true);
            if (await running.RunAsync(parsed, parsed.GetRequiredValue(file), request) is not { Folder: var folder })
            {
                return;
            }

            var study = StudyDocument.Load(folder);
            Terminal.Warn(study.Warnings);
            Terminal.Print(Rates(study));
            if (comparison is not null)
            {
                using var files = new ResultFolder(folder);
                comparison.Write(study, files.Create(Comparison.FileName));
                files.Commit();
                Terminal.Print(Differences(study, comparison));
            }

            Terminal.Print([
                "",
                $"Wrote report.html, tables.csv{(comparison is null ? "" : ", comparison.csv")} and "
                    + $"result.json in {folder}",
            ]);
        });
    }

    private static IEnumerable<string> Rates(StudyDocument study)
    {
        string[] measures = ["misclassified", "true_positives", "false_positives"];
        var rows =
            from figure in study.Figures
            group figure by (figure.Scenario, figure.Family) into figures
            let means = measures.Select(measure =>
                figures.Where(f => f.Measure == measure).Average(f => (double?)f.Value)
            )
            select (string[])[figures.Key.Scenario, figures.Key.Family, .. means.Select(mean => $"{mean:F3}")];
        return
        [
            $"Rates over {Wording.Count(study.Study.Replications, "replication")}, averaged over sizes and overlaps:",
            .. Terminal.Table(
                "llr",
                ["Scenario", "Family", "Misclassified", "True positives", "False positives"],
                rows
            ),
        ];
    }

    private static IEnumerable<string> Differences(StudyDocument study, Comparison comparison)
    {
        var shared = study.Figures.Where(figure => comparison.Published(figure) is not null).ToList();
        var families = shared.Select(figure => figure.Family).Distinct().ToList();
        var rows =
            from scenario in shared.GroupBy(figure => figure.Scenario)
            let cells = families.Select(family => scenario.Where(figure => figure.Family == family))
            select (string[])
                [scenario.Key, .. cells.Select(cell => $"{cell.Count(comparison.Differs)} of {cell.Count()}")];
        return
        [
            "",
            "Figures that differ from the published ones by more than Monte Carlo error:",
            .. Terminal.Table("lr", ["Scenario", .. families], rows),
        ];
    }
}
