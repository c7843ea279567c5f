namespace CnmGrid.Mixtures.Families;

/// <param name="leastGood">The lower bound on each cluster's α.</param>
internal sealed unsafe class BoxPosterior(int clusters, double leastGood) : UniformPosterior(clusters)
{
    /// <summary>Leaves room to multiply a ratio without overflow.</summary>
    private const double MostRatio = 1e200;

    /// <summary>
    /// If set, a pass writes each row's ratio for this cluster's box: see <see cref="BoxFaces.Improve"/>.
    /// </summary>
    public (int Cluster, double[] Ratios)? Probe { get; set; }

    public override void Summarise(ClusterStack heads, int p, Span<ClusterTotals> totals)
    {
        for (var g = 0; g < totals.Length; g++)
        {
            var good = heads[g, 0];
            var size = good + heads[g, 1];
            totals[g] = new ClusterTotals(Math.Max(good, leastGood * size), good, good, good / size, 1);
        }
    }

    protected override double LogVolume(Parameters parameters, int cluster)
    {
        var box = parameters.Extras![cluster];
        var volume = 0.0;
        for (var j = 0; j < parameters.Columns; j++)
        {
            volume += PortableMath.Log(BoxFaces.Side(box, j));
        }

        return volume;
    }

    [MethodImpl(Jit.Kernel)]
    protected override void ReadTerms(Tile tile)
    {
        if (Probe is not var (probed, ratios))
        {
            return;
        }

        for (var i = 0; i < tile.Count; i++)
        {
            var rest = 0.0;
            for (var g = 0; g < BadHeights.Length; g++)
            {
                rest += tile.Weight[(g * Tile.Rows) + i] + (g == probed ? 0 : tile.Bad[(g * Tile.Rows) + i]);
            }

            var known = i < tile.Known.Length ? tile.Known[i] : Data.Known.Nothing;
            var barred = known.IsOutlier == false || (known.Cluster >= 0 && known.Cluster != probed);
            var inside = PortableMath.Exp(PortableMath.Ln2 * (BadHeights[probed] - tile.Peak[i]));
            ratios[tile.FirstRow + i] = barred ? 0 : Math.Min(MostRatio, inside / rest);
        }
    }
}
