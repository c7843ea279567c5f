using System.Text.Json;
using System.Text.Json.Nodes;
using CnmGrid.Cli.Remote;
using CnmGrid.Mixtures.Options;
using CnmGrid.Storage;
using CnmGrid.Tables;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Commands;

/// <summary>The commands that score a stored data set as a job.</summary>
internal static class PredictionCommands
{
    public static Command All() =>
        new("predictions", "Score stored data sets on a server, across its silos.")
        {
            Start(),
            new RouteCommand("list", "List the predictions.", "predictions", "predictions list").Lists(
                "id",
                "state",
                "model",
                "version",
                "created"
            ),
            new RouteCommand(
                "status",
                "Tell where a prediction stands.",
                "predictions/{id}",
                "predictions status ID"
            ).Sends(HttpMethod.Get),
            Rows(),
            new RouteCommand(
                "delete",
                "Delete a prediction, running or not.",
                "predictions/{id}",
                "predictions delete ID"
            ).Sends(HttpMethod.Delete),
        };

    private static RouteCommand Start()
    {
        var command = new RouteCommand(
            "add",
            "Start to score a data set with a model's version, and print the prediction's id.",
            "models/{model}/predictions",
            "predictions add customers --dataset-id ID --alias live"
        )
            .With("datasetId", "id", "The rows to score.")
            .WithVersion();
        var query = command.WithQuery([.. OptionsOf<ReadOptions>.All, .. OptionsOf<OutputOptions>.All]);
        return command.Does(
            async (client, parsed) =>
                RouteCommand.Print(
                    JsonNode.Parse(
                        await client.RequestAsync(HttpMethod.Post, command.RouteOf(parsed, more: query(parsed)))
                    ),
                    "id"
                )
        );
    }

    private static RouteCommand Rows()
    {
        var command = new RouteCommand(
            "rows",
            "Wait for a prediction, and print its rows.",
            "predictions/{id}",
            "predictions rows ID > scored.csv"
        );
        return command.Does(
            async (client, parsed) =>
            {
                var route = command.RouteOf(parsed);
                async Task<T> GetAsync<T>(string path) =>
                    JsonSerializer.Deserialize<T>(await client.RequestAsync(HttpMethod.Get, path), Wire.Json)!;
                while (!SearchState.HasEnded((await GetAsync<PredictionStatus>(route)).State))
                {
                    await Task.Delay(TimeSpan.FromSeconds(0.5), Interruption.Token);
                }

                using var rows = new ScratchFile();
                await client.FetchAsync($"{route}/rows", rows.Stream);
                await rows.OpenRead().CopyToAsync(Console.OpenStandardOutput());
                Terminal.Warn(await GetAsync<Warning[]>($"{route}/warnings"));
            }
        );
    }
}
