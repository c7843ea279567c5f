namespace CnmGrid.Mixtures.Kernels;

/// <summary>Rows in tiles of <see cref="Tile.Rows"/>, each tile stored by column, so that a vector runs across rows.</summary>
internal sealed unsafe class TiledRows(int count, int columns)
{
    private readonly AlignedBuffer _values = new(checked((count + Tile.Rows - 1) / Tile.Rows * Tile.Rows * columns));

    public int Count => count;

    public int Columns => columns;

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

        return selection;
    }
}
