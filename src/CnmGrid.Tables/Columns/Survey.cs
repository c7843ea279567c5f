using CnmGrid.Mixtures.Compute;

namespace CnmGrid.Tables.Columns;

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

    /// <summary>
    /// 128 MB. A larger table is read twice, so that one over the limits is refused in little memory.
    /// </summary>
    private const int MostKept = 1 << 24;

    private readonly Table _table;

    /// <summary>
    /// Each batch's lines, and its numbers read with a decimal point. A column with words there is null.
    /// </summary>
    private List<(long[] Lines, double[]?[] Values)>? _kept;

    /// <param name="wanted">The columns that may be modelled.</param>
    /// <param name="limited">Whether the table is to be held in memory, and so must be within the limits.</param>
    /// <param name="keepsValues">Whether to keep a modest table's values too, which saves reading it again.</param>
    public Survey(Table table, IReadOnlyList<int> wanted, bool limited, bool keepsValues = false)
    {
        _table = table;
        Columns = NewColumns();
        _kept = keepsValues ? [] : null;
        var keptValues = 0L;
        var batches = table.Batches().Select(rows => (Rows: rows, Keeps: _kept is not null));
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
            keptValues += rows.Length * (1L + values.Count(column => column is not null));
            _kept = keptValues <= MostKept ? _kept : null;
            _kept?.Add((Array.ConvertAll(rows, row => row.Line), values));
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

    public ColumnSurvey[] Columns { get; }

    public int Rows { get; }

    /// <summary>Every column, with the kind that its cells show.</summary>
    public Column[] Typed() => [.. Columns.Select((_, j) => Typed(j))];

    /// <summary>These columns, each with its decimal mark.</summary>
    /// <exception cref="InputException">One has a cell that is not a number, or a mark that cannot be told.</exception>
    public List<Column> Settle(IEnumerable<int> columns, string? remedy = null, bool sparesWords = false)
    {
        var evidence = Columns
            .Where(column => column.IsNumeric)
            .Aggregate(Readings.None, (all, column) => all | column.Evidence);
        return
        [
            .. columns.Select(j =>
                Typed(j) with
                {
                    DecimalMark = Columns[j].Settle(_table, evidence, remedy, sparesWords),
                    MissingWords =
                        Columns[j].Words == 0 ? [] : [.. Columns[j].Spellings!.Keys.Order(StringComparer.Ordinal)],
                }
            ),
        ];
    }

    /// <summary>
    /// Hands over the rows' lines and some columns' values, and forgets the rest. Null if they were not kept.
    /// </summary>
    /// <param name="columns">Null to take none.</param>
    public (long[] Lines, double[][] Values)? TakeValues(IEnumerable<Column>? columns)
    {
        var batches = _kept;
        _kept = null;
        T[] Join<T>(Func<(long[] Lines, double[]?[] Values), T[]> part)
        {
            var all = GC.AllocateUninitializedArray<T>(Rows);
            var at = 0;
            foreach (var values in batches.Select(part))
            {
                values.CopyTo(all, at);
                at += values.Length;
            }

            return all;
        }

        return batches is null || columns is null
            ? null
            : (Join(batch => batch.Lines), [.. columns.Select(column => Join(batch => batch.Values[column.Index]!))]);
    }

    /// <summary>Of the words that <see cref="Settle"/> took for missing.</summary>
    public IEnumerable<Warning> WordWarnings(IEnumerable<Column> columns) =>
        from column in columns
        where column.MissingWords.Count > 0
        let seen = Columns[column.Index]
        select new Warning(
            "word-read-as-missing",
            $"Read {Wording.List(column.MissingWords, most: 5)} as missing among the numbers of "
                + $"{Wording.Quote(column.Name)} "
                + $"({Wording.Count(seen.Words, "row")}, from line {seen.FirstWord!.Value.Line})."
        );

    private Column Typed(int j)
    {
        var (kind, description) = Columns[j].Holds;
        return new Column(j, Columns[j].Name, kind, description)
        {
            HasGaps = Columns[j].Numbers < Rows,
            IsBlank = kind == Content.Empty && _table.Unnamed[j],
        };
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
