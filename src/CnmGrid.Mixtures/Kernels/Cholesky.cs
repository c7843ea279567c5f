using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Factorises four packed matrices at once, without allocating. A lane that is not positive definite turns to NaN.
/// </summary>
internal static unsafe class Cholesky
{
    /// <summary>A pivot this small beside its diagonal entry is rounding error: the matrix is singular.</summary>
    private const double LeastPivot = 1e-13;

    /// <summary>
    /// Writes L, with LLᵀ = A, and with the reciprocal of each diagonal entry in its place. The spans may be the same.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static void Factor(ReadOnlySpan<Quad> matrix, Span<Quad> factor, int p)
    {
        fixed (
            Quad* a = matrix,
                l = factor
        )
        {
            // By column, so that the entries below a pivot do not wait for each other.
            for (var k = 0; k < p; k++)
            {
                var top = l + ClusterStack.At(k, 0);
                var entry = a[ClusterStack.At(k, k)];
                var pivot = entry;
                for (var i = 0; i < k; i++)
                {
                    pivot = Vector256.FusedMultiplyAdd(-top[i], top[i], pivot);
                }

                var sound = Vector256.GreaterThan(pivot, Vector256.Abs(entry) * LeastPivot);
                var scale = top[k] =
                    Quad.One / Vector256.Sqrt(Vector256.ConditionalSelect(sound, pivot, Vector256.Create(double.NaN)));
                for (int j = k + 1, row = ClusterStack.At(j, 0); j < p; row += ++j)
                {
                    var sum = Quad.Zero;
                    for (var i = 0; i < k; i++)
                    {
                        sum = Vector256.FusedMultiplyAdd(l[row + i], top[i], sum);
                    }

                    l[row + k] = (a[row + k] - sum) * scale;
                }
            }
        }
    }

    /// <summary>Replaces the output of <see cref="Factor"/> with L⁻¹.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Invert(Span<Quad> factor, int p)
    {
        fixed (Quad* l = factor)
        {
            for (var j = 1; j < p; j++)
            {
                var row = l + ClusterStack.At(j, 0);
                var scale = -row[j];
                for (var k = 0; k < j; k++)
                {
                    var sum = Quad.Zero;
                    var above = l + ClusterStack.At(k, k);
                    for (var i = k; i < j; above += ++i)
                    {
                        sum = Vector256.FusedMultiplyAdd(row[i], *above, sum);
                    }

                    row[k] = sum * scale;
                }
            }
        }
    }
}
