using CnmGrid.Cli.Remote;
using CnmGrid.Reports.Reruns;
using CnmGrid.Reports.Words;
using CnmGrid.Storage;

namespace CnmGrid.Cli.Commands;

internal sealed class RerunCommand : ExampleCommand
{
    public RerunCommand()
        : base(
            "rerun",
            "Repeat stored searches with their own options, and report what changed.",
            "cnmgrid rerun wine.cnmgrid --steady --data wine-2027.csv --out wine-2027.cnmgrid",
            "cnmgrid rerun --all --fresh --server https://cnmgrid.example.com"
        )
    {
        var searches = new Argument<string[]>("search")
        {
            Description = "A result folder or result.json; with --server, the ids of searches.",
        };
        Arguments.Add(searches);
        var all = this.Flag(
            "--all",
            "With --server: each of the tenant's finished searches, but for those that are reruns themselves."
        );
        var data = this.Text("--data", "file", "New data. By default, the search's own.");
        var fresh = this.Flag("--fresh", "Compute every fit anew, whatever is stored.");
        var folder = this.Text(
            "--out",
            "dir",
            "Where the new results go. By default a local rerun replaces the old ones, and a server keeps both."
        );
        var id = this.Text(
            "--id",
            "column",
            "The column that names each row, to tell which rows changed. By default, the search's own."
        );
        var keepNumbers = this.Flag(
            "--keep-numbers",
            "Let the clusters of fit keep their numbers, as those of analyze do."
        );
        var steady = this.Flag("--steady", "Keep the earlier answer of analyze, unless the data have plainly moved.");
        var threads = this.Threads();
        var server = ApiClient.AddOption(this);
        SetTracedAction(async parsed =>
        {
            var named = parsed.GetValue(searches) ?? [];
            var every = parsed.GetValue(all);
            using var client = StoredSearches.ServerFor(named, parsed, server);
            if (client is null ? named.Length != 1 || every : named.Length > 0 == every)
            {
                throw new InputException(
                    "Name one result folder to rerun; or with --server, the ids of searches, or --all."
                );
            }

            var order = new Rerun(
                Fresh: parsed.GetValue(fresh),
                KeepNumbers: parsed.GetValue(keepNumbers) ? true : null,
                Id: parsed.GetValue(id),
                Steady: parsed.GetValue(steady) ? true : null
            );
            var (path, target) = (parsed.GetValue(data), parsed.GetValue(folder));
            await (
                client is null
                    ? RunHereAsync(named[0], path, target, order, parsed.GetValue(threads))
                    : RunThereAsync(client, named, path, target, order)
            );
        });
    }

    private static async Task RunHereAsync(string stored, string? data, string? folder, Rerun order, int? threads)
    {
        var before = ResultJson.Load(stored);
        (var home, data) = await StoredSearches.LocateAsync(stored, data);
        folder ??= home;
        var rows = Path.Combine(home, before.Options.Output.RowsFormat.FileName);
        var earlier = new Earlier(before, File.Exists(rows) ? () => File.OpenRead(rows) : null);
        var request = Earlier.Again(before.Options, before, order.KeepNumbers == true, order.Id, order.Steady == true);
        var finished = await LocalRun.RunAsync(data, request, folder, order.Fresh, threads, earlier: earlier);
        await using var changes = File.OpenRead(Path.Combine(folder, Changes.FileName));
        Terminal.Print(Terminal.Wrap(Changes.Read(changes).Sentences));
        Terminal.Warn(finished.Warnings);
        Summary.TellResult(folder, finished.Result);
    }

    private static async Task RunThereAsync(ApiClient client, string[] ids, string? data, string? folder, Rerun order)
    {
        static bool IsRepeatable(SearchStatus search) =>
            search is { State: SearchState.Done, IsOriginal: true, Options.Input.Study: false };
        var originals =
            ids.Length > 0
                ? []
                : await client.ListAsync<SearchStatus>("searches").Where(IsRepeatable).Reverse().ToListAsync();
        foreach (var id in ids)
        {
            originals.Add(await client.StatusAsync(id));
        }

        if (originals.Exists(search => search.Options.Input.Study))
        {
            throw new InputException("That is a study. Run 'cnmgrid study' on its specification again.");
        }

        order = order with { DatasetId = data is null ? null : await client.UploadAsync(data) };
        var failures = 0;
        async Task<string[]> RerunAsync(SearchStatus original)
        {
            string[] Report(string id, IEnumerable<string> lines) =>
                [$"{original.Id} -> {id}", .. Terminal.Wrap(lines).Select(line => $"  {line}")];
            try
            {
                var started = await client.StartAsync($"searches/{original.Id}/rerun", order);
                var rerun = await client.WatchAsync(started.Id, _ => { });
                var target = folder is null || originals.Count == 1 ? folder : Path.Combine(folder, rerun.Id);
                return Report(rerun.Id, await CompareAsync(client, rerun, target));
            }
            catch (Exception failure) when (failure is NoModelException or Contracts.RefusalException)
            {
                Interlocked.Increment(ref failures);
                return Report("nothing", [failure.Message]);
            }
        }

        // A few run at once, which keeps the cluster busy without filling the tenant's quota of searches.
        foreach (var batch in originals.Chunk(8))
        {
            Terminal.Print((await Task.WhenAll(batch.Select(RerunAsync))).SelectMany(lines => lines));
        }

        Terminal.Note("reran", $"Reran {originals.Count - failures} of {originals.Count}.");
        if (failures > 0)
        {
            throw new FailureException($"{Wording.Count(failures, "rerun")} failed, for the reasons above.");
        }
    }

    private static async Task<List<string>> CompareAsync(ApiClient client, SearchStatus rerun, string? folder)
    {
        RemoteSearch.RequireDone(rerun);
        var changes = folder is null ? await client.FindChangesAsync(rerun) : await client.DownloadAsync(rerun, folder);
        return changes is not null
            ? [.. Changes.Read(new MemoryStream(changes)).Sentences]
            : [Findings.Overview(await client.ResultAsync(rerun.Id)).Answer];
    }
}
