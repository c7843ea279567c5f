using CnmGrid.Files.Reading;

namespace CnmGrid.Files.Columns;

/// <summary>
/// A first read of a whole table, which finds its faults and refuses one that is too large before any of it is held.
/// </summary>
internal sealed class Survey
{
    /// <summary>
    /// Some numeric columns turn out to be codes or row numbers, so a few more than the limit may be loaded.
    /// </summary>
    private const int SpareColumns = 100;

    private readonly Table _table;

    /// <param name="wanted">The columns that may be modelled.</param>
    /// <param name="limited">Whether the table is to be held in memory, and so must be within the limits.</param>
    public Survey(Table table, IReadOnlyList<int> wanted, bool limited)
    {
        _table = table;
        Columns = [.. table.Names.Select(name => new ColumnSurvey(name))];
        var isWanted = new bool[Columns.Length];
        foreach (var j in wanted)
        {
            isWanted[j] = true;
        }

        var values = 0L;
        foreach (var row in table.Rows())
        {
            // Every column is surveyed, since any of them may prove the file's decimal mark.
            for (var j = 0; j < Columns.Length; j++)
            {
                values += Columns[j].Add(row[j], row.Line) && isWanted[j] ? 1 : 0;
            }

            Rows += Rows < int.MaxValue ? 1 : 0;
            if (limited && (Rows is 20 or > Limits.Rows || values > 1.1 * Limits.Values))
            {
                CheckSize(wanted);
            }
        }

        if (limited)
        {
            CheckSize(wanted);
        }
    }

    public ColumnSurvey[] Columns { get; }

    public int Rows { get; }

    /// <summary>The decimal mark of each of these columns.</summary>
    /// <exception cref="InputException">One has a cell that is not a number, or a mark that cannot be told.</exception>
    public Readings[] Settle(IEnumerable<int> columns, string? remedy = null)
    {
        var evidence = Columns
            .Where(column => column.IsNumeric)
            .Aggregate(Readings.None, (all, column) => all | column.Evidence);
        return [.. columns.Select(j => Columns[j].Settle(_table, evidence, remedy))];
    }

    private void CheckSize(IReadOnlyList<int> wanted)
    {
        var numeric = wanted.Count(j => Columns[j].IsNumeric);
        Limits.CheckSize(
            Rows,
            numeric > Limits.Columns + SpareColumns
                ? numeric
                : Math.Min(Limits.Columns, (int)Math.Ceiling(numeric / 1.1))
        );
    }
}
