using CnmGrid.Cli.Output;
using CnmGrid.Cli.Parsing;
using CnmGrid.Cli.Running;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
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
            if (await running.RunAsync(parsed, parsed.GetRequiredValue(file), request) is not var (folder, _))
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

    private static IEnumerable<string> Rates(StudyDocument study) =>
        Terminal
            .Table(
                "llr",
                ["Scenario", "Family", "Misclassified", "True positives", "False positives"],
                study
                    .Figures.GroupBy(figure => (figure.Scenario, figure.Family))
                    .Select(group =>
                    {
                        string Mean(string measure) =>
                            $"{group.Where(figure => figure.Measure == measure).Average(figure => (double?)figure.Value):F3}";
                        return new[]
                        {
                            group.Key.Scenario,
                            group.Key.Family,
                            Mean("misclassified"),
                            Mean("true_positives"),
                            Mean("false_positives"),
                        };
                    })
            )
            .Prepend(
                $"Rates over {Wording.Count(study.Study.Replications, "replication")}, averaged over sizes and overlaps:"
            );

    private static IEnumerable<string> Differences(StudyDocument study, Comparison comparison)
    {
        var shared = study.Figures.Where(figure => comparison.Published(figure) is not null).ToList();
        var families = shared.Select(figure => figure.Family).Distinct().ToList();
        return
        [
            "",
            "Figures that differ from the published ones by more than Monte Carlo error:",
            .. Terminal.Table(
                "lr",
                ["Scenario", .. families],
                shared
                    .GroupBy(figure => figure.Scenario)
                    .Select(scenario =>
                        (string[])
                            [
                                scenario.Key,
                                .. families.Select(family =>
                                    $"{scenario.Count(figure => figure.Family == family && comparison.Differs(figure))} of {scenario.Count(figure => figure.Family == family)}"
                                ),
                            ]
                    )
            ),
        ];
    }
}
