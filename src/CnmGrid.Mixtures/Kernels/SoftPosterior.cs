namespace CnmGrid.Mixtures.Kernels;

/// <summary>The E-step of a plain normal mixture: a row's weight is its membership z.</summary>
internal sealed unsafe class SoftPosterior(int clusters) : Posterior
{
    private readonly double[] _heights = new double[clusters];

    public override bool ModelsGaps => true;

    public override void Load(Parameters parameters)
    {
        for (var g = 0; g < _heights.Length; g++)
        {
            _heights[g] = Height(parameters, g);
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
    {
        for (var g = 0; g < clusters; g++)
        {
            LogTerms<T>(tile, g, tile.Weight, _heights[g], Slope);
        }

        var logLikelihood = FromLogTerms<T>(tile, clusters, hasBad: false, ref entropy);
        Tally<T>(tile, clusters, tile.Total);
        return logLikelihood;
    }
}
