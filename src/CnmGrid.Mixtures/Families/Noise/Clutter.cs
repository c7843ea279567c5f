using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The rows that lie in crowds, and the share that lie in clutter, by nearest-neighbour detection (Byers and Raftery,
/// 1998).
/// </summary>
internal sealed record Clutter(TiledRows Crowded, double Share)
{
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
        var k = Math.Clamp(rows.Count / 20, 2, 15);
        var pass = new RowPass(rows);
        var metric = Array.ConvertAll(spreads, spread => spread * spread);
        var logs = Enumerable
            .Range(0, n)
            .Chunk(32)
            .SelectMany(part => pass.Distances(Partitions.Around(rows, part, metric)!))
            .Select(distances =>
                0.5 * rows.Columns * PortableMath.Log(Math.Max(Moves.Smallest(distances, k + 1), 1e-12))
            )
            .ToArray();
        var sorted = logs.Order().ToArray();
        var volumes = Array.ConvertAll(logs, log => PortableMath.Exp(Math.Clamp(log - sorted[n / 2], -200, 200)));
        var sparse = Array.ConvertAll(logs, log => log >= sorted[Math.Min(n - 1, (int)(0.95 * n))] ? 1.0 : 0);
        for (var step = 0; step < 30 && sparse.Sum() is var count and > 1e-9 && count < n - 1e-9; step++)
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
        return new Clutter(rows.Select(crowded), Math.Max(0.01, 1 - ((double)crowded.Length / n)));
    }
}
