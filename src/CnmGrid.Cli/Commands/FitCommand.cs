using CnmGrid.Cli.Output;
using CnmGrid.Files;

namespace CnmGrid.Cli.Commands;

internal sealed class FitCommand : ExampleCommand
{
    public FitCommand()
        : base(
            "fit",
            "Find the clusters and outliers in a file, and write result.json, rows.csv and report.html.",
            "cnmgrid fit wine.csv",
            "cnmgrid fit wine.csv --clusters 2-4 --structures EEE,VVV --truth Cultivar",
            "CNMGRID_API_KEY=... cnmgrid fit big.parquet --server https://cnmgrid.example.com"
        )
    {
        var file = this.Required(
            "file",
            "CSV or other delimited text (plain or gzip), Excel or Parquet; - for standard input."
        );
        var flags = new RequestFlags(this, SearchRequest.Declared);
        var json = this.Flag("--json", "Print result.json in place of the summary.");
        var running = new RunFlags(this);
        SetAction(
            async (parsed, _) =>
            {
                if (
                    await running.RunAsync(parsed, parsed.GetRequiredValue(file), flags.Read(parsed))
                    is var (folder, warningsShown)
                )
                {
                    Summary.Print(folder, parsed.GetValue(json), warningsShown);
                }
            }
        );
    }
}
