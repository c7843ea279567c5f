using CnmGrid.Cli.Output;
using CnmGrid.Cli.Parsing;
using CnmGrid.Cli.Remote;
using CnmGrid.Cli.Running;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Server.Api;

namespace CnmGrid.Cli.Commands;

/// <summary>
/// Runs a stored search again with replicates. Its own fits are reused, so only the replicates cost time.
/// </summary>
internal sealed class BootstrapCommand : ExampleCommand
{
    /// <summary>With one fewer than a round number, the 2.5th percentile is one of the replicates.</summary>
    private const int UsualReplicates = 199;

    public BootstrapCommand()
        : base(
            "bootstrap",
            "Add intervals, stabilities and likelihood-ratio tests to a result.",
            "cnmgrid bootstrap faithful.cnmgrid --replicates 999",
            "cnmgrid bootstrap ID --server https://cnmgrid.example.com --out trusted"
        )
    {
        var range = SearchRequest.Option("bootstrap").Range!;
        var search = this.Required("search", "A result folder or result.json; with --server, the id of a search.");
        var replicates = this.Whole(
            "--replicates",
            $"From {range.Least} to {range.Most:N0}. Default: {UsualReplicates}.",
            (int)range.Least,
            (int)range.Most
        );
        var data = this.Text("--data", "file", "Where the search's data is now, if it has moved.");
        var folder = this.Text(
            "--out",
            "dir",
            "Where the results go. By default they replace the old ones; from a server, <id>.cnmgrid."
        );
        var json = this.Flag("--json", "Print result.json in place of the summary.");
        var threads = this.Threads();
        var server = ApiClient.AddOption(this);
        SetTracedAction(async parsed =>
        {
            var named = parsed.GetRequiredValue(search);
            var count = parsed.GetValue(replicates) ?? UsualReplicates;
            using var client = StoredSearches.ServerFor([named], parsed, server, data);
            if (client is null)
            {
                var before = ResultDocument.Load(named);
                var request = before.Options.With("bootstrap", count);
                var (home, path) = await StoredSearches.LocateAsync(named, parsed.GetValue(data));
                var target = parsed.GetValue(folder) ?? home;
                var unshown = await LocalRun.RunAsync(
                    path,
                    request,
                    target,
                    fresh: false,
                    parsed.GetValue(threads),
                    before
                );
                Summary.Print(target, parsed.GetValue(json), unshown);
                return;
            }

            var earlier = await client.StatusAsync(named);
            var order = new Submission(earlier.Options.With("bootstrap", count)) { DatasetId = earlier.DatasetId };
            var into = parsed.GetValue(folder) ?? $"{earlier.Id}.cnmgrid";
            var warnings = await RemoteSearch.FetchAsync(
                client,
                await client.StartAsync("searches", order),
                into,
                fresh: false
            );
            Summary.Print(into, parsed.GetValue(json), warnings);
        });
    }
}
