namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The E-step of normal clusters whose bad rows are uniform: within each cluster's box if it has one, or else
/// everywhere.
/// </summary>
internal abstract unsafe class UniformPosterior(int clusters) : Posterior
{
    /// <summary>So steep that however little a row lies outside a box, its term drops out of sight.</summary>
    private const double SlopeOutside = -1e240;

    private readonly double[] _goodHeights = new double[clusters];
    private double[][]? _boxes;

    /// <summary>log₂ of each cluster's term for a bad row.</summary>
    protected double[] BadHeights { get; } = new double[clusters];

    public override void Load(Parameters parameters)
    {
        // The shares are those of the normal rows, which together are 1 / total of all the rows.
        var total = 0.0;
        for (var g = 0; g < clusters; g++)
        {
            total += parameters.Shares[g] / parameters.GoodShares[g];
        }

        _boxes = parameters.Extras;
        for (var g = 0; g < clusters; g++)
        {
            var badShare = parameters.Shares[g] * ((1 / parameters.GoodShares[g]) - 1) / total;
            _goodHeights[g] = Height(parameters, g) - (PortableMath.Log2E * PortableMath.Log(total));
            BadHeights[g] = PortableMath.Log2E * (PortableMath.Log(badShare) - LogVolume(parameters, g));
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
    {
        nint rows = tile.Length;
        for (var g = 0; g < clusters; g++)
        {
            var distance = tile.Distance + (g * Tile.Rows);
            var good = tile.Weight + (g * Tile.Rows);
            var bad = tile.Bad + (g * Tile.Rows);
            ReadOnlySpan<double> box = _boxes?[g];
            for (nint i = 0; i < rows; i += T.Count)
            {
                T beyond = default;
                for (var j = 0; j < box.Length / 2; j++)
                {
                    var x = T.Load(tile.Values + (j * Tile.Rows) + i);
                    beyond = T.Max(beyond, T.Max(T.Splat(box[2 * j]) - x, x - T.Splat(box[(2 * j) + 1])));
                }

                T.Store(good + i, T.Fma(T.Load(distance + i), T.Splat(Slope), T.Splat(_goodHeights[g])));
                T.Store(bad + i, T.Fma(beyond, T.Splat(SlopeOutside), T.Splat(BadHeights[g])));
            }
        }

        ExcludeKnown(tile);
        var logLikelihood = FromLogTerms<T>(tile, clusters, hasBad: true, ref entropy);
        ReadTerms(tile);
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

    /// <summary>The natural logarithm of the volume that a cluster's bad rows are spread over.</summary>
    protected abstract double LogVolume(Parameters parameters, int cluster);

    /// <summary>Strikes out the log terms that what is known of the rows forbids, beyond the usual ones.</summary>
    protected virtual void ExcludeKnown(Tile tile) { }

    /// <summary>Sees the density's terms before they are turned into weights.</summary>
    protected virtual void ReadTerms(Tile tile) { }
}
