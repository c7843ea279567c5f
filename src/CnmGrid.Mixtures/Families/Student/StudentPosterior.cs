namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The E-step of a t mixture: a row's weight is z u, with u = (ν + p) / (ν + δ). Its sums are Σz, Σzu and Σz(ln u − u).
/// </summary>
internal sealed unsafe class StudentPosterior(int clusters, bool sharedDegrees) : Posterior
{
    /// <summary>Tails as light as a normal's give a target of 0 or less. This sends ν to its upper bound.</summary>
    private const double LeastTarget = 1e-9;

    public const double LeastDegrees = 2;
    public const double MostDegrees = 1000;

    private readonly double[] _heights = new double[clusters];
    private readonly double[] _degrees = new double[clusters];
    private int _p;

    /// <summary>ln of the t density's constant over the normal's.</summary>
    public static double LogCorrection(double degrees, int p) =>
        PortableMath.LogGamma((degrees + p) / 2)
        - PortableMath.LogGamma(degrees / 2)
        - (0.5 * p * PortableMath.Log(degrees / 2));

    public override bool ModelsGaps => true;

    /// <summary>
    /// E(ln u) depends on how many columns were seen, and <see cref="Summarise"/> takes them all to be.
    /// </summary>
    public override double AllowForGaps(ClusterStack heads, int cluster, Parameters whole, int observed)
    {
        heads[cluster, 2] +=
            heads[cluster, 0]
            * (
                PortableMath.LogMinusDigamma((_degrees[cluster] + whole.Columns) / 2)
                - PortableMath.LogMinusDigamma((_degrees[cluster] + observed) / 2)
            );
        return heads[cluster, 0];
    }

    /// <summary>The weight is z u, and this is z.</summary>
    public override double GapWeight(Tile tile, int cluster, int row, Parameters whole)
    {
        var at = (cluster * Tile.Rows) + row;
        return tile.Weight[at] * (_degrees[cluster] + tile.Distance[at]) / (_degrees[cluster] + _p);
    }

    public override void Load(Parameters parameters)
    {
        _p = parameters.Columns;
        for (var g = 0; g < clusters; g++)
        {
            _degrees[g] = parameters.TailShapes[g];
            _heights[g] = Height(parameters, g) + (PortableMath.Log2E * LogCorrection(_degrees[g], _p));
        }
    }

    public override void Summarise(ClusterStack heads, int p, Span<ClusterTotals> totals)
    {
        // ν solves ln(ν/2) − ψ(ν/2) = −1 − the mean of E(ln u) − u.
        double Target(int g) => (heads[g, 0] * (PortableMath.LogMinusDigamma((_degrees[g] + p) / 2) - 1)) - heads[g, 2];
        double pooled = 0;
        double rows = 0;
        for (var g = 0; g < clusters; g++)
        {
            pooled += Target(g);
            rows += heads[g, 0];
        }

        double? shared = sharedDegrees ? Solve(pooled / rows) : null;
        for (var g = 0; g < clusters; g++)
        {
            var degrees = shared ?? Solve(Target(g) / heads[g, 0]);
            totals[g] = new ClusterTotals(heads[g, 0], heads[g, 0], heads[g, 1], 1, degrees);
        }
    }

    [MethodImpl(Jit.Kernel)]
    public override double Weigh<T>(Tile tile, int clusters, ref double entropy)
    {
        const int Lanes = Tile.SumLanes;
        nint rows = tile.Length;
        for (var g = 0; g < clusters; g++)
        {
            double* distance = tile.Distance + (g * Tile.Rows);
            double* term = tile.Weight + (g * Tile.Rows);
            double* logs = tile.Bad + (g * Tile.Rows);
            T perDegree = T.Splat(1 / _degrees[g]);
            T slope = T.Splat(Slope * (_degrees[g] + _p));
            T height = T.Splat(_heights[g]);
            for (nint i = 0; i < rows; i += T.Count)
            {
                var log = PortableMath.LogFromOne(T.Fma(T.Load(distance + i), perDegree, T.Splat(1)));
                T.Store(logs + i, log);
                T.Store(term + i, T.Fma(log, slope, height));
            }
        }

        var logLikelihood = FromLogTerms<T>(tile, clusters, hasBad: false, ref entropy);
        for (var g = 0; g < clusters; g++)
        {
            double* distance = tile.Distance + (g * Tile.Rows);
            double* weight = tile.Weight + (g * Tile.Rows);
            double* logs = tile.Bad + (g * Tile.Rows);
            var heads = tile.Heads + (g * Moments.Head * Lanes);
            T degrees = T.Splat(_degrees[g]);
            T top = T.Splat(_degrees[g] + _p);
            T logTop = T.Splat(PortableMath.Log(1 + (_p / _degrees[g])));
            for (nint lane = 0; lane < Lanes; lane += T.Count)
            {
                T size = T.Load(heads + lane);
                T total = T.Load(heads + Lanes + lane);
                T shape = T.Load(heads + (2 * Lanes) + lane);
                for (var i = lane; i < rows; i += Lanes)
                {
                    T z = T.Load(weight + i) * T.Load(tile.Total + i);
                    T u = top / (degrees + T.Load(distance + i));
                    T.Store(weight + i, z * u);
                    size += z;
                    total = T.Fma(z, u, total);
                    shape = T.Fma(z, logTop - T.Load(logs + i) - u, shape);
                }

                T.Store(heads + lane, size);
                T.Store(heads + Lanes + lane, total);
                T.Store(heads + (2 * Lanes) + lane, shape);
            }
        }

        return logLikelihood;
    }

    /// <summary>
    /// ln(ν/2) − ψ(ν/2) falls, and its reciprocal is nearly ν − 1/3, so a few fixed-point steps settle it.
    /// </summary>
    private static double Solve(double target)
    {
        var degrees = Math.Clamp(1 / Math.Max(target, LeastTarget), LeastDegrees, MostDegrees);
        for (var step = 0; step < 8; step++)
        {
            degrees = Math.Clamp(
                degrees + (1 / Math.Max(target, LeastTarget)) - (1 / PortableMath.LogMinusDigamma(degrees / 2)),
                LeastDegrees,
                MostDegrees
            );
        }

        return degrees;
    }
}
