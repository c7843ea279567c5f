using System.Text.Json;
using CnmGrid.Cli.Remote;

namespace CnmGrid.Cli.Commands;

internal sealed class SearchesCommand : Command
{
    private static readonly JsonSerializerOptions Indented = new(Wire.Json) { WriteIndented = true };

    private readonly Option<string?> _server;

    public SearchesCommand()
        : base("searches", "Follow and manage searches on a server, with the key in CNMGRID_API_KEY.")
    {
        _server = ApiClient.AddOption(this);
        _server.Recursive = true;

        var list = Add("list", "List the searches, newest first.");
        var listJson = list.Flag("--json", "Print JSON.");
        Option<string?>[] filters =
        [
            list.Text("--state", "name", "Only those in this state.", [.. Storage.SearchState.All]),
            list.Text("--name", "text", "Only those with this name."),
            list.Text("--tag", "text", "Only those with this tag."),
        ];
        Act(list, (client, parsed) =>
        {
            var query =
                from filter in filters
                let value = parsed.GetValue(filter)
                where value is not null
                select $"{filter.Name[2..]}={Uri.EscapeDataString(value)}";
            return ListAsync(client, $"searches?{string.Join('&', query)}", parsed.GetValue(listJson));
        });

        var (show, showId) = AddWithId("show", "Tell where a search stands.");
        var showJson = show.Flag("--json", "Print JSON.");
        Act(show, async (client, parsed) =>
            Show(await client.StatusAsync(parsed.GetRequiredValue(showId)), parsed.GetValue(showJson))
        );

        var (watch, watchId) = AddWithId("watch", "Show a search's progress until it ends. Ctrl-C leaves it running.");
        Act(watch, async (client, parsed) =>
        {
            var search = await client.StatusAsync(parsed.GetRequiredValue(watchId));
            await RemoteSearch.FollowAsync(client, search);
            if (search.Options.Input.Study)
            {
                return;
            }

            Terminal.Print(Summary.Lines(await client.ResultAsync(search.Id)));
            Terminal.Warn(await client.WarningsAsync(search));
        });

        var (download, downloadId) = AddWithId("download", "Fetch a finished search's files.");
        var folder = download.Text("--out", "dir", "Where they go. Default: <id>.cnmgrid, here.");
        Act(download, async (client, parsed) =>
        {
            var search = await client.StatusAsync(parsed.GetRequiredValue(downloadId));
            var target = parsed.GetValue(folder) ?? $"{search.Id}.cnmgrid";
            await client.DownloadAsync(search, target);
            Terminal.Print([Summary.Files(target, search.Options)]);
        });

        var (cancel, cancelId) = AddWithId("cancel", "Stop a search. Its fits are kept for a rerun.");
        Act(cancel, async (client, parsed) => Terminal.Print(
                (await client.CancelAsync(parsed.GetRequiredValue(cancelId), Interruption.Token)).State switch
                {
                    Storage.SearchState.Cancelled => ["The search is cancelled."],
                    var state => [$"There was nothing to cancel: the search had ended as {state}."],
                }
            ));

        var (delete, deleteId) = AddWithId("delete", "Delete a search with its results and fits.");
        var withData = delete.Flag(
            "--with-data",
            "Also delete its data set, and with that every other search of the data set."
        );
        Act(delete, async (client, parsed) =>
        {
            var search = await client.StatusAsync(parsed.GetRequiredValue(deleteId));
            await client.DeleteAsync(
                parsed.GetValue(withData) ? $"datasets/{search.DatasetId}" : $"searches/{search.Id}"
            );
            Terminal.Print(["The search is deleted."]);
        });
    }

    private static async Task ListAsync(ApiClient client, string route, bool json)
    {
        var searches = await client.ListAsync<SearchStatus>(route).ToListAsync();
        if (json)
        {
            Console.WriteLine(JsonSerializer.Serialize(searches, Indented));
            return;
        }

        var files = await client
            .ListAsync<Storage.Dataset>("datasets")
            .ToDictionaryAsync(dataset => dataset.Id, dataset => dataset.Name);
        string[] Row(SearchStatus s) =>
            [
                s.Id,
                Wording.Shorten(s.Name ?? files.GetValueOrDefault(s.DatasetId, ""), 30),
                $"{s.Created:yyyy-MM-dd HH:mm}",
                s.State,
                $"{s.FitsDone:N0}",
                s.Best ?? "",
            ];
        string[] headings = ["Id", "Name or file", "Started (UTC)", "State", "Fits", "Best so far"];
        Terminal.Print(
            searches.Count == 0 ? ["There are no searches."] : Terminal.Table("llllrl", headings, searches.Select(Row))
        );
    }

    private static void Show(SearchStatus search, bool json)
    {
        if (json)
        {
            Console.WriteLine(JsonSerializer.Serialize(search, Indented));
            return;
        }

        var command = search.Options.Input.Study ? "cnmgrid study FILE" : CommandText.For(search.Options, "FILE");
        string?[] lines =
        [
            $"Search:   {search.Id}",
            search.Name is null ? null : $"Name:     {search.Name}",
            search.Tags is null ? null : $"Tags:     {string.Join(", ", search.Tags)}",
            $"Data set: {search.DatasetId}",
            $"State:    {search.State}, {search.Progress:P0}",
            $"Fits:     {search.FitsDone:N0}, of which {search.FitsReused:N0} were stored already",
            search.Best is null
                ? null
                : $"Best:     {search.Best}, {search.Options.ToOptions().Criterion.Label} {search.Score:F2}",
            search.Error is null ? null : $"Error:    {search.Error}",
            $"Command:  {command}",
        ];
        Terminal.Print(lines.OfType<string>());
    }

    private ExampleCommand Add(string name, string description, string arguments = "")
    {
        var command = new ExampleCommand(
            name,
            description,
            $"cnmgrid searches {name}{arguments} --server https://cnmgrid.example.com"
        );
        Subcommands.Add(command);
        return command;
    }

    private (Command Command, Argument<string> Id) AddWithId(string name, string description) =>
        Add(name, description, " ID") is var command ? (command, command.Required("id", "The search's id.")) : default;

    private void Act(Command command, Func<ApiClient, ParseResult, Task> action) =>
        command.SetAction(
            async (parsed, _) =>
            {
                using var client = ApiClient.Require(parsed.GetSetting(_server));
                await action(client, parsed);
            }
        );
}
