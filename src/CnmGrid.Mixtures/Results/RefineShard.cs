namespace CnmGrid.Mixtures.Results;

/// <param name="Sums">The raw entries of <see cref="Moments"/>.</param>
internal sealed record ShardSums(double[] Sums) : WorkResult(Outcome.Converged, Iterations: 1);

/// <summary>One E-step over one shard of a long table.</summary>
/// <param name="Spec">Its parent is the estimate to step from.</param>
internal sealed record RefineShard(FitSpec Spec, int Shard) : IWorkItem<ShardSums>, ISearchItem
{
    public string Name => $"shard {Shard}";

    public double OwnRows(DataSet data) => data.Rows;

    public Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation) =>
        Steps.Through(Run(data, settings, cancellation));

    public static Moments NewMoments(Cell cell, WorkingData data) =>
        new(cell.Clusters, data.Columns, cell.Structure.IsDiagonal, data.Features.Features);

    /// <summary>Each row's δ from its nearest component.</summary>
    private static double[] Nearest(TiledRows rows, Parameters parameters) =>
        new RowPass(rows).Distances(parameters).Aggregate((least, next) => [.. least.Zip(next, Math.Min)]);

    private static TiledRows Tiled(double[][] chunk, WorkingData data)
    {
        var rows = data.Whole.MaskedPiles is { } piles
            ? Array.ConvertAll(chunk, row => Pile.Mask(piles, row).ToArray())
            : chunk;
        var tiled = data.Telling.Tiled(rows);
        return data.Subspace?.ScoresOf(tiled) ?? tiled;
    }

    private IEnumerable<WorkResult?> Run(WorkingData data, SearchOptions settings, CancellationToken cancellation)
    {
        var parameters = Spec.Parent!.ToParameters()!;
        var posterior = Spec.Cell.Rules.CreatePosterior(Spec.Cell.Clusters, data, settings);
        var (total, part) = (NewMoments(Spec.Cell, data), NewMoments(Spec.Cell, data));

        // The search set its far rows aside. So a row beyond all that it fitted has no say here either.
        var limit = Nearest(data.All, parameters).Max();
        foreach (var chunk in data.Whole.Recorded.SampleOf!.Chunks(Shard))
        {
            cancellation.ThrowIfCancellationRequested();
            var rows = Tiled(chunk, data);
            rows.Weights = [.. Nearest(rows, parameters).Select(delta => delta <= limit ? 1.0 : 0)];
            new RowPass(rows).Total(parameters, posterior, part);
            SmallMatrices.AddScaled(total.Stack.Quads, part.Stack.Quads, Quad.One);
            yield return null;
        }

        yield return new ShardSums([.. total.Stack.Values]);
    }
}
