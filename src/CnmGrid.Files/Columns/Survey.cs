using CnmGrid.Files.Reading;
using CnmGrid.Mixtures.Compute;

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

    /// <summary>
    /// This many rows tell which columns are numeric, so that a table with far too many is refused at once.
    /// </summary>
    private const int TellingRows = 20;

    private readonly Table _table;

    /// <param name="wanted">The columns that may be modelled.</param>
    /// <param name="limited">Whether the table is to be held in memory, and so must be within the limits.</param>
    /// <param name="keepsValues">Whether to keep a modest table's values too, which saves reading it again.</param>
    public Survey(Table table, IReadOnlyList<int> wanted, bool limited, bool keepsValues = false)
    {
        _table = table;
        Columns = NewColumns();
        Kept = keepsValues ? new KeptValues() : null;
        var batches = table.Batches().Select(rows => (Rows: rows, Keeps: Kept is not null));
        foreach (
            var (rows, seen, values) in Cores.InOrder(batches, batch => Look(batch.Rows, batch.Keeps ? wanted : []))
        )
        {
            for (var j = 0; j < Columns.Length; j++)
            {
                Columns[j].Add(seen[j]);
            }

            var before = Rows;
            Rows = (int)Math.Min(int.MaxValue, (long)Rows + rows.Length);
            Kept = Kept?.TryAdd(rows, values) == true ? Kept : null;
            if (
                limited
                && (
                    (before < TellingRows && Rows >= TellingRows)
                    || Rows > Limits.Rows
                    || wanted.Sum(j => Columns[j].Numbers) > 1.1 * Limits.Values
                )
            )
            {
                CheckSize(wanted);
            }
        }

        if (limited)
        {
            CheckSize(wanted);
        }
    }

    /// <summary>Null unless it was asked for, and the table was small enough. Its taker may release it.</summary>
    public KeptValues? Kept { get; set; }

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

    private ColumnSurvey[] NewColumns() => [.. _table.Names.Select(name => new ColumnSurvey(name))];

    /// <summary>Every column is surveyed, since any of them may prove the file's decimal mark.</summary>
    private (Record[] Rows, ColumnSurvey[] Seen, double[]?[] Values) Look(Record[] rows, IReadOnlyList<int> kept)
    {
        var seen = NewColumns();
        foreach (var row in rows)
        {
            for (var j = 0; j < seen.Length; j++)
            {
                seen[j].Add(row[j], row.Line);
            }
        }

        var values = new double[]?[seen.Length];
        foreach (var j in kept.Where(j => seen[j].Words == 0))
        {
            values[j] = Array.ConvertAll(rows, row => NumberText.Parse(row[j], Readings.Point));
        }

        return (rows, seen, values);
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
