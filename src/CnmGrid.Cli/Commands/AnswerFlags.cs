using CnmGrid.Cli.Remote;
using CnmGrid.Mixtures.Options;
using CnmGrid.Server.Searches;

namespace CnmGrid.Cli.Commands;

/// <summary>What the commands that work on from a finished search have in common.</summary>
internal sealed class AnswerFlags(Command command, string outHelp)
{
    private readonly Argument<string> _search = command.Required(
        "search",
        "A result folder or result.json; with --server, the id of a search."
    );
    private readonly Option<string?> _data = command.Text(
        "--data",
        "file",
        "Where the search's data is now, if it has moved."
    );
    private readonly Option<string?> _folder = command.Text("--out", "dir", outHelp);
    private readonly Option<bool> _json = command.Flag("--json", "Print result.json in place of the summary.");
    private readonly NumberOption<int> _threads = command.Threads();
    private readonly Option<string?> _server = ApiClient.AddOption(command);

    public string Named(ParseResult parsed) => parsed.GetRequiredValue(_search);

    /// <param name="usualFolder">Null to replace a local result.</param>
    /// <param name="change">Makes the new request from a local result's.</param>
    /// <param name="start">Starts the new search on a server.</param>
    public async Task RunAsync(
        ParseResult parsed,
        string? usualFolder,
        Func<SearchRequest, SearchRequest> change,
        Func<ApiClient, Task<SearchStatus>> start
    )
    {
        var (named, folder, data) = (Named(parsed), parsed.GetValue(_folder) ?? usualFolder, parsed.GetValue(_data));
        using var client = StoredSearches.ServerFor([named], parsed, _server, data);
        Finished finished;
        if (client is null)
        {
            var before = ResultJson.Load(named);
            var request = change(before.Options);
            if (before is ResultDocument { ClusterSet.IsKept: true } && request.ToOptions().Replicates > 0)
            {
                throw new InputException(SearchOptionRules.KeptHasNoBootstrap);
            }

            var (home, path) = await StoredSearches.LocateAsync(named, data);
            folder ??= home;
            await (usualFolder is null ? Task.CompletedTask : FolderStore.ShareFitsAsync(home, folder));
            finished = await LocalRun.RunAsync(
                path,
                request,
                folder,
                fresh: false,
                parsed.GetValue(_threads),
                before as ResultDocument
            );
        }
        else
        {
            folder ??= $"{named}.cnmgrid";
            finished = await RemoteSearch.FetchAsync(client, await start(client), folder, fresh: false);
        }

        Summary.Print(finished, parsed.GetValue(_json));
    }
}
