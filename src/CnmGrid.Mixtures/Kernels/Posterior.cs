namespace CnmGrid.Mixtures.Kernels;

/// <param name="Mass">What the cluster's share is in proportion to.</param>
/// <param name="Size">What its scatter is divided by.</param>
/// <param name="Weight">Σw, which its mean is divided by.</param>
internal readonly record struct ClusterTotals(
    double Mass,
    double Size,
    double Weight,
    double GoodShare,
    double TailShape
);

/// <summary>The part of a pass that differs between families: from a tile's distances to its weights.</summary>
internal abstract unsafe class Posterior
{
    /// <summary>The slope of a normal log₂ density in δ.</summary>
    protected const double Slope = -0.5 * PortableMath.Log2E;

    /// <summary>The log₂ term of something that a row is known not to be.</summary>
    protected const double Excluded = -1e300;

    /// <summary>Whether the pass measures <see cref="Moments.Entropy"/>, in place of the means and scatter.</summary>
    public bool MeasuresEntropy { get; set; }

    /// <summary>
    /// Whether it scores a row with gaps by the columns that it has. Otherwise a gap counts as the column's median.
    /// </summary>
    public virtual bool ModelsGaps => false;

    /// <summary>
    /// Amends a cluster's three sums over <paramref name="observed"/> columns to what is expected over all of them.
    /// Returns what the gaps' conditional covariance counts for in its scatter.
    /// </summary>
    public virtual double AllowForGaps(ClusterStack heads, int cluster, Parameters whole, int observed) =>
        heads[cluster, 0];

    /// <summary>
    /// After <see cref="Weigh"/>: what one row's conditional covariance counts for. <see cref="AllowForGaps"/> returns
    /// the sum of these.
    /// </summary>
    public virtual double GapWeight(Tile tile, int cluster, int row, Parameters whole) =>
        tile.Weight[(cluster * Tile.Rows) + row];

    /// <summary>Takes the constants of the next pass from its parameters.</summary>
    public virtual void Load(Parameters parameters) { }

    /// <summary>
    /// Fills <see cref="Tile.Weight"/>, adds to <see cref="Tile.Heads"/>, and returns the tile's log-likelihood.
    /// </summary>
    public abstract double Weigh<T>(Tile tile, int clusters, ref double entropy)
        where T : unmanaged, ILanes<T>;

    /// <summary>
    /// Reads each cluster's three sums, as <see cref="Weigh"/> left them. By default the first is its size, and the
    /// rest are unused.
    /// </summary>
    public virtual void Summarise(ClusterStack heads, int p, Span<ClusterTotals> totals)
    {
        for (var g = 0; g < totals.Length; g++)
        {
            totals[g] = new ClusterTotals(heads[g, 0], heads[g, 0], heads[g, 0], 1, 1);
        }
    }

    /// <summary>log₂ of π × the normal density at the mean.</summary>
    protected static double Height(Parameters parameters, int cluster) =>
        PortableMath.Log2E
        * (
            PortableMath.Log(parameters.Shares[cluster])
            - (0.5 * (parameters.Normal.LogDeterminants[cluster] + (parameters.Columns * PortableMath.LnTwoPi)))
        );

    /// <summary>
    /// Turns <see cref="Tile.Total"/> into its live reciprocal, and returns the tile's log-likelihood.
    /// </summary>
    /// <remarks>
    /// A total lies between 1 and 2G, so the product over a tile cannot overflow for G ≤ 100, and one logarithm serves
    /// it.
    /// </remarks>
    [MethodImpl(Jit.Kernel)]
    protected static double Normalise<T>(Tile tile)
        where T : unmanaged, ILanes<T>
    {
        if (tile.HasWeights)
        {
            return NormaliseWeighted<T>(tile);
        }

        var lanes = stackalloc double[2 * Tile.SumLanes];
        double* live = tile.Live;
        double* peak = tile.Peak;
        double* total = tile.Total;
        nint rows = tile.Length;
        var one = T.Splat(1);
        for (nint lane = 0; lane < Tile.SumLanes; lane += T.Count)
        {
            T peaks = default;
            T product = one;
            for (var i = lane; i < rows; i += Tile.SumLanes)
            {
                T alive = T.Load(live + i);
                T sum = T.Load(total + i);
                peaks = T.Fma(T.Load(peak + i), alive, peaks);
                product *= T.Fma(sum, alive, one - alive);
                T.Store(total + i, alive / sum);
            }

            T.Store(lanes + lane, peaks);
            T.Store(lanes + Tile.SumLanes + lane, product);
        }

        var all = lanes[8] * lanes[9] * (lanes[10] * lanes[11]) * (lanes[12] * lanes[13] * (lanes[14] * lanes[15]));
        return (Tile.Fold(lanes) * PortableMath.Ln2) + PortableMath.Log(all);
    }

    /// <summary>
    /// −Σ ln max z over a tile, after <see cref="Normalise"/>; <paramref name="bad"/> is null for a family without bad
    /// rows.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    protected double Entropy(Tile tile, int clusters, double* bad)
    {
        var product = 1.0;
        var sum = 0.0;
        for (var i = 0; i < tile.Count; i++)
        {
            var z = Likeliest(tile, clusters, bad, i) * tile.Total[i];
            var weight = tile.Live[i];
            if (weight == 1)
            {
                product *= z;
            }
            else if (weight != 0)
            {
                sum += weight * PortableMath.Log(z / weight);
            }
        }

        return -PortableMath.Log(product) - sum;
    }

    /// <summary>The largest term of any one class in a row's density.</summary>
    protected virtual double Likeliest(Tile tile, int clusters, double* bad, int row)
    {
        var top = 0.0;
        for (var at = row; at < clusters * Tile.Rows; at += Tile.Rows)
        {
            top = double.MaxNative(top, tile.Weight[at] + (bad == null ? 0 : bad[at]));
        }

        return top;
    }

    /// <summary>
    /// The general way from log₂ terms in <see cref="Tile.Weight"/> and <see cref="Tile.Bad"/> to the terms themselves,
    /// held to what is known of the rows. Returns the tile's log-likelihood, after <see cref="Normalise"/>.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    protected double FromLogTerms<T>(Tile tile, int clusters, bool hasBad, ref double entropy)
        where T : unmanaged, ILanes<T>
    {
        if (tile.HasShifts)
        {
            AddShifts<T>(tile, clusters, tile.Weight);
            AddShifts<T>(tile, hasBad ? clusters : 0, tile.Bad);
        }

        var known = tile.Known;
        for (var i = 0; i < known.Length; i++)
        {
            for (var g = 0; g < clusters && known[i] != Data.Known.Nothing; g++)
            {
                var at = (g * Tile.Rows) + i;
                var elsewhere = known[i].Cluster >= 0 && known[i].Cluster != g;
                tile.Weight[at] = elsewhere || known[i].IsOutlier == true ? Excluded : tile.Weight[at];
                tile.Bad[at] = hasBad && (elsewhere || known[i].IsOutlier == false) ? Excluded : tile.Bad[at];
            }
        }

        // The bad terms lie straight after the good ones.
        var end = tile.Weight + ((hasBad ? 2 : 1) * clusters * Tile.Rows);
        for (nint i = 0; i < tile.Length; i += T.Count)
        {
            T peak = T.Splat(double.MinValue);
            T total = default;
            for (var term = tile.Weight + i; term < end; term += Tile.Rows)
            {
                peak = T.Max(T.Load(term), peak);
            }

            for (var term = tile.Weight + i; term < end; term += Tile.Rows)
            {
                var value = PortableMath.Exp2(T.Load(term) - peak);
                T.Store(term, value);
                total += value;
            }

            T.Store(tile.Peak + i, peak);
            T.Store(tile.Total + i, total);
        }

        var logLikelihood = Normalise<T>(tile);
        entropy += MeasuresEntropy ? Entropy(tile, clusters, hasBad ? tile.Bad : null) : 0;
        if (tile.HasFeatures)
        {
            SetMembers<T>(tile, clusters, hasBad);
        }

        return logLikelihood;
    }

    /// <summary>Writes each δ with the row's features counted in, as far as they lower its log density.</summary>
    [MethodImpl(Jit.Kernel)]
    protected static void AddFeatureDistances(Tile tile, int clusters, double* target)
    {
        for (var at = 0; at < clusters * Tile.Rows && tile.HasFeatures; at++)
        {
            target[at] = tile.Distance[at] + (tile.Shift[at] * (1 / Slope));
        }
    }

    /// <summary>Writes height + slope × δ for one cluster.</summary>
    [MethodImpl(Jit.Kernel)]
    protected static void LogTerms<T>(Tile tile, int cluster, double* terms, double height, double slope)
        where T : unmanaged, ILanes<T>
    {
        for (nint i = cluster * Tile.Rows, end = i + tile.Length; i < end; i += T.Count)
        {
            T.Store(terms + i, T.Fma(T.Load(tile.Distance + i), T.Splat(slope), T.Splat(height)));
        }
    }

    /// <summary>
    /// Scales each cluster's <see cref="Tile.Weight"/> by <paramref name="factor"/>, row by row, and adds it to the
    /// cluster's size.
    /// </summary>
    [MethodImpl(Jit.Kernel)]
    protected static void Tally<T>(Tile tile, int clusters, double* factor)
        where T : unmanaged, ILanes<T>
    {
        for (var g = 0; g < clusters; g++)
        {
            Tally<T>(
                tile.Weight + (g * Tile.Rows),
                factor,
                tile.Length,
                tile.Heads + (g * Moments.Head * Tile.SumLanes)
            );
        }
    }

    [MethodImpl(Jit.Inline)]
    protected static void Tally<T>(double* terms, double* factor, nint rows, double* size)
        where T : unmanaged, ILanes<T>
    {
        for (nint lane = 0; lane < Tile.SumLanes; lane += T.Count)
        {
            T sum = default;
            for (var i = lane; i < rows; i += Tile.SumLanes)
            {
                var z = T.Load(terms + i) * T.Load(factor + i);
                T.Store(terms + i, z);
                sum += z;
            }

            T.Store(size + lane, T.Load(size + lane) + sum);
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static void AddShifts<T>(Tile tile, int clusters, double* terms)
        where T : unmanaged, ILanes<T>
    {
        for (var g = 0; g < clusters; g++)
        {
            for (nint i = g * Tile.Rows, end = i + tile.Length; i < end; i += T.Count)
            {
                T.Store(terms + i, T.Load(terms + i) + T.Load(tile.Shift + i));
            }
        }
    }

    /// <summary>A tail widens only the numeric columns, so a row's features count by its whole membership.</summary>
    [MethodImpl(Jit.Kernel)]
    private static void SetMembers<T>(Tile tile, int clusters, bool hasBad)
        where T : unmanaged, ILanes<T>
    {
        for (nint first = 0; first < clusters * Tile.Rows; first += Tile.Rows)
        {
            for (nint i = 0; i < tile.Length; i += T.Count)
            {
                var term = T.Load(tile.Weight + first + i) + (hasBad ? T.Load(tile.Bad + first + i) : default);
                T.Store(tile.Member + first + i, term * T.Load(tile.Total + i));
            }
        }
    }

    [MethodImpl(Jit.Kernel)]
    private static double NormaliseWeighted<T>(Tile tile)
        where T : unmanaged, ILanes<T>
    {
        var lanes = stackalloc double[Tile.SumLanes];
        for (nint lane = 0; lane < Tile.SumLanes; lane += T.Count)
        {
            T logLikelihood = default;
            for (var i = lane; i < tile.Length; i += Tile.SumLanes)
            {
                T weight = T.Load(tile.Live + i);
                T sum = T.Load(tile.Total + i);
                logLikelihood = T.Fma(
                    T.Fma(T.Load(tile.Peak + i), T.Splat(PortableMath.Ln2), PortableMath.LogFromOne(sum)),
                    weight,
                    logLikelihood
                );
                T.Store(tile.Total + i, weight / sum);
            }

            T.Store(lanes + lane, logLikelihood);
        }

        return Tile.Fold(lanes);
    }
}
