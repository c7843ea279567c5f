namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Takes the winner of a sample on to all the rows of its table, by steps of EM in streamed passes. The sums of the
/// chunks are added in their order.
/// </summary>
internal sealed class RefineStep(SearchResult result, Selection selection)
{
    /// <summary>The sample's winner is already close, so further passes would move hardly a row.</summary>
    private const int Passes = 2;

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

    public Task<SearchResult> RunAsync(Rounds rounds)
    {
        rounds.Meter.Begin("refining", until: 1);
        return rounds.ComputeAsync(Steps.Through(Run()));
    }

    /// <summary>Each row's δ from its nearest component.</summary>
    private static double[] Nearest(TiledRows rows, Parameters parameters) =>
        new RowPass(rows).Distances(parameters).Aggregate((least, next) => [.. least.Zip(next, Math.Min)]);

    private IEnumerable<SearchResult?> Run()
    {
        var data = selection.Data;
        var estimate = result.Estimate;
        for (var pass = 0; pass < Passes; pass++)
        {
            var parameters = estimate.ToParameters()!;
            var posterior = _cell.Rules.CreatePosterior(_cell.Clusters, data, _settings);
            var (total, part) = (NewMoments(), NewMoments());

            // The search set its far rows aside. So a row beyond all that it fitted has no say here either.
            var limit = Nearest(data.All, parameters).Max();
            foreach (var chunk in selection.AllRows.Recorded.SampleOf!.Chunks())
            {
                selection.Cancellation.ThrowIfCancellationRequested();
                var rows = Tiled(chunk);
                rows.Weights = [.. Nearest(rows, parameters).Select(delta => delta <= limit ? 1.0 : 0)];
                new RowPass(rows).Total(parameters, posterior, part);
                SmallMatrices.AddScaled(total.Stack.Quads, part.Stack.Quads, Quad.One);
                yield return null;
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
            estimate = state.Maximise(total) ? Estimate.From(state.Trial, _cell.Family) : estimate;
        }

        var mixture = data.ToMixture(estimate, result.Options);
        var clusters = result.Clusters.Clusters.Select(cluster =>
            cluster with
            {
                Weight = cluster.Components.Sum(g => mixture.Components[g].Weight),
            }
        );
        yield return result with
        {
            Estimate = estimate,
            Mixture = mixture,
            Clusters = result.Clusters with { Clusters = [.. clusters] },
        };
    }

    private Moments NewMoments() =>
        new(_cell.Clusters, selection.Data.Columns, _cell.Structure.IsDiagonal, selection.Data.Features.Features);

    private TiledRows Tiled(double[][] chunk)
    {
        var rows = selection.AllRows.MaskedPiles is { } piles
            ? Array.ConvertAll(chunk, row => Pile.Mask(piles, row).ToArray())
            : chunk;
        var tiled = selection.Data.Telling.Tiled(rows);
        return selection.Data.Subspace?.ScoresOf(tiled) ?? tiled;
    }
}
