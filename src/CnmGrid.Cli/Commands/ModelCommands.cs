using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Options;
using CnmGrid.Reports.Rows;
using CnmGrid.Tables;

namespace CnmGrid.Cli.Commands;

internal sealed class PredictCommand : ExampleCommand
{
    public PredictCommand()
        : base(
            "predict",
            "Print each new row's cluster and outlier flag under a saved result.",
            "cnmgrid predict wine.cnmgrid/result.json new.csv > scored.csv"
        )
    {
        var result = this.Required("result", "A result.json, or its folder.");
        var file = this.Required("file", "The rows to score, with the model's columns by name; - for standard input.");
        var missing = this.Text(
            "--missing",
            "rule",
            "model scores incomplete rows, and drop does not. Default: model, unless the search left such rows out.",
            "drop",
            "model"
        );
        var reading = new RequestFlags(this, [.. OptionsOf<ReadOptions>.All, .. OptionsOf<OutputOptions>.All]);
        SetAction(parsed =>
        {
            var saved = ResultJson.Load(parsed.GetRequiredValue(result));
            using var input = Inputs.Open(parsed.GetRequiredValue(file));
            Cores.Count = Environment.ProcessorCount;
            var options = reading.Read(parsed).With("missing", parsed.GetValue(missing));
            InputOptions.ParseMissing(parsed.GetValue(missing));
            var baseline = Baseline.Beside(parsed.GetRequiredValue(result), saved);
            Predicted found;
            using (new FileProgress(input, printsRows: true))
            {
                found = SavedModelRows.Predict(
                    saved,
                    baseline,
                    input,
                    options,
                    new LocalPasses(Console.OpenStandardOutput, input.Length),
                    Interruption.Token
                );
            }

            Terminal.Warn(found.Warnings);
        });
    }
}

internal sealed class SampleCommand : ExampleCommand
{
    public SampleCommand()
        : base(
            "sample",
            "Print rows drawn from a saved result, as CSV.",
            "cnmgrid sample wine.cnmgrid/result.json --rows 500 > simulated.csv"
        )
    {
        var result = this.Required("result", "A result.json, or its folder.");
        var rows = this.Whole("--rows", "How many. Default: as many as were fitted.", 1, int.MaxValue);
        var seed = this.Whole("--seed", "The same seed gives the same rows. Default: 1.", long.MinValue, long.MaxValue);
        rows.Aliases.Add("-n");
        SetAction(parsed =>
        {
            var saved = ResultDocument.Load(parsed.GetRequiredValue(result));
            SavedModelRows.Sample(
                saved,
                parsed.GetValue(rows) ?? saved.Data.Rows,
                parsed.GetValue(seed) ?? 1,
                Console.OpenStandardOutput(),
                Interruption.Token
            );
        });
    }
}
