using System.Runtime.CompilerServices;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>The E-step of normal clusters whose bad rows are uniform: on each cluster's box, or with a volume given, everywhere.</summary>
/// <remarks>One noise component is the same as each cluster holding a part of it, in proportion to its share.</remarks>
/// <param name="leastGood">The lower bound on each cluster's α.</param>
internal sealed unsafe class UniformPosterior(int clusters, double? logVolume, double leastGood) : Posterior
{
    private readonly double[] _goodHeights = new double[clusters];
    private readonly double[] _badHeights = new double[clusters];
    private double[][]? _boxes;

    /// <summary>If set, a pass writes each row's ratio for this cluster's box: see <see cref="Families.BoxStep.Improve"/>.</summary>
    public (int Cluster, double[] Ratios)? Probe { get; set; }

    public override void Load(Parameters parameters)
    {
        // The shares are those of the normal rows, which together are 1 / total of all the rows.
        var total = 0.0;
        for (var g = 0; g < clusters; g++)
        {
            total += parameters.Shares[g] / parameters.GoodShares[g];
        }

        _boxes = parameters.Boxes;
        for (var g = 0; g < clusters; g++)
        {
            var volume = logVolume ?? 0;
            for (var j = 0; _boxes is not null && j < parameters.Columns; j++)
            {
                volume += PortableMath.Log(_boxes[g][(2 * j) + 1] - _boxes[g][2 * j]);
            }

            _goodHeights[g] = Height(parameters, g) - (PortableMath.Log2E * PortableMath.Log(total));
            _badHeights[g] =
                PortableMath.Log2E
                * (PortableMath.Log(parameters.Shares[g] * ((1 / parameters.GoodShares[g]) - 1) / total) - volume);
        }
    }

    public override void Summarise(ClusterStack heads, int p, Span<ClusterTotals> totals)
    {
        double allGood = 0,
            all = 0;
        for (var g = 0; g < clusters; g++)
        {
            (allGood, all) = (allGood + heads[g, 0], all + heads[g, 0] + heads[g, 1]);
        }

        for (var g = 0; g < clusters; g++)
        {
            var (good, size) = (heads[g, 0], heads[g, 0] + heads[g, 1]);
            totals[g] = logVolume is null
                ? new(Math.Max(good, leastGood * size), good, good, good / size, 1)
                : new(good, good, good, allGood / all, 1);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override double Weigh<T>(Tile tile, int clusters, ref double overlap)
    {
        nint rows = tile.Length;
        for (var g = 0; g < clusters; g++)
        {
            double* distance = tile.Distance + (g * Tile.Rows),
                good = tile.Weight + (g * Tile.Rows),
                bad = tile.Bad + (g * Tile.Rows);
            ReadOnlySpan<double> box = _boxes?[g];
            for (nint i = 0; i < rows; i += T.Count)
            {
                // However little a row lies outside the box, its term drops out of sight.
                T beyond = default;
                for (var j = 0; j < box.Length / 2; j++)
                {
                    var x = T.Load(tile.Values + (j * Tile.Rows) + i);
                    beyond = T.Max(beyond, T.Max(T.Splat(box[2 * j]) - x, x - T.Splat(box[(2 * j) + 1])));
                }

                T.Store(good + i, T.Fma(T.Load(distance + i), T.Splat(Slope), T.Splat(_goodHeights[g])));
                T.Store(bad + i, T.Fma(beyond, T.Splat(-1e240), T.Splat(_badHeights[g])));
            }
        }

        for (var i = 0; logVolume is not null && i < tile.Known.Length; i++)
        {
            // A row with a label is not noise, unless it is also known to be bad.
            if (tile.Known[i] is { Cluster: >= 0 and var own, IsOutlier: not true })
            {
                tile.Bad[(own * Tile.Rows) + i] = Excluded;
            }
        }

        var logLikelihood = FromLogTerms<T>(tile, clusters, hasBad: true, ref overlap);
        if (Probe is var (probed, ratios))
        {
            WriteRatios(tile, probed, ratios);
        }

        for (var g = 0; g < clusters; g++)
        {
            Tally<T>(
                tile.Bad + (g * Tile.Rows),
                tile.Total,
                tile.Length,
                tile.Heads + (((g * Moments.Head) + 1) * Tile.SumLanes)
            );
        }

        Tally<T>(tile, clusters, tile.Total);
        return logLikelihood;
    }

    /// <summary>Noise is one class, however it is split here.</summary>
    protected override double Likeliest(Tile tile, int clusters, double* bad, int row)
    {
        var noise = 0.0;
        for (var at = row; at < clusters * Tile.Rows; at += Tile.Rows)
        {
            noise += bad[at];
        }

        return logVolume is null
            ? base.Likeliest(tile, clusters, bad, row)
            : Math.Max(noise, base.Likeliest(tile, clusters, null, row));
    }

    [MethodImpl(Jit.Hot)]
    private void WriteRatios(Tile tile, int probed, double[] ratios)
    {
        for (var i = 0; i < tile.Count; i++)
        {
            var rest = 0.0;
            for (var g = 0; g < clusters; g++)
            {
                rest += tile.Weight[(g * Tile.Rows) + i] + (g == probed ? 0 : tile.Bad[(g * Tile.Rows) + i]);
            }

            var barred =
                i < tile.Known.Length
                && (tile.Known[i].IsOutlier == false || (tile.Known[i].Cluster is >= 0 and var own && own != probed));
            ratios[tile.FirstRow + i] = barred
                ? 0
                : Math.Min(1e200, PortableMath.Exp(PortableMath.Ln2 * (_badHeights[probed] - tile.Peak[i])) / rest);
        }
    }
}
