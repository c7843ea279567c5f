using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// One pass over the rows: distances, weights and moments, a tile at a time while it is in the cache.
/// </summary>
/// <remarks>
/// Long data is cut into chunks that idle threads help with. The cut depends on the sizes alone, so threads change no
/// bit.
/// </remarks>
internal sealed unsafe class RowPass : IChunkWork
{
    private const int LeastTilesPerChunk = 64;
    private const int MostChunks = 64;

    /// <summary>Doubles that a pass may spend on per-chunk results, and again on per-lane sums.</summary>
    private const int SumBudget = 1 << 21;

    private readonly TiledRows _rows;
    private readonly int _width;
    private readonly CancellationToken _cancellation;
    private PatternPass? _patterns;
    private Moments[] _chunks = [];
    private Parameters _parameters = null!;
    private Posterior _posterior = null!;

    /// <param name="width">Bits per vector, or 0 for the widest that the processor runs well.</param>
    public RowPass(TiledRows rows, int width = 0, CancellationToken cancellation = default)
    {
        _rows = rows;
        _cancellation = cancellation;
        _width = width != 0 ? width : BestWidth;
    }

    public static int BestWidth
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
            {
                return 512;
            }

            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    public TiledRows Rows => _rows;

    /// <summary>Runs the E-step at <paramref name="parameters"/>.</summary>
    public void Run(Parameters parameters, Posterior posterior, Moments result)
    {
        Total(parameters, posterior, result);
        result.Finish(parameters.Normal.Means, posterior);
    }

    /// <summary>Leaves sums in <paramref name="result"/> to which those of other rows can be added.</summary>
    public void Total(Parameters parameters, Posterior posterior, Moments result)
    {
        if (_rows.Observed is not null && posterior.ModelsGaps)
        {
            (_patterns ??= new PatternPass(_rows, _width, _cancellation)).Sum(parameters, posterior, result);
        }
        else
        {
            Sum(parameters, posterior, result);
            result.Centre(parameters.Normal.Means);
        }
    }

    /// <summary>Leaves the raw sums in <paramref name="result"/>, taking every row as complete.</summary>
    public void Sum(Parameters parameters, Posterior posterior, Moments result)
    {
        var count = Math.Clamp(
            Math.Min(_rows.Tiles / LeastTilesPerChunk, SumBudget / result.Stack.Values.Length),
            1,
            MostChunks
        );
        if (
            _chunks.Length != count
            || _chunks[0].Stack.Values.Length != result.Stack.Values.Length
            || _chunks[0].Clusters != result.Clusters
        )
        {
            _chunks = new Moments[count];
            for (var chunk = 1; chunk < count; chunk++)
            {
                _chunks[chunk] = new Moments(result.Clusters, result.Columns, result.Diagonal, result.Features);
            }
        }

        _parameters = parameters;
        _posterior = posterior;
        _chunks[0] = result;
        posterior.Load(parameters);
        ComputePool.Share(this, count);
        _cancellation.ThrowIfCancellationRequested();
        for (var chunk = 1; chunk < count; chunk++)
        {
            SmallMatrices.AddScaled(result.Stack.Quads, _chunks[chunk].Stack.Quads, Quad.One);
            result.LogLikelihood += _chunks[chunk].LogLikelihood;
            result.Entropy += _chunks[chunk].Entropy;
        }
    }

    /// <summary>
    /// δ of every row from each cluster, less twice the log density of its features, as [cluster][row].
    /// </summary>
    public double[][] Distances(Parameters parameters)
    {
        var probe = new DistanceProbe([.. parameters.Shares.Select(_ => new double[_rows.Count])])
        {
            MeasuresEntropy = true,
        };
        Run(parameters, probe, new Moments(parameters.Clusters, parameters.Columns, diagonal: true));
        return probe.Found;
    }

    void IChunkWork.RunChunk(int chunk)
    {
        int first = (int)((long)_rows.Tiles * chunk / _chunks.Length);
        int end = (int)((long)_rows.Tiles * (chunk + 1) / _chunks.Length);
        switch (_width)
        {
            case 512:
                Run<Lanes512>(first, end, _chunks[chunk]);
                break;
            case 256:
                Run<Lanes256>(first, end, _chunks[chunk]);
                break;
            default:
                Run<Lanes128>(first, end, _chunks[chunk]);
                break;
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void Fold(double* lanes, int count, ClusterStack target, int cluster, int firstEntry)
    {
        fixed (double* start = target.Values)
        {
            var sum = start + target.Offset(cluster) + (firstEntry * ClusterStack.Lanes);
            for (var i = 0; i < count; i++, lanes += Tile.SumLanes, sum += ClusterStack.Lanes)
            {
                var half = Vector256.Load(lanes) + Vector256.Load(lanes + 4);
                var quarter = half.GetLower() + half.GetUpper();
                *sum += quarter[0] + quarter[1];
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private void Run<T>(int firstTile, int endTile, Moments result)
        where T : unmanaged, ILanes<T>
    {
        var normal = _parameters.Normal;
        var features = _parameters.Terms is null ? null : _rows.Features;
        int clusters = result.Clusters;
        int sums = result.FirstFeature - Moments.Head;

        // With very many columns the clusters take turns in one set of lanes.
        var stride = (long)clusters * sums * Tile.SumLanes <= SumBudget ? sums * Tile.SumLanes : 0;
        var tile = Tile.Prepare(clusters, stride == 0 ? sums : clusters * sums);
        var atOnce = stride == 0 ? 1 : clusters;
        tile.IsStreamed = (long)_rows.Count * _rows.Columns > 1 << 16;
        double logLikelihood = 0;
        double entropy = 0;
        tile.AllKnown = _rows.Known;
        tile.HasWeights = _rows.Weights is not null;
        Array.Clear(result.Stack.Values);
        new Span<double>(tile.Live, Tile.Rows).Fill(1);
        for (var index = firstTile; index < endTile && !_cancellation.IsCancellationRequested; index++)
        {
            tile.Values = _rows.TileAt(index);
            tile.FirstRow = index * Tile.Rows;
            var live = tile.Count = Math.Min(Tile.Rows, _rows.Count - tile.FirstRow);
            var rows = tile.Length = (live + Tile.Granule - 1) & -Tile.Granule;
            _rows.Weights?.AsSpan(tile.FirstRow, live).CopyTo(new Span<double>(tile.Live, live));
            new Span<double>(tile.Live + live, rows - live).Clear();
            normal.Measure<T>(tile);
            tile.HasShifts = false;
            features?.Measure(tile, _parameters.Terms!);

            logLikelihood += _posterior.Weigh<T>(tile, clusters, ref entropy);
            if (result.Features > 0 && !_posterior.MeasuresEntropy)
            {
                features?.Accumulate(tile, result);
            }

            for (var g = 0; g < clusters && sums > 0 && !_posterior.MeasuresEntropy; g += atOnce)
            {
                normal.Accumulate<T>(tile, g, g + atOnce, stride, result);

                if (stride == 0)
                {
                    Fold(tile.Sums, sums, result.Stack, g, Moments.Head);
                    new Span<double>(tile.Sums, sums * Tile.SumLanes).Clear();
                }
            }
        }

        for (var g = 0; g < clusters; g++)
        {
            Fold(tile.Heads + (g * Moments.Head * Tile.SumLanes), Moments.Head, result.Stack, g, 0);
            Fold(tile.Sums + (g * stride), sums, result.Stack, g, Moments.Head);
        }

        result.LogLikelihood = logLikelihood;
        result.Entropy = entropy;
    }

    private sealed class DistanceProbe(double[][] found) : Posterior
    {
        public double[][] Found => found;

        public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
        {
            AddFeatureDistances(tile, clusters, tile.Distance);
            for (var g = 0; g < clusters; g++)
            {
                var target = found[g].AsSpan(tile.FirstRow);
                new ReadOnlySpan<double>(tile.Distance + (g * Tile.Rows), Math.Min(Tile.Rows, target.Length)).CopyTo(
                    target
                );
            }

            return 0;
        }
    }
}
