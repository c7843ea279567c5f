namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Gives each row wholly to one cluster: the one in <paramref name="labels"/>, or else its known one, or else the
/// nearest.
/// </summary>
/// <param name="trimDistance">A row with a δ beyond this from the nearest cluster goes to none.</param>
internal sealed unsafe class HardPosterior(int[]? labels, double trimDistance = double.PositiveInfinity) : Posterior
{
    /// <summary>The low bits of a distance that make way for a cluster's index, which is below 100.</summary>
    private const int ClusterBits = 127;

    [MethodImpl(Jit.Kernel)]
    public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
    {
        new Span<double>(tile.Weight, clusters * Tile.Rows).Clear();
        AddFeatureDistances(tile, clusters, tile.Member);
        for (var i = 0; i < tile.Count; i++)
        {
            var known = i < tile.Known.Length && clusters > 1 ? tile.Known[i] : Data.Known.Nothing;
            var cluster = labels?[tile.FirstRow + i] ?? known.Cluster;
            if (cluster < 0)
            {
                cluster = tile.HasFeatures
                    ? Likeliest(tile.Member + i, clusters)
                    : Nearest(tile.Distance + i, clusters);
            }

            var at = (cluster * Tile.Rows) + i;
            tile.Weight[at] = tile.Distance[at] > trimDistance ? 0 : 1;
        }

        Tally<T>(tile, clusters, tile.Live);
        new Span<double>(tile.Weight, tile.HasFeatures ? clusters * Tile.Rows : 0).CopyTo(
            new Span<double>(tile.Member, clusters * Tile.Rows)
        );
        return 0;
    }

    /// <summary>With features counted in, a distance may be negative.</summary>
    [MethodImpl(Jit.Kernel)]
    private static int Likeliest(double* distance, int clusters)
    {
        var best = 0;
        for (var g = 1; g < clusters; g++)
        {
            best = distance[g * Tile.Rows] < distance[best * Tile.Rows] ? g : best;
        }

        return best;
    }

    [MethodImpl(Jit.Kernel)]
    private static int Nearest(double* distance, int clusters)
    {
        // Distances are not negative, so their bits order as they do. With the cluster in the low bits, the minimum
        // needs no branch.
        var least = long.MaxValue;
        for (var g = 0; g < clusters; g++)
        {
            var key = (*(long*)(distance + (g * Tile.Rows)) & (long.MaxValue - ClusterBits)) + g;
            least += (key - least) & ((key - least) >> 63);
        }

        return (int)(least & ClusterBits);
    }
}
