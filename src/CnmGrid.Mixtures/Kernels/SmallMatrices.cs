using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Products of p×p matrices, four clusters at a time. Symmetric ones are packed; axes are full, one axis a row.
/// </summary>
internal static unsafe class SmallMatrices
{
    [MethodImpl(Jit.Inline)]
    public static double Sum(Quad lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);

    /// <summary>The dot product over the length of <paramref name="a"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static Quad Dot(ReadOnlySpan<Quad> a, ReadOnlySpan<Quad> b)
    {
        b = b[..a.Length];
        var sum = Quad.Zero;
        for (var i = 0; i < a.Length; i++)
        {
            sum = Vector256.FusedMultiplyAdd(a[i], b[i], sum);
        }

        return sum;
    }

    /// <summary>target += factor × source.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void AddScaled(Span<Quad> target, ReadOnlySpan<Quad> source, Quad factor)
    {
        source = source[..target.Length];
        for (var i = 0; i < target.Length; i++)
        {
            target[i] = Vector256.FusedMultiplyAdd(source[i], factor, target[i]);
        }
    }

    /// <summary>target = factor × source.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Scale(Span<Quad> target, ReadOnlySpan<Quad> source, Quad factor)
    {
        source = source[..target.Length];
        for (var i = 0; i < target.Length; i++)
        {
            target[i] = source[i] * factor;
        }
    }

    /// <summary>Replaces each entry with the sum of its lanes, in every lane.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void SumLanes(Span<Quad> values)
    {
        foreach (ref var value in values)
        {
            value = Vector256.Create(Sum(value));
        }
    }

    /// <summary>
    /// Σ ln of one cluster's diagonal, with a logarithm only where the product would leave a double's range.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static double LogDiagonal(ClusterStack matrices, int cluster, int p, bool diagonal)
    {
        double sum = 0,
            product = 1;
        for (var j = 0; j < p; j++)
        {
            var entry = matrices[cluster, diagonal ? j : ClusterStack.At(j, j)];
            if (!(entry > 0))
            {
                return double.NaN;
            }

            product *= entry;
            if (product is < 1e-60 or > 1e60)
            {
                (sum, product) = (sum + PortableMath.Log(product), 1);
            }
        }

        return sum + PortableMath.Log(product);
    }

    /// <summary>
    /// UᵀU for a lower triangular U, with the entries off the diagonal doubled: its dot product with S is tr(UᵀU S).
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static void TraceWeights(ReadOnlySpan<Quad> whitener, Span<Quad> weights, int p)
    {
        weights.Clear();
        fixed (
            Quad* u = whitener,
                w = weights
        )
        {
            for (var i = 0; i < p; i++)
            {
                Quad* row = u + ClusterStack.At(i, 0),
                    target = w;
                for (var j = 0; j <= i; j++, target++)
                {
                    var twice = row[j] + row[j];
                    for (var k = 0; k < j; k++, target++)
                    {
                        *target = Vector256.FusedMultiplyAdd(twice, row[k], *target);
                    }

                    *target = Vector256.FusedMultiplyAdd(row[j], row[j], *target);
                }
            }
        }
    }

    /// <summary>
    /// The full matrix D S Dᵀ: a packed S as seen along the axes D. The scratch holds p² + p entries.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static void Project(
        ReadOnlySpan<Quad> matrix,
        ReadOnlySpan<Quad> axes,
        Span<Quad> projected,
        Span<Quad> scratch,
        int p
    )
    {
        fixed (
            Quad* s = matrix,
                d = axes,
                t = projected,
                full = scratch
        )
        {
            var image = full + (p * p);
            for (int j = 0, entry = 0; j < p; j++)
            {
                for (var k = 0; k <= j; k++, entry++)
                {
                    full[(j * p) + k] = full[(k * p) + j] = s[entry];
                }
            }

            for (var j = 0; j < p; j++)
            {
                Multiply(full, p, d + (j * p), image, p);
                Multiply(d, j + 1, image, t + (j * p), p);
                for (var k = 0; k < j; k++)
                {
                    t[(k * p) + j] = t[(j * p) + k];
                }
            }
        }
    }

    /// <summary>The packed matrix Dᵀ diag(variances) D. The scratch holds p² + p entries.</summary>
    [MethodImpl(Jit.Kernel)]
    public static void Compose(
        ReadOnlySpan<Quad> axes,
        ReadOnlySpan<Quad> variances,
        Span<Quad> matrix,
        Span<Quad> scratch,
        int p
    )
    {
        fixed (
            Quad* d = axes,
                v = variances,
                s = matrix,
                transposed = scratch
        )
        {
            var scaled = transposed + (p * p);
            for (var j = 0; j < p; j++)
            {
                for (var i = 0; i < p; i++)
                {
                    scaled[i] = (transposed[(j * p) + i] = d[(i * p) + j]) * v[i];
                }

                Multiply(transposed, j + 1, scaled, s + ClusterStack.At(j, 0), p);
            }
        }
    }

    /// <summary>
    /// The first rows of a full matrix times a vector, four rows at a time to hide the latency of each sum.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private static void Multiply(Quad* matrix, int rows, Quad* vector, Quad* result, nint p)
    {
        for (; rows >= 4; rows -= 4, matrix += 4 * p, result += 4)
        {
            Quad a = Quad.Zero,
                b = a,
                c = a,
                d = a;
            Quad* second = matrix + p,
                third = second + p,
                fourth = third + p;
            for (nint k = 0; k < p; k++)
            {
                var x = vector[k];
                a = Vector256.FusedMultiplyAdd(matrix[k], x, a);
                b = Vector256.FusedMultiplyAdd(second[k], x, b);
                c = Vector256.FusedMultiplyAdd(third[k], x, c);
                d = Vector256.FusedMultiplyAdd(fourth[k], x, d);
            }

            (result[0], result[1], result[2], result[3]) = (a, b, c, d);
        }

        for (; rows > 0; rows--, matrix += p, result++)
        {
            *result = Dot(new ReadOnlySpan<Quad>(matrix, (int)p), new ReadOnlySpan<Quad>(vector, (int)p));
        }
    }
}
