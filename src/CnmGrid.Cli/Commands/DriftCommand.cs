using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Options;
using CnmGrid.Reports.Pages;
using CnmGrid.Reports.Rows;
using CnmGrid.Tables;

namespace CnmGrid.Cli.Commands;

internal sealed class DriftCommand : ExampleCommand
{
    private const int MostDrawn = 5;
    private const int MostBins = 20;
    private const string Bars = " ▁▂▃▄▅▆▇█";

    public DriftCommand()
        : base(
            "drift",
            "Tell how new rows differ from those that a result was fitted to.",
            "cnmgrid drift customers.cnmgrid customers-next.csv --report drift.html"
        )
    {
        var result = this.Required("result", "A result.json, or its folder.");
        var file = this.Required("file", "The new rows, with the model's columns by name; - for standard input.");
        var json = this.Flag("--json", "Print JSON.");
        var report = this.Text("--report", "file", "Also write a page with a picture of each change.");
        var reading = new RequestFlags(this, OptionsOf<ReadOptions>.All);
        SetAction(parsed =>
        {
            var path = parsed.GetRequiredValue(result);
            var saved = ResultJson.Load(path);
            using var input = Inputs.Open(parsed.GetRequiredValue(file));
            Cores.Count = Environment.ProcessorCount;
            var found = SavedModelRows.Compare(
                saved,
                Baseline.Beside(path, saved),
                input,
                reading.Read(parsed),
                Interruption.Token
            );
            if (parsed.GetValue(report) is { Length: > 0 } page)
            {
                File.WriteAllBytes(page, DriftPage.Of(found.Drift!));
            }

            Show(found.Drift!, parsed.GetValue(json));
            Terminal.Warn(found.Notes);
        });
    }

    public static void Show(Drift drift, bool json)
    {
        if (json)
        {
            using var output = Console.OpenStandardOutput();
            ResultJson.Write(drift, output);
            return;
        }

        Terminal.Print(Terminal.Wrap(drift.Sentences));
        var changed = drift.Columns.Where(column => column.Values.Drifted).Take(MostDrawn).Select(Row).ToList();
        Terminal.Print(changed is [] ? [] : Terminal.Table("l", ["Column", "Before", "Now"], changed).Prepend(""));
    }

    /// <summary>A bar for each bin, from the lowest.</summary>
    private static string[] Row(ColumnDrift column)
    {
        var most = column.Values.Before.Concat(column.Values.After).Max();
        string Drawn(double[] shares) =>
            string.Concat(
                shares.Take(MostBins).Select(share => Bars[(int)Math.Ceiling(share / most * (Bars.Length - 1))])
            );
        return [Wording.Shorten(column.Name, 30), Drawn(column.Values.Before), Drawn(column.Values.After)];
    }
}
