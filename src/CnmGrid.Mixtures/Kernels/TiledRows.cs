using CnmGrid.Mixtures.Data;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>Rows in tiles of <see cref="Tile.Rows"/>, each tile stored by column, so that a vector runs across rows.</summary>
internal sealed unsafe class TiledRows(int count, int columns)
{
    private readonly AlignedBuffer _values = new(checked((count + Tile.Rows - 1) / Tile.Rows * Tile.Rows * columns));

    public int Count => count;

    public int Columns => columns;

    /// <summary>What is known of each row, if anything is of any.</summary>
    public Known[]? Known { get; set; }

    public int Tiles => (count + Tile.Rows - 1) / Tile.Rows;

    public ref double this[int row, int column] => ref _values.Span[((row / Tile.Rows * columns) + column) * Tile.Rows + (row % Tile.Rows)];

    public double* TileAt(int tile) => _values.Pointer + ((long)tile * Tile.Rows * columns);

    public TiledRows Select(ReadOnlySpan<int> rows)
    {
        var selection = new TiledRows(rows.Length, columns);
        for (var i = 0; i < rows.Length; i++)
        {
            for (var j = 0; j < columns; j++)
            {
                selection[i, j] = this[rows[i], j];
            }
        }

        selection.Known = Known is null ? null : Array.ConvertAll(rows.ToArray(), row => Known[row]);
        return selection;
    }

    /// <summary>The same values, shared, with the classes forgotten.</summary>
    public TiledRows WithoutLabels()
    {
        var copy = (TiledRows)MemberwiseClone();
        copy.Known = Array.ConvertAll(Known!, row => row with { Cluster = -1 });
        return copy;
    }
}
