using System.Runtime.CompilerServices;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>The E-step of a plain normal mixture: a row's weight is its membership z.</summary>
internal sealed unsafe class NormalPosterior(int clusters) : Posterior
{
    private readonly double[] _heights = new double[clusters];

    public override void Load(Parameters parameters)
    {
        for (var g = 0; g < _heights.Length; g++)
        {
            _heights[g] = Height(parameters, g);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override double Weigh<T>(Tile tile, int clusters, ref double overlap)
    {
        double* peak = tile.Peak, total = tile.Total;
        nint rows = tile.Length;
        var slope = T.Splat(Slope);
        for (nint i = 0; i < rows; i += T.Count)
        {
            T.Store(peak + i, T.Splat(double.MinValue));
            T.Store(total + i, default);
        }

        for (var g = 0; g < clusters; g++)
        {
            var distance = tile.Distance + (g * Tile.Rows);
            var height = T.Splat(_heights[g]);
            for (nint i = 0; i < rows; i += T.Count)
            {
                T.Store(peak + i, T.Max(T.Fma(T.Load(distance + i), slope, height), T.Load(peak + i)));
            }
        }

        for (var g = 0; g < clusters; g++)
        {
            double* distance = tile.Distance + (g * Tile.Rows), weight = tile.Weight + (g * Tile.Rows);
            var height = T.Splat(_heights[g]);
            for (nint i = 0; i < rows; i += T.Count)
            {
                var term = PortableMath.Exp2(T.Fma(T.Load(distance + i), slope, height) - T.Load(peak + i));
                T.Store(weight + i, term);
                T.Store(total + i, term + T.Load(total + i));
            }
        }

        var logLikelihood = Normalise<T>(tile);
        if (MeasuresOverlap)
        {
            overlap += Overlap(tile, clusters, null);
        }

        Tally<T>(tile, clusters, total);
        return logLikelihood;
    }
}
