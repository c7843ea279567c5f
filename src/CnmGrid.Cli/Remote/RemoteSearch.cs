using CnmGrid.Storage;

namespace CnmGrid.Cli.Remote;

/// <summary>A search on a server, made to feel like a local one.</summary>
internal static class RemoteSearch
{
    /// <summary>Waits for a search that has just been started, and fetches its results into a folder.</summary>
    public static async Task<Finished> FetchAsync(
        ApiClient client,
        SearchStatus search,
        string folder,
        bool fresh,
        string? input = null
    )
    {
        Terminal.Note("started", $"Started search {search.Id}.", search.Id);
        try
        {
            ResultFolder.Prepare(folder);
            Overwrites.Announce(folder);
            await FollowAsync(client, search);
        }
        catch (OperationCanceledException)
        {
            using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(1));
            await client.CancelAsync(search.Id, brief.Token);
            Terminal.Note("interrupted", $"Interrupted, and cancelled on the server. {Interruption.Advice(fresh)}");
            throw;
        }

        await client.DownloadAsync(search, folder, input);
        return new Finished(folder, await client.WarningsAsync(search));
    }

    /// <exception cref="NoModelException">The search failed or was cancelled.</exception>
    public static Task FollowAsync(ApiClient client, SearchStatus search) =>
        ProgressView.ShowAsync(search.Options, async report =>
            RequireDone(await client.WatchAsync(search.Id, report)).Pulse
        );

    public static SearchStatus RequireDone(SearchStatus search) =>
        search.State == SearchState.Done
            ? search
            : throw new NoModelException(search.Error ?? $"The search was {search.State}.");
}
