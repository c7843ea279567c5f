namespace CnmGrid.Reports.Rows;

/// <summary>What goes with the rows that a model was fitted to. They are held to what is known of them.</summary>
internal sealed class FittedRows(LoadedTable input, IReadOnlyList<double>? outlierFrequencies)
{
    /// <summary>The numbers of a file that may have changed are parsed again, and compared.</summary>
    private readonly bool _isTrusted = input.IsUntouched();

    public DataSet Data => input.Data;

    public IReadOnlyList<double>? OutlierFrequencies => outlierFrequencies;

    /// <summary>The table's rows with these columns' cells, if neither those nor any row's values need the file.</summary>
    public IEnumerable<Record>? RowsWith(int[] columns) =>
        _isTrusted && input.UsedRows.Length == input.RowsInFile ? input.Words?.RowsWith(columns) : null;

    /// <summary>The values of one of the table's rows, if they need not be parsed.</summary>
    public double[]? Held(long row) => _isTrusted && PlaceOf(row) is { } place ? Data.Row(place) : null;

    /// <summary>The place in the data of one of the table's rows. Null if it was left out.</summary>
    /// <exception cref="InputException">It had other values when it was fitted.</exception>
    public int? Find(long row, double[] values) =>
        PlaceOf(row) is not { } place ? null
        : _isTrusted || values.AsSpan().SequenceEqual(Data.Row(place)) ? place
        : throw RowsFile.Changed();

    /// <summary>Call it once the rows are written.</summary>
    /// <exception cref="InputException">The file was changed meanwhile.</exception>
    public void Confirm()
    {
        if (_isTrusted && !input.IsUntouched())
        {
            throw RowsFile.Changed();
        }
    }

    private int? PlaceOf(long row)
    {
        var used = input.UsedRows;
        var place = row < used.Length && used[row] == row ? (int)row : Array.BinarySearch(used, (int)row);
        return place < 0 ? null : place;
    }
}
