namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// Rows in tiles of <see cref="Tile.Rows"/>, each tile stored by column, so that a vector runs across rows.
/// </summary>
internal sealed unsafe class TiledRows(int count, int columns)
{
    private readonly AlignedBuffer _values = new(checked((count + Tile.Rows - 1) / Tile.Rows * Tile.Rows * columns));
    private Gaps? _gaps;

    public int Count { get; private set; } = count;

    public int Columns => columns;

    /// <summary>What is known of each row, if anything is of any.</summary>
    public Known[]? Known { get; set; }

    /// <summary>How many rows each row stands for, if not one.</summary>
    public double[]? Weights { get; set; }

    /// <summary>
    /// If any row has gaps: the columns that each row has. Rows alike share one array, and a gap holds 0.
    /// </summary>
    public int[][]? Observed { get; set; }

    /// <summary>The categories and angles, if there are any.</summary>
    public FeatureRows? Features { get; set; }

    public int Tiles => (Count + Tile.Rows - 1) / Tile.Rows;

    public Gaps Gaps => LazyInitializer.EnsureInitialized(ref _gaps, () => Gaps.Of(this));

    public ref double this[int row, int column] =>
        ref _values.Span[((row / Tile.Rows * columns) + column) * Tile.Rows + (row % Tile.Rows)];

    public double* TileAt(int tile) => _values.Pointer + ((long)tile * Tile.Rows * columns);

    public double[] Row(int row)
    {
        var values = new double[columns];
        for (var j = 0; j < values.Length; j++)
        {
            values[j] = this[row, j];
        }

        return values;
    }

    /// <summary>How many rows there are for the guard: weights below 1 do not make a row count for less.</summary>
    public double Size() => Weights is null ? Count : Math.Max(Weights.Count(weight => weight > 0), Weights.Sum());

    /// <summary>How many rows they stand for.</summary>
    public double Mass() => Weights?.Sum() ?? Count;

    public TiledRows Select(int[] rows)
    {
        var selection = new TiledRows(rows.Length, columns)
        {
            Known = Pick(Known, rows),
            Weights = Pick(Weights, rows),
            Observed = Pick(Observed, rows),
            Features = Features?.Select(rows),
        };
        selection.Gather(this, rows, [.. Enumerable.Range(0, columns)]);
        return selection;
    }

    /// <summary>Replaces the values with some rows and columns of another table, which must fit.</summary>
    public void Gather(TiledRows source, int[] rows, int[] from)
    {
        Count = rows.Length;
        for (var i = 0; i < rows.Length; i++)
        {
            var target = From(i);
            var origin = source.From(rows[i]);
            for (var j = 0; j < from.Length; j++)
            {
                target[j * Tile.Rows] = origin[from[j] * Tile.Rows];
            }
        }
    }

    /// <summary>The same values, shared, with other knowledge or weights.</summary>
    public TiledRows With(Known[]? known, double[]? weights)
    {
        var copy = (TiledRows)MemberwiseClone();
        copy.Known = known;
        copy.Weights = weights;
        copy._gaps = null;
        return copy;
    }

    public static T[]? Pick<T>(T[]? values, int[] rows) =>
        values is null ? null : Array.ConvertAll(rows, row => values[row]);

    /// <summary>The values from a row's first on. Its others follow, a tile's height apart.</summary>
    private Span<double> From(int row) =>
        columns == 0 ? [] : _values.Span[((row / Tile.Rows * columns * Tile.Rows) + (row % Tile.Rows))..];
}
