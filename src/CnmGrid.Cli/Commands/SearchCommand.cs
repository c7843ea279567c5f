using CnmGrid.Mixtures.Models;

namespace CnmGrid.Cli.Commands;

/// <summary>Analyze and fit are one command, with two sets of defaults.</summary>
internal sealed class SearchCommand : ExampleCommand
{
    private SearchCommand(Preset preset, string description, params string[] examples)
        : base(Names.Of(preset), description, examples)
    {
        var file = this.Required(
            "file",
            "CSV or other delimited text (plain or gzip), Excel, Parquet, JSON or FCS; - for standard input."
        );
        var flags = new RequestFlags(this, SearchRequest.Declared, preset);
        var json = this.Flag("--json", "Print result.json in place of the summary.");
        var running = new RunFlags(this);
        SetTracedAction(async parsed =>
        {
            var path = parsed.GetRequiredValue(file);
            if (await running.RunAsync(parsed, path, flags.Read(parsed)) is { } finished)
            {
                Summary.Print(finished, parsed.GetValue(json));
            }
        });
    }

    public static SearchCommand Analyze() =>
        new(
            Preset.Analyze,
            "Find the clusters and outliers in a file, and write result.json, rows.csv and report.html.",
            "cnmgrid analyze wine.csv",
            "cnmgrid analyze orders.xlsx --outlier-rate 0.05 --out orders",
            "CNMGRID_API_KEY=... cnmgrid analyze big.parquet --server https://cnmgrid.example.com"
        );

    public static SearchCommand Fit() =>
        new(
            Preset.Fit,
            "The same with the paper's defaults: a grid of contaminated normal mixtures, and its best model as it is.",
            "cnmgrid fit wine.csv",
            "cnmgrid fit wine.csv --clusters 2-4 --structures EEE,VVV --truth Cultivar",
            "CNMGRID_API_KEY=... cnmgrid fit big.parquet --server https://cnmgrid.example.com"
        );
}
