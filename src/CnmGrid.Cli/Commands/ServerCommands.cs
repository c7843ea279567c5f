using System.Text.Json;
using System.Text.Json.Nodes;
using CnmGrid.Cli.Remote;
using CnmGrid.Mixtures.Options;
using CnmGrid.Tables;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Cli.Commands;

/// <summary>The commands for a server's models, sources, webhooks and accounts.</summary>
internal static class ServerCommands
{
    public static Command Models() =>
        new("models", "Publish, use and refresh named models on a server.")
        {
            new RouteCommand(
                "add",
                "Make a finished search a model's next version, and print its number.",
                "models/{model}/versions",
                "models add customers --search-id ID"
            )
                .With("searchId", "id", "The search.")
                .Sends(HttpMethod.Post, "version"),
            new RouteCommand(
                "alias",
                "Point an alias at a version.",
                "models/{model}/aliases/{alias}",
                "models alias customers live --version 1"
            )
                .With("version", "n", "The version.")
                .Sends(HttpMethod.Put),
            new RouteCommand("list", "List the models with their aliases.", "models", "models list").Lists(
                "name",
                "latestVersion",
                "aliases"
            ),
            new RouteCommand(
                "versions",
                "List a model's versions.",
                "models/{model}/versions",
                "models versions customers"
            ).Lists("version", "created", "searchId"),
            new RouteCommand(
                "show",
                "Describe a version, with the counts of the rows that it has scored.",
                "models/{model}/version",
                "models show customers --alias live"
            )
                .WithVersion()
                .Sends(HttpMethod.Get),
            Predict(),
            Drift(),
            Download(),
            new RouteCommand(
                "schedule",
                "Have a model refreshed from a source at set times.",
                "models/{model}/schedule",
                "models schedule customers --cron '0 3 * * *' --source lake --path customers.csv --alias live"
            )
                .With("cron", "times", "In UTC: five fields, or six with the seconds first.")
                .With("source", "name", "The source to read.")
                .WithRead()
                .With("alias", "name", "The alias to move, if the conditions hold.")
                .With("minRows", "n", "A condition: at least so many rows.")
                .With("minAgreement", "x", "A condition: the repeats agree at least so well, from 0 to 1.")
                .With("maxOutlierShare", "x", "A condition: at most this share of outliers.")
                .With("sameClusters", "", "A condition: as many clusters as before.")
                .Sends(HttpMethod.Put),
            new RouteCommand(
                "refresh",
                "Run a model's schedule now.",
                "models/{model}/refresh",
                "models refresh customers"
            ).Sends(HttpMethod.Post),
            new RouteCommand(
                "status",
                "Tell when a model is next refreshed, and what its last refresh came to.",
                "models/{model}/schedule",
                "models status customers"
            ).Sends(HttpMethod.Get),
            new RouteCommand(
                "unschedule",
                "End a model's refreshes.",
                "models/{model}/schedule",
                "models unschedule customers"
            ).Sends(HttpMethod.Delete),
            new RouteCommand(
                "delete",
                "Delete a model with all its versions.",
                "models/{model}",
                "models delete customers"
            ).Sends(HttpMethod.Delete),
        };

    public static Command Sources() =>
        new("sources", "Read the stores and databases that a server's operator has granted.")
        {
            new RouteCommand("list", "List the sources.", "sources", "sources list").Lists("name", "takes"),
            new RouteCommand(
                "import",
                "Make a data set from a source, and print its id.",
                "sources/{source}/datasets",
                "sources import lake --path 2027/customers.csv"
            )
                .WithRead()
                .With("name", "text", "For the data set.")
                .Sends(HttpMethod.Post, "id"),
        };

    public static Command Webhooks() =>
        new("webhooks", "Have a server tell of searches that end, new versions and drift.")
        {
            new RouteCommand(
                "add",
                "Add a webhook, and print it with its secret.",
                "webhooks",
                "webhooks add --url https://hooks.example.com/cnmgrid"
            )
                .With("url", "url", "On a host that the operator allows.")
                .With(
                    "events",
                    "list",
                    "Some of search.ended, prediction.ended, model.version and model.drift. Default: all.",
                    name: "--on"
                )
                .Sends(HttpMethod.Post),
            new RouteCommand("list", "List the webhooks.", "webhooks", "webhooks list").Lists("id", "url", "events"),
            new RouteCommand(
                "deliveries",
                "List a webhook's events.",
                "webhooks/{id}/deliveries",
                "webhooks deliveries ID"
            ).Lists("created", "type", "outcome", "attempts"),
            new RouteCommand("delete", "Delete a webhook.", "webhooks/{id}", "webhooks delete ID").Sends(
                HttpMethod.Delete
            ),
        };

    public static Command Audit() =>
        new RouteCommand("audit", "List who changed what on a server, newest first.", "audit", "audit").Lists(
            "at",
            "actor",
            "action",
            "target"
        );

    public static Command Usage() =>
        new RouteCommand(
            "usage",
            "Print what the tenant used on a server, by day.",
            "usage/days",
            "usage --from 2027-01-01 --to 2027-01-31"
        )
            .With("from", "date", "Default: the first of the month.")
            .With("to", "date", "Default: today.")
            .Sends(HttpMethod.Get);

    public static Command Api()
    {
        var command = new RouteCommand(
            "api",
            "Call any route of a server, and print its JSON.",
            "",
            """api PUT models/customers/aliases/live --body '{"version": 2}'"""
        );
        var method = command
            .Required("method", "GET, POST, PUT or DELETE.")
            .AcceptOnlyFromAmong("GET", "POST", "PUT", "DELETE");
        var route = command.Required("route", "Below /v1/, with any query.");
        var body = command.Text("--body", "json", "The request's body, or @ and the name of a file that holds it.");
        return command.Does(
            async (client, parsed) =>
            {
                // The key must go to no other host.
                var path = "./" + parsed.GetRequiredValue(route).TrimStart('/');
                var answer = await client.RequestAsync(
                    HttpMethod.Parse(parsed.GetRequiredValue(method)),
                    path,
                    BodyOf(parsed.GetValue(body))
                );
                using var output = Console.OpenStandardOutput();
                output.Write(answer);
            }
        );
    }

    private static JsonNode? BodyOf(string? given)
    {
        try
        {
            return given is null ? null : JsonNode.Parse(given is ['@', .. var path] ? File.ReadAllText(path) : given);
        }
        catch (JsonException fault)
        {
            throw new InputException($"--body is not valid JSON, from line {fault.LineNumber + 1}.");
        }
    }

    private static RouteCommand WithRead(this RouteCommand command) =>
        command
            .With("path", "path", "In a store, below the source's prefix.")
            .With("query", "sql", "For a database, one SELECT.");

    private static RouteCommand Predict() =>
        Scoring(
            new RouteCommand(
                "predict",
                "Print each new row's cluster and outlier flag under a version.",
                "models/{model}/predict",
                "models predict customers new.csv --alias live"
            ),
            [.. OptionsOf<ReadOptions>.All, .. OptionsOf<OutputOptions>.All],
            (answer, _) => answer.CopyTo(Console.OpenStandardOutput())
        );

    private static RouteCommand Drift()
    {
        var command = new RouteCommand(
            "drift",
            "Tell how new rows differ from those of a version.",
            "models/{model}/drift",
            "models drift customers new.csv --alias live"
        );
        var json = command.Flag("--json", "Print JSON.");
        return Scoring(command, OptionsOf<ReadOptions>.All, (answer, parsed) =>
            DriftCommand.Show(JsonSerializer.Deserialize<Drift>(answer, Wire.Json)!, parsed.GetValue(json))
        );
    }

    private static RouteCommand Scoring(
        RouteCommand command,
        IReadOnlyList<OptionDeclaration> options,
        Action<Stream, ParseResult> show
    )
    {
        var file = command
            .WithVersion()
            .Required("file", "The new rows, with the model's columns by name; - for standard input.");
        var query = command.WithQuery(options);
        return command.Does(
            async (client, parsed) =>
            {
                using var input = Inputs.Open(parsed.GetRequiredValue(file));
                using var answer = new ScratchFile();
                var warnings = await client.ScoreFileAsync(
                    command.RouteOf(parsed, more: query(parsed)),
                    input,
                    answer.Stream
                );
                show(answer.OpenRead(), parsed);
                Terminal.Warn(warnings);
            }
        );
    }

    private static RouteCommand Download()
    {
        var command = new RouteCommand(
            "download",
            "Fetch a version, for predict, score and drift to use offline.",
            "models/{model}/version",
            "models download customers --alias live --out live.cnmgrid"
        ).WithVersion();
        var folder = command.Text("--out", "dir", "Where it goes. Default: <model>.cnmgrid, here.");
        return command.Does(
            async (client, parsed) =>
            {
                // An alias may move between two requests, so the files are fetched by number.
                var version = JsonSerializer.Deserialize<ModelVersion>(
                    await client.RequestAsync(HttpMethod.Get, command.RouteOf(parsed)),
                    Wire.Json
                )!;
                var target = parsed.GetValue(folder) ?? $"{Path.GetFileName(version.Model)}.cnmgrid";
                ResultFolder.Prepare(target);
                using var files = new ResultFolder(target);
                foreach (var file in (Download[])[ResultRoutes.Baseline, ResultRoutes.Result])
                {
                    var route = $"models/{version.Model}/{file.Route}?version={version.Version}";
                    var content =
                        file == ResultRoutes.Baseline
                            ? await client.FindAsync(route)
                            : await client.RequestAsync(HttpMethod.Get, route);
                    if (content is not null)
                    {
                        await files.Create(file.File).WriteAsync(content);
                    }
                }

                files.Commit();
                Terminal.Print([$"Wrote version {version.Version} of {version.Model} in {target}"]);
            }
        );
    }
}
