using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Estimates;

/// <summary>Anderson extrapolation of the map from one iteration's moments to the next's.</summary>
/// <remarks>
/// It works on moments, not parameters, so the M-step that follows restores every constraint of the structure.
/// α and η enter as ln(1 − α) and ln η, in which their ridge is nearly straight.
/// </remarks>
internal sealed class Extrapolator
{
    /// <summary>Successive steps are nearly parallel, and this keeps their least squares solvable.</summary>
    private const double Ridge = 1e-8;

    /// <summary>Stands in for a step of no length.</summary>
    private const double LeastPivot = 1e-200;

    /// <summary>For a tail's shape in a family whose α is 1: as if 1% of the rows were bad.</summary>
    private const double WeightWithoutBadRows = 0.1;

    /// <summary>About √½, since a variance is estimated with √2 times the error of a covariance.</summary>
    private const double VarianceWeight = 0.7;

    /// <summary>A feature has a deviation of about a half.</summary>
    private const double FeatureWeight = 2;

    /// <summary>Keeps ln(1 − α) finite.</summary>
    private const double LeastBadShare = 1e-12;

    /// <summary>The past steps that are mixed. Older ones no longer describe the map.</summary>
    private const int Memory = 6;

    /// <summary>The first steps from a start are long and far from linear, so they are left plain.</summary>
    private const int PlainSteps = 3;

    private readonly bool _tails;
    private readonly ClusterStack _scales;
    private readonly ClusterStack _output;
    private readonly ClusterStack _residual;
    private readonly ClusterStack _lastOutput;
    private readonly ClusterStack _lastResidual;
    private readonly ClusterStack[] _outputSteps = new ClusterStack[Memory];
    private readonly ClusterStack[] _residualSteps = new ClusterStack[Memory];
    private readonly double[] _gram = new double[Memory * Memory];
    private int _steps = -1;
    private int _recorded;

    public Extrapolator(Moments shape, bool tails)
    {
        var clusters = shape.Clusters;
        var entries = shape.Stack.Entries;
        _tails = tails;
        _scales = new(clusters, entries);
        _output = new(clusters, entries);
        _residual = new(clusters, entries);
        _lastOutput = new(clusters, entries);
        _lastResidual = new(clusters, entries);
    }

    /// <summary>
    /// Notes an iteration that was kept: the M-step from <paramref name="input"/> led to <paramref name="output"/>.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    public void Record(Moments input, Moments output)
    {
        if (++_recorded <= PlainSteps)
        {
            return;
        }

        if (_steps < 0)
        {
            SetScales(output);
        }

        Encode(input, _residual);
        Encode(output, _output);
        Span<Quad> residual = _residual.Quads;
        Span<Quad> result = _output.Quads;
        Span<Quad> scales = _scales.Quads;
        for (var i = 0; i < residual.Length; i++)
        {
            residual[i] = (result[i] - residual[i]) * scales[i];
        }

        if (_steps >= 0)
        {
            var slot = _steps % Memory;
            Subtract(result, _lastOutput.Quads, (_outputSteps[slot] ??= new(_output.Clusters, _output.Entries)).Quads);
            Subtract(
                residual,
                _lastResidual.Quads,
                (_residualSteps[slot] ??= new(_output.Clusters, _output.Entries)).Quads
            );
            for (var other = 0; other < Math.Min(_steps + 1, Memory); other++)
            {
                _gram[(slot * Memory) + other] = _gram[(other * Memory) + slot] = Dot(
                    _residualSteps[slot].Quads,
                    _residualSteps[other].Quads
                );
            }
        }

        _steps++;
        _lastOutput.CopyFrom(_output);
        _lastResidual.CopyFrom(_residual);
    }

    /// <summary>Writes the moments to try next. False if too little is known yet.</summary>
    [MethodImpl(Jit.Kernel)]
    public bool Propose(Moments proposal)
    {
        if (_steps < 1)
        {
            return false;
        }

        Span<double> mix = stackalloc double[Math.Min(_steps, Memory)];
        Solve(mix);
        var jump = proposal.Stack.Quads;
        jump.Clear();
        for (var i = 0; i < mix.Length; i++)
        {
            SmallMatrices.AddScaled(jump, _outputSteps[i].Quads, Vector256.Create(-mix[i]));
        }

        // Anderson's method finds any fixed point. When it points back at a saddle, go on the way of the last step
        // instead, twice as far.
        Span<Quad> residual = _residual.Quads;
        Span<Quad> scales = _scales.Quads;
        Span<Quad> output = _output.Quads;
        var along = Quad.Zero;
        for (var i = 0; i < jump.Length; i++)
        {
            along += ((jump[i] * scales[i]) + residual[i]) * residual[i];
        }

        if (!(SmallMatrices.Sum(along) > 0))
        {
            SmallMatrices.Scale(jump, _outputSteps[(_steps - 1) % Memory].Quads, Quad.One * 2);
        }

        SmallMatrices.AddScaled(jump, output, Quad.One);
        Decode(proposal);
        return true;
    }

    /// <summary>The last proposal lowered the likelihood: forget the steps that led to it.</summary>
    public void Reject() => _steps = -1;

    [MethodImpl(Jit.Kernel)]
    private static double Dot(ReadOnlySpan<Quad> a, ReadOnlySpan<Quad> b)
    {
        Quad even = Quad.Zero;
        Quad odd = (a.Length & 1) == 0 ? Quad.Zero : a[^1] * b[a.Length - 1];
        for (var i = 0; i + 1 < a.Length; i += 2)
        {
            even = Vector256.FusedMultiplyAdd(a[i], b[i], even);
            odd = Vector256.FusedMultiplyAdd(a[i + 1], b[i + 1], odd);
        }

        return SmallMatrices.Sum(even + odd);
    }

    [MethodImpl(Jit.Kernel)]
    private static void Subtract(ReadOnlySpan<Quad> a, ReadOnlySpan<Quad> b, Span<Quad> difference)
    {
        for (var i = 0; i < difference.Length; i++)
        {
            difference[i] = a[i] - b[i];
        }
    }

    /// <summary>
    /// The mix of past steps that best cancels the residual: least squares with a slight ridge, by elimination.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private void Solve(Span<double> mix)
    {
        var m = mix.Length;
        Span<double> a = stackalloc double[m * m];
        for (var i = 0; i < m; i++)
        {
            _gram.AsSpan(i * Memory, m).CopyTo(a[(i * m)..]);
            a[(i * m) + i] = (a[(i * m) + i] * (1 + Ridge)) + LeastPivot;
            mix[i] = Dot(_residualSteps[i].Quads, _residual.Quads);
        }

        for (var i = 0; i < m; i++)
        {
            for (var j = 0; j < m; j++)
            {
                var factor = j == i ? 0 : a[(j * m) + i] / a[(i * m) + i];
                for (var k = i; k < m; k++)
                {
                    a[(j * m) + k] -= factor * a[(i * m) + k];
                }

                mix[j] -= factor * mix[i];
            }
        }

        for (var i = 0; i < m; i++)
        {
            mix[i] /= a[(i * m) + i];
        }
    }

    /// <summary>
    /// Weighs each entry roughly by how much the likelihood cares, so that the columns' units do not matter.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private void SetScales(Moments moments)
    {
        var p = moments.Columns;
        Span<double> inverse = stackalloc double[p];
        for (var g = 0; g < moments.Clusters; g++)
        {
            var weight = Math.Sqrt(moments.Stack[g, Moments.Share]);
            var bad = moments.Stack[g, Moments.GoodShare] is < 1 and var alpha
                ? Math.Sqrt(1 - alpha)
                : WeightWithoutBadRows;
            _scales[g, Moments.Share] = 1 / weight;
            _scales[g, Moments.GoodShare] = 2 * weight * bad;
            _scales[g, Moments.TailShape] = weight * bad * Math.Sqrt(2 * p);
            for (int j = 0, entry = Moments.Head + p; j < p; j++)
            {
                var variance = moments.Variance(g, j);
                inverse[j] = variance > 0 ? 1 / Math.Sqrt(variance) : 0;
                _scales[g, Moments.Head + j] = weight * inverse[j];
                for (var k = moments.Diagonal ? j : 0; k <= j; k++)
                {
                    _scales[g, entry++] = weight * inverse[j] * inverse[k] * (j == k ? VarianceWeight : 1);
                }
            }

            for (var entry = moments.FirstFeature; entry < moments.Stack.Entries; entry++)
            {
                _scales[g, entry] = weight * FeatureWeight;
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Encode(Moments moments, ClusterStack target)
    {
        target.CopyFrom(moments.Stack);
        for (var g = 0; g < target.Clusters && _tails; g++)
        {
            target[g, Moments.GoodShare] = PortableMath.Log(Math.Max(1 - target[g, Moments.GoodShare], LeastBadShare));
            target[g, Moments.TailShape] = PortableMath.Log(target[g, Moments.TailShape]);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Decode(Moments moments)
    {
        var stack = moments.Stack;
        var total = 0.0;
        for (var g = 0; g < stack.Clusters; g++)
        {
            total += stack[g, Moments.Share];
        }

        for (var g = 0; g < stack.Clusters; g++)
        {
            stack[g, Moments.Share] /= total;
            if (_tails)
            {
                stack[g, Moments.GoodShare] = 1 - PortableMath.Exp(stack[g, Moments.GoodShare]);
                stack[g, Moments.TailShape] = PortableMath.Exp(stack[g, Moments.TailShape]);
            }
        }
    }
}
