using System.Runtime.CompilerServices;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>The part of a pass that differs between families: from a tile's distances to its weights.</summary>
internal abstract unsafe class Posterior
{
    /// <summary>The slope of a normal log₂ density in δ.</summary>
    protected const double Slope = -0.5 * PortableMath.Log2E;

    /// <summary>Whether the pass measures <see cref="Moments.Overlap"/>, in place of the means and scatter.</summary>
    public bool MeasuresOverlap { get; set; }

    /// <summary>Takes the constants of the next pass from its parameters.</summary>
    public virtual void Load(Parameters parameters)
    {
    }

    /// <summary>Fills <see cref="Tile.Weight"/>, adds to <see cref="Tile.Heads"/>, and returns the tile's log-likelihood.</summary>
    public abstract double Weigh<T>(Tile tile, int clusters, ref double overlap)
        where T : unmanaged, ILanes<T>;

    /// <summary>Σw for a cluster, given Σzv and Σz(1−v).</summary>
    public virtual double TotalWeight(int cluster, double good, double bad) => good;

    /// <summary>log₂ of π × the normal density at the mean.</summary>
    protected static double Height(Parameters parameters, int cluster) => PortableMath.Log2E *
        (PortableMath.Log(parameters.Shares[cluster]) - (0.5 * (parameters.LogDeterminants[cluster] + (parameters.Columns * PortableMath.LnTwoPi))));

    /// <summary>Turns <see cref="Tile.Total"/> into its live reciprocal, and returns the tile's log-likelihood.</summary>
    /// <remarks>A total lies between 1 and 2G, so the product over a tile cannot overflow for G ≤ 100, and one logarithm serves it.</remarks>
    [MethodImpl(Jit.Hot)]
    protected static double Normalise<T>(Tile tile)
        where T : unmanaged, ILanes<T>
    {
        var lanes = stackalloc double[2 * Tile.SumLanes];
        double* live = tile.Live, peak = tile.Peak, total = tile.Total;
        nint rows = tile.Length;
        var one = T.Splat(1);
        for (nint lane = 0; lane < Tile.SumLanes; lane += T.Count)
        {
            T peaks = default, product = one;
            for (var i = lane; i < rows; i += Tile.SumLanes)
            {
                T alive = T.Load(live + i), sum = T.Load(total + i);
                peaks = T.Fma(T.Load(peak + i), alive, peaks);
                product *= T.Fma(sum, alive, one - alive);
                T.Store(total + i, alive / sum);
            }

            T.Store(lanes + lane, peaks);
            T.Store(lanes + Tile.SumLanes + lane, product);
        }

        var all = lanes[8] * lanes[9] * (lanes[10] * lanes[11]) * (lanes[12] * lanes[13] * (lanes[14] * lanes[15]));
        return (Tile.Fold(lanes) * PortableMath.Ln2) + PortableMath.Log(all);
    }

    /// <summary>−Σ ln max z over a tile, after <see cref="Normalise"/>; <paramref name="bad"/> is null for a family without bad rows.</summary>
    [MethodImpl(Jit.Hot)]
    protected static double Overlap(Tile tile, int clusters, double* bad)
    {
        var product = 1.0;
        for (var i = 0; i < tile.Length && tile.Live[i] != 0; i++)
        {
            var top = 0.0;
            for (var at = i; at < clusters * Tile.Rows; at += Tile.Rows)
            {
                top = double.MaxNative(top, tile.Weight[at] + (bad == null ? 0 : bad[at]));
            }

            product *= top * tile.Total[i];
        }

        return -PortableMath.Log(product);
    }

    /// <summary>Scales each cluster's <see cref="Tile.Weight"/> by <paramref name="factor"/>, row by row, and adds it to the cluster's size.</summary>
    [MethodImpl(Jit.Hot)]
    protected static void Tally<T>(Tile tile, int clusters, double* factor)
        where T : unmanaged, ILanes<T>
    {
        nint rows = tile.Length;
        for (var g = 0; g < clusters; g++)
        {
            double* weight = tile.Weight + (g * Tile.Rows), size = tile.Heads + (g * Moments.Head * Tile.SumLanes);
            for (nint lane = 0; lane < Tile.SumLanes; lane += T.Count)
            {
                T sum = default;
                for (var i = lane; i < rows; i += Tile.SumLanes)
                {
                    var z = T.Load(weight + i) * T.Load(factor + i);
                    T.Store(weight + i, z);
                    sum += z;
                }

                T.Store(size + lane, T.Load(size + lane) + sum);
            }
        }
    }
}
