using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// The means and covariances of the measurements. A row's fit to them is its δ, in <see cref="Tile.Distance"/>.
/// </summary>
internal sealed unsafe class NormalParameters(int clusters, int columns, bool diagonal)
{
    public int Columns => columns;

    public bool Diagonal => diagonal;

    public ClusterStack Means { get; } = new(clusters, columns);

    public ClusterStack Covariances { get; } = new(clusters, ClusterStack.MatrixSize(columns, diagonal));

    /// <summary>U, with UᵀU = Σ⁻¹. Set by <see cref="Factorise"/>, like the next two.</summary>
    public ClusterStack Whiteners { get; } = new(clusters, ClusterStack.MatrixSize(columns, diagonal));

    /// <summary>−Uμ.</summary>
    public ClusterStack Offsets { get; } = new(clusters, columns);

    public double[] LogDeterminants { get; } = new double[clusters];

    public double Deviation(int cluster, int column) =>
        Math.Sqrt(Covariances[cluster, diagonal ? column : ClusterStack.At(column, column)]);

    /// <summary>Derives what a pass needs from the parameters. False if they are singular.</summary>
    [MethodImpl(Jit.Kernel)]
    public bool Factorise()
    {
        for (var group = 0; group < Means.Groups; group++)
        {
            Span<Quad> whitener = Whiteners.Group(group);
            Span<Quad> mean = Means.Group(group);
            Span<Quad> offset = Offsets.Group(group);
            if (diagonal)
            {
                var variance = Covariances.Group(group);
                for (var j = 0; j < columns; j++)
                {
                    whitener[j] = Quad.One / Vector256.Sqrt(variance[j]);
                    offset[j] = -(whitener[j] * mean[j]);
                }
            }
            else
            {
                Cholesky.Factor(Covariances.Group(group), whitener, columns);
                Cholesky.Invert(whitener, columns);
                for (var j = 0; j < columns; j++)
                {
                    offset[j] = -SmallMatrices.Dot(whitener.Slice(ClusterStack.At(j, 0), j + 1), mean);
                }
            }
        }

        for (var g = 0; g < clusters; g++)
        {
            LogDeterminants[g] = -2 * SmallMatrices.LogDiagonal(Whiteners, g, columns, diagonal);
            if (!double.IsFinite(LogDeterminants[g]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Before the posterior: says how far each of a tile's rows lies from each component.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Measure<T>(Tile tile)
        where T : unmanaged, ILanes<T>
    {
        if (columns == 0)
        {
            new Span<double>(tile.Distance, clusters * Tile.Rows).Clear();
            return;
        }

        fixed (
            double* whiteners = Whiteners.Values,
                offsets = Offsets.Values
        )
        {
            for (var g = 0; g < clusters; g++)
            {
                double* u = whiteners + Whiteners.Offset(g);
                double* b = offsets + Offsets.Offset(g);
                if (diagonal)
                {
                    Distances<T>.Diagonal(tile.Values, columns, tile.Length, u, b, tile.Distance + (g * Tile.Rows));
                }
                else
                {
                    Distances<T>.Full(tile.Values, columns, tile.Length, u, b, tile.Distance + (g * Tile.Rows));
                }
            }
        }
    }

    /// <summary>
    /// After the posterior: adds the tile's weighted sums for some components to its <see cref="Tile.Sums"/>.
    /// </summary>
    /// <param name="stride">From one component's sums to the next's.</param>
    [MethodImpl(Jit.Kernel)]
    public void Accumulate<T>(Tile tile, int first, int end, int stride, Moments shape)
        where T : unmanaged, ILanes<T>
    {
        var next = tile.Values + (columns * Tile.Rows);
        var ahead = tile.IsStreamed ? columns * Tile.Rows / clusters : 0;
        fixed (double* means = Means.Values)
        {
            for (var g = first; g < end; g++)
            {
                Prefetch(next + (g * ahead), next + ((g + 1) * ahead));
                double* mean = means + Means.Offset(g);
                double* weight = tile.Weight + (g * Tile.Rows);
                double* lanes = tile.Sums + (g * stride);
                if (shape.Diagonal)
                {
                    Scatter<T>.Diagonal(tile.Values, columns, tile.Length, mean, weight, lanes);
                }
                else
                {
                    Scatter<T>.Full(tile.Values, columns, tile.Length, mean, weight, tile.Weighted, lanes);
                }
            }
        }
    }

    /// <summary>
    /// Asks for part of the next tile, which the hardware does not foresee from reads a column apart.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static void Prefetch(double* from, double* to)
    {
        for (; Sse.IsSupported && from < to; from += 8)
        {
            Sse.Prefetch1(from);
        }
    }
}
