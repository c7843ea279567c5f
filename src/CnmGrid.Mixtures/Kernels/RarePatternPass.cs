using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// The exact E-step for rows whose patterns of gaps are rare. A row costs by what it lacks, with no factorisation of
/// what it has.
/// </summary>
/// <remarks>
/// With the precision P = Σ⁻¹ and r = x − μ, the gaps m have the covariance C = (Pₘₘ)⁻¹ and the expectation −C Pₘₒ rₒ.
/// The row so filled has its marginal's δ, and |Σₒₒ| = |Σ| |Pₘₘ|.
/// </remarks>
internal sealed unsafe class RarePatternPass
{
    private readonly RarePatternRows[] _batches;
    private readonly int _clusters;
    private readonly int _p;
    private readonly bool _diagonal;

    /// <summary>Full and not packed, so that its rows lie in order. Empty for diagonal covariances.</summary>
    private readonly ClusterStack _precisions;
    private readonly ClusterStack _logVariances;

    /// <summary>For each row of the batch in hand: r, and then the packed C.</summary>
    private readonly ClusterStack _filled;
    private readonly ClusterStack _heads;

    /// <summary>What a posterior needs to know of the clusters over so many columns.</summary>
    private readonly Parameters?[] _marginals;

    public RarePatternPass(RarePatternRows[] batches, Parameters shape)
    {
        _batches = batches;
        _clusters = shape.Clusters;
        _p = shape.Columns;
        _diagonal = shape.Diagonal;
        _precisions = new ClusterStack(_clusters, _diagonal ? 0 : _p * _p);
        _logVariances = new ClusterStack(_clusters, _p);
        _filled = new ClusterStack(_clusters, batches.Max(batch => batch.Count * Stride(batch)));
        _heads = new ClusterStack(_clusters, Moments.Head);
        _marginals = new Parameters?[_p + 1];
    }

    public bool Suits(Parameters parameters) => parameters.Clusters == _clusters && parameters.Diagonal == _diagonal;

    /// <summary>Adds these rows' raw sums, about the means, to <paramref name="result"/>.</summary>
    public void Add<T>(Parameters whole, Posterior posterior, Moments result, CancellationToken cancellation)
        where T : unmanaged, ILanes<T>
    {
        Invert(whole);
        foreach (var batch in _batches)
        {
            cancellation.ThrowIfCancellationRequested();
            var tile = Tile.Prepare(_clusters, sums: 0);
            tile.Begin(batch.Count, batch.Known, batch.Weights);
            for (var group = 0; group < _filled.Groups; group++)
            {
                Measure(batch, whole, group, tile);
            }

            FinishShifts<T>(tile);
            var features = whole.Terms is null ? null : batch.Features;
            features?.Measure(tile, whole.Terms!);

            var entropy = 0.0;
            posterior.Load(MarginalOf(whole, _p - batch.Gaps));
            result.LogLikelihood += posterior.Weigh<T>(tile, _clusters, ref entropy);
            result.Entropy += entropy;
            AddHeads(tile, posterior, whole, _p - batch.Gaps, result);
            if (result.Features > 0 && !posterior.MeasuresEntropy)
            {
                features?.Accumulate(tile, result);
            }

            for (var group = 0; group < _filled.Groups && !posterior.MeasuresEntropy; group++)
            {
                AddMoments(batch, whole, group, tile, posterior, result);
            }
        }
    }

    /// <summary>Writes a value for each of a group's clusters to a row of one of the tile's arrays.</summary>
    [MethodImpl(Jit.Inline)]
    private void Spread(Quad values, double* byCluster, int group, int row)
    {
        for (int lane = 0, g = group * ClusterStack.Lanes; lane < ClusterStack.Lanes && g < _clusters; lane++, g++)
        {
            byCluster[(g * Tile.Rows) + row] = ((double*)&values)[lane];
        }
    }

    private int Stride(RarePatternRows batch) => _p + ClusterStack.At(batch.Gaps, 0);

    private Parameters MarginalOf(Parameters whole, int columns)
    {
        var marginal = _marginals[columns] ??= new Parameters(_clusters, columns, diagonal: true);
        whole.Shares.CopyTo(marginal.Shares, 0);
        whole.GoodShares.CopyTo(marginal.GoodShares, 0);
        whole.TailShapes.CopyTo(marginal.TailShapes, 0);
        whole.Normal.LogDeterminants.CopyTo(marginal.Normal.LogDeterminants, 0);
        return marginal;
    }

    [MethodImpl(Jit.Kernel)]
    private void Invert(Parameters whole)
    {
        for (var g = 0; g < _clusters; g++)
        {
            for (var j = 0; j < _p; j++)
            {
                _logVariances[g, j] = PortableMath.Log(
                    whole.Normal.Covariances[g, _diagonal ? j : ClusterStack.At(j, j)]
                );
            }
        }

        for (var group = 0; group < _precisions.Groups && !_diagonal; group++)
        {
            var precision = _precisions.Group(group);
            precision.Clear();
            for (var i = 0; i < _p; i++)
            {
                var row = whole.Normal.Whiteners.Group(group).Slice(ClusterStack.At(i, 0), i + 1);
                for (var j = 0; j <= i; j++)
                {
                    SmallMatrices.AddScaled(precision.Slice(j * _p, i + 1), row, row[j]);
                }
            }
        }
    }

    /// <summary>
    /// Fills each row's gaps. Leaves δ in the tile, with |Pₘₘ| in two parts for <see cref="FinishShifts"/>.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private void Measure(RarePatternRows batch, Parameters whole, int group, Tile tile)
    {
        var p = _p;
        var stride = Stride(batch);
        fixed (
            Quad* mean = whole.Normal.Means.Group(group),
                sigma = whole.Normal.Covariances.Group(group),
                whitener = whole.Normal.Whiteners.Group(group),
                precision = _precisions.Group(group),
                logVariances = _logVariances.Group(group),
                filled = _filled.Group(group)
        )
        fixed (double* values = batch.Values)
        {
            for (var i = 0; i < batch.Count; i++)
            {
                var r = filled + (i * stride);
                var missing = batch.Missing[i];
                for (var j = 0; j < p; j++)
                {
                    r[j] = Vector256.Create(values[(i * p) + j]) - mean[j];
                }

                var logScale = Quad.Zero;
                foreach (var gap in missing)
                {
                    r[gap] = Quad.Zero;
                    logScale += logVariances[gap];
                }

                var ratio = _diagonal
                    ? FillIndependent(missing, sigma, r + p)
                    : Fill(missing, sigma, precision, r, r + p);
                Spread(SquaredLength(whitener, r), tile.Distance, group, i);
                Spread(ratio, tile.Shift, group, i);
                Spread(logScale, tile.Weight, group, i);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Quad FillIndependent(int[] missing, Quad* variances, Quad* spread)
    {
        new Span<Quad>(spread, ClusterStack.At(missing.Length, 0)).Clear();
        for (var a = 0; a < missing.Length; a++)
        {
            spread[ClusterStack.At(a, a)] = variances[missing[a]];
        }

        return Quad.One;
    }

    /// <summary>
    /// Sweeps −Pₘₘ in place into C, and fills the gaps of r. Returns |Pₘₘ| times the gaps' variances, which is at least
    /// 1.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    private Quad Fill(int[] missing, Quad* sigma, Quad* precision, Quad* r, Quad* spread)
    {
        var m = missing.Length;
        var pull = stackalloc Quad[RarePatternRows.MostGaps];
        var pivots = stackalloc Quad[RarePatternRows.MostGaps];
        for (int a = 0, entry = 0; a < m; a++)
        {
            var row = precision + (missing[a] * _p);
            pull[a] = Dot(row, r, _p);
            for (var b = 0; b <= a; b++)
            {
                spread[entry++] = -row[missing[b]];
            }
        }

        var ratio = Quad.One;
        for (var k = 0; k < m; k++)
        {
            for (var a = 0; a < m; a++)
            {
                pivots[a] = spread[ClusterStack.Either(a, k)];
            }

            ratio *= -pivots[k] * sigma[ClusterStack.At(missing[k], missing[k])];
            var reciprocal = Quad.One / pivots[k];
            for (int a = 0, entry = 0; a < m; a++)
            {
                var scaled = pivots[a] * reciprocal;
                for (var b = 0; b <= a; b++, entry++)
                {
                    spread[entry] = Vector256.FusedMultiplyAdd(-scaled, pivots[b], spread[entry]);
                }
            }

            for (var a = 0; a < m; a++)
            {
                spread[ClusterStack.Either(a, k)] = a == k ? -reciprocal : pivots[a] * reciprocal;
            }
        }

        for (var a = 0; a < m; a++)
        {
            var expected = Quad.Zero;
            for (var b = 0; b < m; b++)
            {
                expected = Vector256.FusedMultiplyAdd(spread[ClusterStack.Either(a, b)], pull[b], expected);
            }

            r[missing[a]] = -expected;
        }

        return ratio;
    }

    [MethodImpl(Jit.Inline)]
    private static Quad Dot(Quad* a, Quad* b, nint length)
    {
        var sum = Quad.Zero;
        for (nint k = 0; k < length; k++)
        {
            sum = Vector256.FusedMultiplyAdd(a[k], b[k], sum);
        }

        return sum;
    }

    [MethodImpl(Jit.Kernel)]
    private Quad SquaredLength(Quad* whitener, Quad* r)
    {
        var delta = Quad.Zero;
        for (var j = 0; j < _p; j++)
        {
            var white = _diagonal ? whitener[j] * r[j] : Dot(whitener + ClusterStack.At(j, 0), r, j + 1);
            delta = Vector256.FusedMultiplyAdd(white, white, delta);
        }

        return delta;
    }

    /// <summary>Turns the two parts of |Pₘₘ| into what it adds to each log₂ term.</summary>
    [MethodImpl(Jit.Kernel)]
    private void FinishShifts<T>(Tile tile)
        where T : unmanaged, ILanes<T>
    {
        tile.HasShifts = true;
        for (var g = 0; g < _clusters; g++)
        {
            var first = g * Tile.Rows;
            for (var padding = first + tile.Count; padding < first + tile.Length; padding++)
            {
                tile.Distance[padding] = 0;
                tile.Weight[padding] = 0;
                tile.Shift[padding] = 1;
            }

            for (var i = first; i < first + tile.Length; i += T.Count)
            {
                var logDeterminant = PortableMath.LogFromOne(T.Load(tile.Shift + i)) - T.Load(tile.Weight + i);
                T.Store(tile.Shift + i, logDeterminant * T.Splat(-0.5 * PortableMath.Log2E));
            }
        }
    }

    private void AddHeads(Tile tile, Posterior posterior, Parameters whole, int observed, Moments result)
    {
        for (var g = 0; g < _clusters; g++)
        {
            for (var entry = 0; entry < Moments.Head; entry++)
            {
                _heads[g, entry] = Tile.Fold(tile.Heads + (((g * Moments.Head) + entry) * Tile.SumLanes));
            }

            posterior.AllowForGaps(_heads, g, whole, observed);
            for (var entry = 0; entry < Moments.Head; entry++)
            {
                result.Stack[g, entry] += _heads[g, entry];
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void AddMoments(
        RarePatternRows batch,
        Parameters whole,
        int group,
        Tile tile,
        Posterior posterior,
        Moments result
    )
    {
        var p = _p;
        var stride = Stride(batch);
        var diagonal = result.Diagonal;
        var weight = Quad.Zero;
        var absent = Quad.Zero;
        fixed (
            Quad* first = result.Mean(group),
                second = result.Scatter(group),
                filled = _filled.Group(group)
        )
        {
            for (var i = 0; i < batch.Count; i++)
            {
                for (
                    int lane = 0, g = group * ClusterStack.Lanes;
                    lane < ClusterStack.Lanes && g < _clusters;
                    lane++, g++
                )
                {
                    ((double*)&weight)[lane] = tile.Weight[(g * Tile.Rows) + i];
                    ((double*)&absent)[lane] = posterior.GapWeight(tile, g, i, whole);
                }

                var r = filled + (i * stride);
                var sum = second;
                for (nint j = 0; j < p; j++)
                {
                    var weighted = weight * r[j];
                    first[j] += weighted;
                    for (var k = diagonal ? j : 0; k <= j; k++, sum++)
                    {
                        *sum = Vector256.FusedMultiplyAdd(weighted, r[k], *sum);
                    }
                }

                var missing = batch.Missing[i];
                for (var a = 0; a < missing.Length; a++)
                {
                    for (var b = diagonal ? a : 0; b <= a; b++)
                    {
                        second[diagonal ? missing[a] : ClusterStack.At(missing[a], missing[b])] +=
                            absent * r[p + ClusterStack.At(a, b)];
                    }
                }
            }
        }
    }
}
