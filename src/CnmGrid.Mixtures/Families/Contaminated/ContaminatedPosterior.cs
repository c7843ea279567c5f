namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The E-step of a contaminated normal mixture. One δ serves the good density, the bad density and the η step.
/// </summary>
internal sealed unsafe class ContaminatedPosterior(int clusters, ContaminatedPosterior.Weighting weighting) : Posterior
{
    private readonly Constants[] _constants = new Constants[clusters];
    private readonly double _goodWeight = weighting == Weighting.BadRows ? 0 : 1;

    /// <summary>What a row counts for in the mean and scatter.</summary>
    public enum Weighting
    {
        /// <summary>z(v + (1−v)/η), as the ECM asks.</summary>
        Robust,

        /// <summary>z alone: the partition, for a start.</summary>
        Membership,

        /// <summary>z(1−v): the scatter behind the paper's second CM-step.</summary>
        BadRows,
    }

    public override bool ModelsGaps => true;

    /// <summary>A bad row's gaps vary η times as much, and each adds η to its δ.</summary>
    public override double AllowForGaps(ClusterStack heads, int cluster, Parameters whole, int observed)
    {
        var inflated = heads[cluster, 1] * whole.TailShapes[cluster];
        heads[cluster, 2] += inflated * (whole.Columns - observed);
        return (heads[cluster, 0] * _goodWeight) + (inflated * _constants[cluster].BadWeight);
    }

    [MethodImpl(Jit.Kernel)]
    public override double GapWeight(Tile tile, int cluster, int row, Parameters whole)
    {
        var at = (cluster * Tile.Rows) + row;
        return tile.Weight[at]
            + (tile.Bad[at] * tile.Total[row] * _constants[cluster].BadWeight * (whole.TailShapes[cluster] - 1));
    }

    public override void Load(Parameters parameters)
    {
        for (var g = 0; g < _constants.Length; g++)
        {
            var height = Height(parameters, g);
            var alpha = parameters.GoodShares[g];
            var eta = parameters.TailShapes[g];
            var bad = PortableMath.Log(1 - alpha) - (0.5 * parameters.Columns * PortableMath.Log(eta));
            _constants[g] = new Constants(
                height + (PortableMath.Log2E * PortableMath.Log(alpha)),
                height + (PortableMath.Log2E * bad),
                Slope / eta,
                weighting == Weighting.Robust ? 1 / eta : 1
            );
        }
    }

    public override void Summarise(ClusterStack heads, int p, Span<ClusterTotals> totals)
    {
        for (var g = 0; g < totals.Length; g++)
        {
            var good = heads[g, 0];
            var bad = heads[g, 1];
            totals[g] = new(
                good + bad,
                good + bad,
                (good * _goodWeight) + (bad * _constants[g].BadWeight),
                good / (good + bad),
                bad > 0 ? heads[g, 2] / (p * bad) : 1
            );

            // A cluster with an η of exactly 1 is plain, and stays so.
            totals[g] = _constants[g].BadSlope == Slope ? totals[g] with { GoodShare = 1, TailShape = 1 } : totals[g];
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
    {
        double logLikelihood;
        if (tile.AllKnown is null && !tile.HasShifts)
        {
            // The usual case, fused so that the log terms are never stored.
            FindPeaks<T>(tile, _constants);
            Exponentiate<T>(tile, _constants);
            logLikelihood = Normalise<T>(tile);
            entropy += MeasuresEntropy ? Entropy(tile, clusters, tile.Bad) : 0;
        }
        else
        {
            for (var g = 0; g < clusters; g++)
            {
                LogTerms<T>(tile, g, tile.Weight, _constants[g].GoodHeight, Slope);
                LogTerms<T>(tile, g, tile.Bad, _constants[g].BadHeight, _constants[g].BadSlope);
            }

            logLikelihood = FromLogTerms<T>(tile, clusters, hasBad: true, ref entropy);
        }

        Accumulate<T>(tile, _constants, _goodWeight);
        return logLikelihood;
    }

    [MethodImpl(Jit.Kernel)]
    private static void FindPeaks<T>(Tile tile, Constants[] constants)
        where T : unmanaged, ILanes<T>
    {
        double* peak = tile.Peak;
        double* total = tile.Total;
        double* distances = tile.Distance;
        nint rows = tile.Length;
        var slope = T.Splat(Slope);
        for (nint i = 0; i < rows; i += 2 * T.Count)
        {
            T top0 = T.Splat(double.MinValue);
            T top1 = top0;
            var distance = distances + i;
            foreach (ref readonly var c in constants.AsSpan())
            {
                T good = T.Splat(c.GoodHeight);
                T bad = T.Splat(c.BadHeight);
                T badSlope = T.Splat(c.BadSlope);
                T d0 = T.Load(distance);
                T d1 = T.Load(distance + T.Count);
                top0 = T.Max(T.Max(T.Fma(d0, slope, good), T.Fma(d0, badSlope, bad)), top0);
                top1 = T.Max(T.Max(T.Fma(d1, slope, good), T.Fma(d1, badSlope, bad)), top1);
                distance += Tile.Rows;
            }

            T.Store(peak + i, top0);
            T.Store(peak + i + T.Count, top1);
            T.Store(total + i, default);
            T.Store(total + i + T.Count, default);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void Exponentiate<T>(Tile tile, Constants[] constants)
        where T : unmanaged, ILanes<T>
    {
        double* peak = tile.Peak;
        double* total = tile.Total;
        double* distance = tile.Distance;
        double* goods = tile.Weight;
        double* bads = tile.Bad;
        nint rows = tile.Length;
        foreach (ref readonly var c in constants.AsSpan())
        {
            T goodHeight = T.Splat(c.GoodHeight);
            T badHeight = T.Splat(c.BadHeight);
            T badSlope = T.Splat(c.BadSlope);
            for (nint i = 0; i < rows; i += T.Count)
            {
                T d = T.Load(distance + i);
                T top = T.Load(peak + i);
                var good = PortableMath.Exp2(T.Fma(d, T.Splat(Slope), goodHeight) - top);
                var bad = PortableMath.Exp2(T.Fma(d, badSlope, badHeight) - top);
                T.Store(goods + i, good);
                T.Store(bads + i, bad);
                T.Store(total + i, good + bad + T.Load(total + i));
            }

            distance += Tile.Rows;
            goods += Tile.Rows;
            bads += Tile.Rows;
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void Accumulate<T>(Tile tile, Constants[] constants, double goodWeight)
        where T : unmanaged, ILanes<T>
    {
        const int Lanes = Tile.SumLanes;
        double* factor = tile.Total;
        double* distance = tile.Distance;
        double* weight = tile.Weight;
        double* bads = tile.Bad;
        double* heads = tile.Heads;
        nint rows = tile.Length;
        var perGood = T.Splat(goodWeight);
        foreach (ref readonly var c in constants.AsSpan())
        {
            var perBad = T.Splat(c.BadWeight);
            for (nint lane = 0; lane < Lanes; lane += T.Count)
            {
                T goodSum = default;
                T badSum = default;
                T badDistance = default;
                for (var i = lane; i < rows; i += Lanes)
                {
                    var scale = T.Load(factor + i);
                    T good = T.Load(weight + i) * scale;
                    T bad = T.Load(bads + i) * scale;
                    goodSum += good;
                    badSum += bad;
                    badDistance = T.Fma(bad, T.Load(distance + i), badDistance);
                    T.Store(weight + i, T.Fma(bad, perBad, good * perGood));
                }

                T.Store(heads + lane, T.Load(heads + lane) + goodSum);
                T.Store(heads + Lanes + lane, T.Load(heads + Lanes + lane) + badSum);
                T.Store(heads + (2 * Lanes) + lane, T.Load(heads + (2 * Lanes) + lane) + badDistance);
            }

            distance += Tile.Rows;
            weight += Tile.Rows;
            bads += Tile.Rows;
            heads += Moments.Head * Lanes;
        }
    }

    /// <summary>A cluster's two log₂ terms are height + slope × δ.</summary>
    private readonly record struct Constants(double GoodHeight, double BadHeight, double BadSlope, double BadWeight);
}
