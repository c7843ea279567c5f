using System.Text.Json;
using CnmGrid.Reports.Rows;

namespace CnmGrid.Cli.Commands;

/// <summary>The API's score route on standard input and output, for a program that scores rows as they come.</summary>
internal sealed class ScoreCommand : ExampleCommand
{
    public ScoreCommand()
        : base(
            "score",
            "Answer each line of JSON rows on standard input with a line of their clusters and flags.",
            """echo '{"rows": [{"eruptions": 3.6, "waiting": 79}]}' | cnmgrid score faithful.cnmgrid"""
        )
    {
        var result = this.Required("result", "A result.json, or its folder.");
        SetAction(parsed =>
        {
            var scorer = new Scorer(ResultJson.Load(parsed.GetRequiredValue(result)));
            using var input = new StreamReader(Console.OpenStandardInput());
            using var output = Console.OpenStandardOutput();
            while (input.ReadLine() is { } line)
            {
                output.Write(Answer(scorer, line));
            }
        });
    }

    /// <summary>A bad line gets its error for an answer, and the next is read.</summary>
    private static byte[] Answer(Scorer scorer, string line)
    {
        try
        {
            var rows = JsonSerializer.Deserialize<RowsToScore>(line, DocumentJson.WithRequests);
            return ResultJson.Bytes(scorer.Score(rows));
        }
        catch (Exception fault) when (fault is InputException or JsonException)
        {
            var error =
                fault is JsonException
                    ? "The line is not JSON with a list of rows. Send each request on one line."
                    : fault.Message;
            return [.. JsonSerializer.SerializeToUtf8Bytes(new { error }), (byte)'\n'];
        }
    }
}
