using CnmGrid.Cli.Remote;
using CnmGrid.Grains.Observability;

namespace CnmGrid.Cli.Commands;

/// <summary>The options that say where a search or a study runs, and where its results go.</summary>
internal sealed class RunFlags(Command command)
{
    /// <summary>Names a data set that the server holds already, in place of a file.</summary>
    private const string DatasetPrefix = "dataset:";

    private readonly Option<string?> _folder = command.Text(
        "--out",
        "dir",
        "Where the results go. Default: <file stem>.cnmgrid, here."
    );
    private readonly Option<bool> _fresh = command.Flag("--fresh", "Compute every fit anew, whatever is stored.");
    private readonly NumberOption<int> _threads = command.Threads();
    private readonly Option<string?> _server = ApiClient.AddOption(command);
    private readonly Option<bool> _detach = command.Flag(
        "--detach",
        "With --server: print the search's id, and do not wait."
    );

    private readonly Option<string?> _name = command.Text(
        "--name",
        "text",
        "With --server: a name to find the search by."
    );
    private readonly Option<string[]> _tags = command.List(
        "--tag",
        "text",
        "With --server: a tag to find it by. It may be repeated."
    );

    /// <summary>Returns null after printing the id of a search that is left running.</summary>
    public async Task<Finished?> RunAsync(ParseResult parsed, string path, SearchRequest request)
    {
        var folder = Folder(parsed.GetValue(_folder), path);
        var fresh = parsed.GetValue(_fresh);
        var detach = parsed.GetValue(_detach);
        var threads = parsed.GetValue(_threads);

        using var client = ApiClient.Open(parsed.GetSetting(_server));
        if (client is null)
        {
            Option[] forServers = [_detach, _name, _tags];
            return Array.Find(forServers, option => parsed.GetResult(option) is { Implicit: false }) is { } remote
                ? throw new InputException($"{remote.Name} needs a --server to leave the search with.")
                : await LocalRun.RunAsync(path, request, folder, fresh, threads);
        }

        var order = new Server.Api.Submission(request)
        {
            Fresh = fresh,
            Name = parsed.GetValue(_name),
            Tags = parsed.GetValue(_tags) is [_, ..] tags ? tags : null,
        };
        using var span = Tracing.Source.StartActivity("cnmgrid fit", System.Diagnostics.ActivityKind.Client);
        var dataset = path.StartsWith(DatasetPrefix, StringComparison.Ordinal)
            ? path[DatasetPrefix.Length..]
            : await client.UploadAsync(Overwrites.Spared(path, folder, request));
        var search = await client.StartAsync("searches", order with { DatasetId = dataset });
        if (detach)
        {
            Terminal.Print([search.Id]);
            return null;
        }

        return await RemoteSearch.FetchAsync(client, search, folder, fresh, path);
    }

    private static string Folder(string? given, string path) =>
        given is "" ? throw new InputException("--out needs a folder's name.") : given ?? CommandText.UsualFolder(path);
}
