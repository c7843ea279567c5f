namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// One thread's scratch space for the tile in hand. Arrays "by cluster" hold <see cref="Rows"/> values for each.
/// </summary>
internal sealed unsafe class Tile
{
    public const int Rows = 128;

    /// <summary>Kernels work on whole multiples of this many rows; <see cref="Live"/> silences the padding.</summary>
    public const int Granule = 32;

    /// <summary>
    /// Row i adds to lane i mod 8 of a sum whatever the vector width, which fixes the order of rounding.
    /// </summary>
    public const int SumLanes = 8;

    [ThreadStatic]
    private static Tile? t_current;

    private AlignedBuffer _buffer = new(0);

    public int FirstRow { get; set; }

    /// <summary>The tile's values, by column.</summary>
    public double* Values { get; set; }

    public Data.Known[]? AllKnown { get; set; }

    /// <summary>What is known of each of the tile's rows; empty if nothing is.</summary>
    public ReadOnlySpan<Data.Known> Known =>
        AllKnown is null ? [] : AllKnown.AsSpan(FirstRow, Math.Min(Rows, AllKnown.Length - FirstRow));

    public bool HasWeights { get; set; }

    /// <summary>Whether the rows are too many for the cache, so that the next tile is worth asking for.</summary>
    public bool IsStreamed { get; set; }

    /// <summary>The rows that are not padding.</summary>
    public int Count { get; set; }

    /// <summary>The rows to process: a multiple of <see cref="Granule"/>.</summary>
    public int Length { get; set; }

    /// <summary>By row: its weight, which is usually 1, and is 0 for padding.</summary>
    public double* Live { get; private set; }

    /// <summary>By row: the largest log₂ term of the density.</summary>
    public double* Peak { get; private set; }

    /// <summary>
    /// By row: the density over 2^<see cref="Peak"/>, and then the factor that turns a term into a posterior.
    /// </summary>
    public double* Total { get; private set; }

    /// <summary>Four columns of weight × (x − μ).</summary>
    public double* Weighted { get; private set; }

    /// <summary>By cluster: the squared Mahalanobis distance δ.</summary>
    public double* Distance { get; private set; }

    /// <summary>By cluster: the row's weight in the mean and scatter.</summary>
    public double* Weight { get; private set; }

    /// <summary>By cluster: the density's term for a bad row.</summary>
    public double* Bad { get; private set; }

    /// <summary>
    /// By cluster, if <see cref="HasShifts"/>: what the row's gaps and features add to its log₂ terms.
    /// </summary>
    public double* Shift { get; private set; }

    public bool HasShifts { get; set; }

    /// <summary>
    /// By cluster, if <see cref="HasFeatures"/>: the row's weight times its probability z. It has room for spare lanes.
    /// </summary>
    public double* Member { get; private set; }

    /// <summary>Whether the rows have categories or angles. See <see cref="FeatureRows"/>.</summary>
    public bool HasFeatures { get; set; }

    /// <summary>By cluster: <see cref="Moments.Head"/> sums of <see cref="SumLanes"/> lanes.</summary>
    public double* Heads { get; private set; }

    /// <summary>First and second moments, <see cref="SumLanes"/> lanes each.</summary>
    public double* Sums { get; private set; }

    /// <summary>The calling thread's tile, with <see cref="Heads"/> and <see cref="Sums"/> at zero.</summary>
    public static Tile Prepare(int clusters, int sums)
    {
        var tile = t_current ??= new Tile();
        var scratch = (7 + ClusterStack.Lanes + (5 * clusters)) * Rows;
        var accumulated = ((clusters * Moments.Head) + sums) * SumLanes;
        if (tile._buffer.Length < scratch + accumulated)
        {
            tile._buffer = new AlignedBuffer(scratch + accumulated);
        }

        tile._buffer.Span.Slice(scratch, accumulated).Clear();
        tile.Live = tile._buffer.Pointer;
        tile.Peak = tile.Live + Rows;
        tile.Total = tile.Peak + Rows;
        tile.Weighted = tile.Total + Rows;
        tile.Distance = tile.Weighted + (4 * Rows);
        tile.Weight = tile.Distance + (clusters * Rows);
        tile.Bad = tile.Weight + (clusters * Rows);
        tile.Shift = tile.Bad + (clusters * Rows);
        tile.HasShifts = tile.HasFeatures = false;
        tile.Member = tile.Shift + (clusters * Rows);
        tile.Heads = tile.Member + ((clusters + ClusterStack.Lanes) * Rows);
        tile.Sums = tile.Heads + (clusters * Moments.Head * SumLanes);
        return tile;
    }

    /// <summary>Sets it up for rows that are not part of a longer table.</summary>
    public void Begin(int count, Data.Known[]? known, double[]? weights)
    {
        FirstRow = 0;
        Count = count;
        Length = (count + Granule - 1) & -Granule;
        AllKnown = known;
        HasWeights = weights is not null;
        var live = new Span<double>(Live, Length);
        live.Clear();
        live[..count].Fill(1);
        weights?.CopyTo(live);
    }

    public static double Fold(double* lanes) =>
        (lanes[0] + lanes[4] + (lanes[2] + lanes[6])) + (lanes[1] + lanes[5] + (lanes[3] + lanes[7]));
}
