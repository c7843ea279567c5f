namespace CnmGrid.Mixtures.Results;

/// <summary>Takes the winner of a sample on to all the rows of its table, by steps of EM. The sums of the shards are added in their order.</summary>
internal sealed class RefineStep(SearchResult result, Selection selection)
{
    private readonly Cell _cell = result.Best.Cell;
    private readonly SearchOptions _settings = result.Options.Settings;

    /// <summary>
    /// Segments and a kept answer are meant to stay as they are. Spread ties and the faces of boxes need all their rows
    /// at hand.
    /// </summary>
    public static bool Suits(SearchResult result, DataSet data) =>
        data is { Recorded.SampleOf: not null, Scales: [] }
        && result.Clusters is { NaturalClusters: null, IsKept: not true }
        && result.Estimate.Clusters[0].Extra is null;

    public async Task<SearchResult> RunAsync(Rounds rounds)
    {
        var data = selection.Data;
        var estimate = result.Estimate;
        var shards = selection.AllRows.Recorded.SampleOf!.Shards;
        rounds.Meter.Allot(0.5);
        rounds.Meter.Begin("refining", until: 1);
        rounds.Meter.Expect(StepCounts.FromNear * shards);
        for (var pass = 0; pass < StepCounts.FromNear; pass++)
        {
            var spec = new FitSpec(_cell, StartKind.Continue, 0, data.Rows, _settings.Tolerance)
            {
                Parent = estimate,
                View = data.View,
            };
            var sums = await rounds.RunAsync<ShardSums>([
                .. Enumerable.Range(0, shards).Select(shard => new RefineShard(spec, shard)),
            ]);
            estimate = await rounds.ComputeAsync(() => Maximise(spec.Parent, sums));
        }

        var mixture = data.ToMixture(estimate, result.Options);
        var clusters = result.Clusters.Clusters.Select(cluster =>
            cluster with
            {
                Weight = cluster.Components.Sum(g => mixture.Components[g].Weight),
            }
        );
        return result with
        {
            Estimate = estimate,
            Mixture = mixture,
            Clusters = result.Clusters with { Clusters = [.. clusters] },
        };
    }

    private Estimate Maximise(Estimate estimate, ShardSums?[] shards)
    {
        var data = selection.Data;
        var parameters = estimate.ToParameters()!;
        var posterior = _cell.Rules.CreatePosterior(_cell.Clusters, data, _settings);
        var total = RefineShard.NewMoments(_cell, data);

        posterior.Load(parameters);
        foreach (var shard in shards)
        {
            Sums.AddScaled(total.Stack.Values, shard?.Sums ?? throw NoModelException.ShardCrashed(), 1);
        }

        total.Finish(parameters.Normal.Means, posterior);
        var state = new EcmState(
            _cell,
            data.Features,
            new RowPass(data.All),
            posterior,
            tail => _cell.Rules.Bound(tail, _settings),
            _settings.Tolerance,
            _settings.Factors
        );
        state.Prime(parameters);
        return state.Maximise(total) ? Estimate.From(state.Trial, _cell.Family) : estimate;
    }
}
