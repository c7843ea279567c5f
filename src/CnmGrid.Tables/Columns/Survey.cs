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

    private readonly Table _table;

    private KeptNumbers? _kept;

    /// <summary>The sample that stands for a long table.</summary>
    private readonly List<Record>? _sample;

    /// <param name="wanted">The columns that may be modelled.</param>
    /// <param name="keepsValues">Whether to keep a modest table's values too, which saves reading it again.</param>
    public Survey(Table table, IReadOnlyList<int> wanted, InputOptions options, bool keepsValues = false)
    {
        _table = table;
        Columns = ColumnSurvey.For(table);
        Words = new KeptWords(table);
        _kept = keepsValues ? new KeptNumbers() : null;
        var sample = options.RowsToSample > 0 ? new RecordSample(options.RowsToSample) : null;
        var batches = table
            .Batches()
            .Select((rows, batch) => (Rows: rows, Before: (long)batch * table.BatchRows, Keeps: _kept is not null));
        foreach (
            var (look, drawn) in Cores.InOrder(batches, batch =>
                (
                    new SurveyedBatch(table, batch.Rows, batch.Keeps ? wanted : [], keepsWords: batch.Keeps),
                    sample?.Candidates(batch.Rows, batch.Before)
                )
            )
        )
        {
            ColumnSurvey.Add(Columns, look.Columns);
            var before = Rows;
            Rows += look.Lines.Length;
            Limits.CheckTable(Rows);
            sample?.Add(drawn!, Rows);
            var isLong = sample?.IsWorthIt(Rows) == true;
            _kept = !isLong && _kept?.TryAdd(look) == true ? _kept : null;
            Words.Add(look);
            var mayBeTooLarge =
                sample is null && (Rows > Limits.Rows || wanted.Sum(j => Columns[j].Numbers) > 1.1 * Limits.Values);
            if (mayBeTooLarge || (before < TellingRows && Rows >= TellingRows))
            {
                CheckSize(wanted, options);
            }
        }

        _sample = sample?.IsWorthIt(Rows) == true ? sample.Of(Rows) : null;
        CheckSize(wanted, options);
    }

    /// <summary>Of new rows, which are never held.</summary>
    public Survey(Table table, ColumnSurvey[] columns, long rows)
    {
        Limits.CheckTable(rows);
        (_table, Columns, Rows) = (table, columns, (int)rows);
    }

    public ColumnSurvey[] Columns { get; }

    public int Rows { get; }

    /// <summary>Null for new rows.</summary>
    public KeptWords? Words { get; }

    /// <summary>Whether only a sample of the rows is held in memory.</summary>
    public bool IsSampled => _sample is not null;

    public int HeldRows => _sample?.Count ?? Rows;

    /// <summary>The rows to hold in memory.</summary>
    public IEnumerable<Record> Held() => _sample?.Select(_table.Cells.Apply) ?? _table.Rows();

    /// <summary>The same, for a reader of only these columns.</summary>
    public IEnumerable<Record> Held(params int[] columns) => (IsSampled ? null : Words?.RowsWith(columns)) ?? Held();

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
    public (long[] Lines, double[][] Values)? TakeValues(List<Column>? columns)
    {
        var kept = _kept;
        _kept = null;
        return columns is null ? null : kept?.Join(columns);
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
            Stored = _table.Cells.UnitOf(j) is null ? Columns[j].Stored : CellType.Text,
            Unit = _table.Cells.UnitOf(j),
            IsBlank = kind == Content.Empty && _table.Unnamed[j],
        };
    }

    private void CheckSize(IReadOnlyList<int> wanted, InputOptions options)
    {
        var numeric = wanted.Count(j => Columns[j].IsNumeric);
        var spared = (int)Math.Ceiling(numeric / 1.1);
        var isPicked = options is { KeepColumns: > 0, Columns: [] };
        Limits.CheckTable(Rows, isPicked ? numeric - SpareColumns : 1);
        Limits.CheckSize((long)HeldRows * spared / Limits.Columns, Limits.Columns);
        Limits.CheckSize(
            HeldRows,
            numeric > Limits.Columns + SpareColumns && !isPicked ? numeric : Math.Min(Limits.Columns, spared)
        );
    }
}
