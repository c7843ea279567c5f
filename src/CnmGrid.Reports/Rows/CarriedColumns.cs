namespace CnmGrid.Reports.Rows;

/// <summary>The table's own columns at the end of rows.csv.</summary>
internal sealed class CarriedColumns
{
    /// <summary>The most columns that the rows of fit carry along. Those of an analysis carry all.</summary>
    private const int MostOfFit = 100;

    private readonly int[] _carried;

    /// <summary>For each, its index among the modelled columns, or −1 if it is written as it came.</summary>
    private readonly int[] _places;

    private readonly bool[] _hasPoints;

    /// <param name="first">Columns that are carried however many others there are.</param>
    public CarriedColumns(TableSchema schema, bool carriesAll, params int[] first)
    {
        var present = schema.Columns.Where(column => !column.IsBlank).Select(column => column.Index);
        int[] modelled = [.. schema.Modelled.SelectMany(column => column.Indicators ?? [column.Index])];
        int[] numbers =
        [
            .. schema.Modelled.Select(column => column is { IsNumeric: true, Type.Levels: null } ? column.Index : -1),
        ];
        _carried = carriesAll ? [.. present] : [.. present.Except(modelled).Take(MostOfFit).Union(first)];
        Needed = [.. _carried.Union(present.Except(modelled))];
        _places = Array.ConvertAll(_carried, j => Array.IndexOf(numbers, j));
        _hasPoints = Array.ConvertAll(_places, k => k >= 0 && schema.Modelled[k].DecimalMark == Readings.Point);
        Types =
        [
            .. _carried.Select(
                (j, c) =>
                    _places[c] >= 0 && !(_hasPoints[c] && schema.Columns[j].Stored == CellType.Whole)
                        ? CellType.Number
                        : schema.Columns[j].Stored
            ),
        ];
        Names = Array.ConvertAll(_carried, j => schema.Columns[j].Name);
        Others = [.. _carried.Except(modelled).Select(j => schema.Columns[j])];
    }

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<CellType> Types { get; }

    /// <summary>The table's indices of the columns whose cells are carried, or may name or flag a row.</summary>
    public int[] Needed { get; }

    /// <summary>Those that are not modelled.</summary>
    public IReadOnlyList<Column> Others { get; }

    /// <summary>
    /// A modelled column of numbers is written as the numbers that were read from it, whatever the file's decimal mark.
    /// </summary>
    public void Write(ICellOutput cells, Record row, double[] values)
    {
        for (var c = 0; c < _carried.Length; c++)
        {
            if (_places[c] < 0)
            {
                cells.Carried(row.AsWritten(_carried[c]));
            }
            else if (double.IsNaN(values[_places[c]]))
            {
                cells.Blanks(1);
            }
            else
            {
                // With a decimal comma, a point in a cell parts the thousands.
                cells.Number(values[_places[c]], _hasPoints[c] ? row[_carried[c]] : default);
            }
        }
    }
}
