namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The rows that lie in crowds, and the share that lie in clutter, by nearest-neighbour detection (Byers and Raftery,
/// 1998).
/// </summary>
internal sealed record Clutter(TiledRows Crowded, double Share)
{
    /// <summary>More neighbours steady the volumes, and blur the edge of a crowd.</summary>
    private const int MostNeighbours = 15;

    /// <summary>In a short table, a cluster of this fraction of the rows must still hold a row's neighbours.</summary>
    private const int RowsPerNeighbour = 20;

    /// <summary>Keeps the volumes, and sums of them, within a double's range.</summary>
    private const double MostLogVolume = 200;

    /// <summary>EM begins with the sparsest rows beyond this share as the clutter.</summary>
    private const double FirstDenseShare = 0.95;

    /// <summary>A part with fewer rows than this has no rate.</summary>
    private const double Empty = 1e-9;

    /// <summary>Every pair of rows is measured, so long data is sampled down to this.</summary>
    private const int MostRows = 2000;

    public static Clutter Of(WorkingData data, long seed) =>
        data.Remember((nameof(Clutter), seed), () => Detect(data.Sample(MostRows, seed), data.Spreads));

    /// <summary>
    /// In a Poisson process of rate λ, the volume that reaches a row's K-th neighbour is Gamma(K, λ). So those volumes
    /// are a mixture of two gammas, a dense one and a sparse one, which EM parts.
    /// </summary>
    private static Clutter Detect(TiledRows rows, double[] spreads)
    {
        var n = rows.Count;
        var k = Math.Clamp(rows.Count / RowsPerNeighbour, 2, MostNeighbours);
        var pass = new RowPass(rows);
        var metric = Array.ConvertAll(spreads, spread => spread * spread);
        var logs = Enumerable
            .Range(0, n)
            .Chunk(32)
            .SelectMany(part => pass.Distances(Estimate.Around(rows, part, metric)!))
            .Select(distances =>
                0.5 * rows.Columns * PortableMath.Log(Math.Max(Sorting.Smallest(distances, k + 1), 1e-12))
            )
            .ToArray();
        var sorted = logs.Order().ToArray();
        var volumes = Array.ConvertAll(logs, log =>
            PortableMath.Exp(Math.Clamp(log - sorted[n / 2], -MostLogVolume, MostLogVolume))
        );
        var sparse = Array.ConvertAll(logs, log =>
            log >= sorted[Math.Min(n - 1, (int)(FirstDenseShare * n))] ? 1.0 : 0
        );
        for (
            var step = 0;
            step < StepCounts.Settled && sparse.Sum() is var count and > Empty && count < n - Empty;
            step++
        )
        {
            var sparseRate = k * count / sparse.Zip(volumes, (w, v) => w * v).Sum();
            var denseRate = k * (n - count) / sparse.Zip(volumes, (w, v) => (1 - w) * v).Sum();
            var odds = PortableMath.Log((n - count) / count) + (k * PortableMath.Log(denseRate / sparseRate));
            sparse = Array.ConvertAll(volumes, volume =>
                1 / (1 + PortableMath.Exp(odds - ((denseRate - sparseRate) * volume)))
            );
        }

        // Without real noise the sparse rows are the clusters' fringes, or a whole thin cluster. So a quarter at most
        // is set aside.
        var crowded = Enumerable.Range(0, n).Where(i => !(sparse[i] > 0.5) || logs[i] <= sorted[3 * n / 4]).ToArray();
        return new Clutter(rows.Select(crowded), Math.Max(ClusterSize.RareShare, 1 - ((double)crowded.Length / n)));
    }
}
