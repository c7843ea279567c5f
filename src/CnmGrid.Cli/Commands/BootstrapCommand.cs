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

        var replicates = this.Whole(
            "--replicates",
            $"From {range.Least} to {range.Most:N0}. Default: {UsualReplicates}.",
            (int)range.Least,
            (int)range.Most
        );
        var flags = new AnswerFlags(
            this,
            "Where the results go. By default they replace the old ones; from a server, <id>.cnmgrid."
        );
        SetTracedAction(parsed =>
        {
            SearchRequest WithBootstrap(SearchRequest request) =>
                request.With("bootstrap", parsed.GetValue(replicates) ?? UsualReplicates);
            return flags.RunAsync(parsed, usualFolder: null, WithBootstrap, async client =>
            {
                var earlier = await client.StatusAsync(flags.Named(parsed));
                var order = new Submission(WithBootstrap(earlier.Options)) { DatasetId = earlier.DatasetId };
                return await client.StartAsync("searches", order);
            });
        });
    }
}
