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

    [MethodImpl(Jit.Hot)]
    public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
    {
        new Span<double>(tile.Weight, clusters * Tile.Rows).Clear();
        for (var i = 0; i < tile.Count; i++)
        {
            var known = i < tile.Known.Length && clusters > 1 ? tile.Known[i] : Data.Known.Nothing;
            var at =
                (
                    (
                        labels?[tile.FirstRow + i]
                        ?? (known.Cluster >= 0 ? known.Cluster : Nearest(tile.Distance + i, clusters))
                    ) * Tile.Rows
                ) + i;
            tile.Weight[at] = tile.Distance[at] > trimDistance ? 0 : 1;
        }

        Tally<T>(tile, clusters, tile.Live);
        return 0;
    }

    [MethodImpl(Jit.Hot)]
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
