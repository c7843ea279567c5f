using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// The same list of numbers for each cluster, interleaved four clusters at a time. A p×p factorisation is too short to
/// vectorise along a row, so the small-matrix kernels run across clusters instead.
/// </summary>
/// <remarks>
/// Symmetric and triangular matrices are packed by row: see <see cref="At"/>. Lanes past the last cluster are spare.
/// </remarks>
internal sealed class ClusterStack(int clusters, int entries)
{
    public const int Lanes = 4;

    public int Clusters => clusters;

    public int Entries => entries;

    public int Groups { get; } = (clusters + Lanes - 1) / Lanes;

    public double[] Values { get; } = Arena.Take((clusters + Lanes - 1) / Lanes * Lanes * entries);

    public Span<Quad> Quads => MemoryMarshal.Cast<double, Quad>(Values.AsSpan());

    public ref double this[int cluster, int entry]
    {
        [MethodImpl(Jit.Inline)]
        get => ref Values[Offset(cluster) + (entry * Lanes)];
    }

    /// <summary>The place of entry (j, k), k ≤ j, in a packed lower triangle.</summary>
    [MethodImpl(Jit.Inline)]
    public static int At(int j, int k) => (j * (j + 1) >> 1) + k;

    /// <summary>The same for a symmetric matrix, with j and k in either order.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Either(int j, int k) => j >= k ? At(j, k) : At(k, j);

    /// <summary>How many entries a covariance matrix of p columns takes.</summary>
    public static int MatrixSize(int p, bool diagonal) => diagonal ? p : At(p, 0);

    [MethodImpl(Jit.Inline)]
    public int Offset(int cluster) => ((cluster >> 2) * entries * Lanes) + (cluster & 3);

    [MethodImpl(Jit.Inline)]
    public Span<Quad> Group(int group) =>
        MemoryMarshal.Cast<double, Quad>(Values.AsSpan(group * entries * Lanes, entries * Lanes));

    public void CopyFrom(ClusterStack source) => source.Values.AsSpan().CopyTo(Values);
}
