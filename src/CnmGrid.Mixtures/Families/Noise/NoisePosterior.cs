namespace CnmGrid.Mixtures.Families;

/// <summary>One noise component is the same as each cluster holding a part of it, in proportion to its share.</summary>
internal sealed unsafe class NoisePosterior(int clusters, double logVolume) : UniformPosterior(clusters)
{
    public override void Summarise(ClusterStack heads, int p, Span<ClusterTotals> totals)
    {
        var allGood = 0.0;
        var all = 0.0;
        for (var g = 0; g < totals.Length; g++)
        {
            allGood += heads[g, 0];
            all = all + heads[g, 0] + heads[g, 1];
        }

        for (var g = 0; g < totals.Length; g++)
        {
            var good = heads[g, 0];
            totals[g] = new ClusterTotals(good, good, good, allGood / all, 1);
        }
    }

    protected override double LogVolume(Parameters parameters, int cluster) => logVolume;

    /// <summary>A row with a label is not noise, unless it is also known to be bad.</summary>
    protected override void ExcludeKnown(Tile tile)
    {
        for (var i = 0; i < tile.Known.Length; i++)
        {
            if (tile.Known[i] is { Cluster: >= 0 and var own, IsOutlier: not true })
            {
                tile.Bad[(own * Tile.Rows) + i] = Excluded;
            }
        }
    }

    /// <summary>Noise is one class, however it is split here.</summary>
    protected override double Likeliest(Tile tile, int clusters, double* bad, int row)
    {
        var noise = 0.0;
        for (var at = row; at < clusters * Tile.Rows; at += Tile.Rows)
        {
            noise += bad[at];
        }

        return Math.Max(noise, base.Likeliest(tile, clusters, null, row));
    }
}
