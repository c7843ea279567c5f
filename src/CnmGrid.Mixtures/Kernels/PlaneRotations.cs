using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Sweeps of plane rotations over axes D and the scatter T = D S Dᵀ seen along them. Between two iterations the axes
/// barely move, so one sweep from the last axes does the work of a whole eigendecomposition.
/// </summary>
internal static unsafe class PlaneRotations
{
    /// <summary>A rotation is skipped when it would gain less than this in log-likelihood per row.</summary>
    private const double Negligible = 1e-15;

    /// <summary>
    /// Turns each lane's axes towards its own eigenvectors. Returns the sum of the squared correlations that it met.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static double SweepOwn(Span<Quad> projected, Span<Quad> axes, int p)
    {
        var met = Quad.Zero;
        fixed (
            Quad* t = projected,
                d = axes
        )
        {
            foreach (var (j, k) in new Pairs(p))
            {
                Quad first = t[(j * p) + j],
                    second = t[(k * p) + k],
                    cross = t[(j * p) + k];
                var correlation = cross * cross / Vector256.Abs(first * second);
                var worthwhile = Vector256.GreaterThan(correlation, Vector256.Create(Negligible));
                if (Vector256.ExtractMostSignificantBits(worthwhile) == 0)
                {
                    continue;
                }

                // The smaller of the two angles that clear the cross term: tan θ = 2c / (gap ± √(gap² + 4c²)).
                met += correlation & worthwhile;
                Quad gap = first - second,
                    twice = cross + cross;
                var reach = Vector256.CopySign(
                    Vector256.Sqrt(Vector256.FusedMultiplyAdd(gap, gap, twice * twice)),
                    gap
                );
                var tangent = (twice / (gap + reach)) & worthwhile;
                var cos = Quad.One / Vector256.Sqrt(Vector256.FusedMultiplyAdd(tangent, tangent, Quad.One));
                RotateSymmetric(t, p, j, k, cos, tangent * cos);
                Rotate(d + (j * p), d + (k * p), p, cos, tangent * cos);
            }
        }

        return SmallMatrices.Sum(met);
    }

    /// <summary>
    /// Turns axes that all clusters share so as to lower Σ_g Σ_j weight[g, j] T_g[j, j], each rotation by its exact
    /// best angle.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public static void SweepCommon(ClusterStack projected, ClusterStack weights, Span<Quad> axes, int p)
    {
        var groups = projected.Groups;
        fixed (
            Quad* all = projected.Quads,
                w = weights.Quads,
                d = axes
        )
        {
            foreach (var (j, k) in new Pairs(p))
            {
                // The sum is a constant + a cos 2θ + b sin 2θ.
                Quad gaps = Quad.Zero,
                    crosses = Quad.Zero;
                for (var group = 0; group < groups; group++)
                {
                    var t = all + (group * p * p);
                    var contrast = w[(group * p) + j] - w[(group * p) + k];
                    gaps = Vector256.FusedMultiplyAdd(contrast, t[(j * p) + j] - t[(k * p) + k], gaps);
                    crosses = Vector256.FusedMultiplyAdd(contrast, t[(j * p) + k], crosses);
                }

                double a = 0.5 * SmallMatrices.Sum(gaps),
                    b = SmallMatrices.Sum(crosses);
                var radius = Math.Sqrt((a * a) + (b * b));
                if (radius < 1e-12 || (a < 0 && b * b < Negligible * radius))
                {
                    continue;
                }

                var (x, y) = a <= 0 ? (radius - a, -b) : (-b, radius + a);
                var scale = 1 / Math.Sqrt((x * x) + (y * y));
                Quad cos = Vector256.Create(x * scale),
                    sin = Vector256.Create(y * scale);
                for (var group = 0; group < groups; group++)
                {
                    RotateSymmetric(all + (group * p * p), p, j, k, cos, sin);
                }

                Rotate(d + (j * p), d + (k * p), p, cos, sin);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Rotate(Quad* first, Quad* second, nint p, Quad cos, Quad sin)
    {
        var minus = -sin;
        for (nint i = 0; i < p; i++)
        {
            Quad x = first[i],
                y = second[i];
            first[i] = Vector256.FusedMultiplyAdd(cos, x, sin * y);
            second[i] = Vector256.FusedMultiplyAdd(cos, y, minus * x);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void RotateSymmetric(Quad* t, nint p, nint j, nint k, Quad cos, Quad sin)
    {
        Quad* first = t + (j * p),
            second = t + (k * p),
            row = t;
        Quad jj = first[j],
            kk = second[k],
            jk = first[k],
            minus = -sin;
        for (nint i = 0; i < p; i++, row += p)
        {
            Quad x = first[i],
                y = second[i];
            row[j] = first[i] = Vector256.FusedMultiplyAdd(cos, x, sin * y);
            row[k] = second[i] = Vector256.FusedMultiplyAdd(cos, y, minus * x);
        }

        Quad cc = cos * cos,
            ss = sin * sin,
            cs = cos * sin,
            mixed = (cs + cs) * jk;
        first[j] = (cc * jj) + (ss * kk) + mixed;
        second[k] = (ss * jj) + (cc * kk) - mixed;
        first[k] = second[j] = (cs * (kk - jj)) + ((cc - ss) * jk);
    }

    /// <summary>
    /// Every pair j &lt; k, by rising j + k. Neighbours in that order share no axis, so the processor overlaps their
    /// square roots.
    /// </summary>
    private struct Pairs(int p)
    {
        private int _j = -1,
            _k = 2,
            _sum = 1;

        public readonly (int J, int K) Current => (_j, _k);

        public readonly Pairs GetEnumerator() => this;

        [MethodImpl(Jit.Inline)]
        public bool MoveNext()
        {
            if (++_j >= --_k)
            {
                _k = Math.Min(++_sum, p - 1);
                _j = _sum - _k;
            }

            return _j < _k && _k < p;
        }
    }
}
