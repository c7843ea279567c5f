using CnmGrid.Mixtures.Compute;
using CnmGrid.Tables.Formats;
using CnmGrid.Tables.Layouts;

namespace CnmGrid.Reports.Rows;

/// <summary>
/// rows.csv: streams a table through a result. Fitting and predicting both write it this way, so they agree to the
/// byte.
/// </summary>
internal sealed class RowsFile
{
    /// <summary>
    /// What a column of the table gets in front of its name, for as long as that is the name of one of ours.
    /// </summary>
    public const string ClashPrefix = "input_";

    private readonly Table _table;
    private readonly TableSchema _schema;
    private readonly IRowAnswers _answers;

    /// <summary>The table's index of the column by which the report names a row, or −1.</summary>
    private readonly int _naming;

    /// <summary>The table's indices of the modelled columns that hold plain numbers.</summary>
    private readonly int[] _plain;

    public RowsFile(Table table, TableSchema schema, IStoredResult result, IRowAnswers answers)
    {
        _table = table;
        _schema = schema;
        _answers = answers;
        int[] Named(string? name) => name is null ? [] : [.. ColumnNames.Matches(table.Names, name).Take(1)];
        var id = Named(result.Options.Input.Id);

        Carried = new CarriedColumns(schema, answers.CarriesAll, [.. id, .. Named(result.Options.Input.By)]);
        Headings = CsvOutput.Headings(OwnHeadings, Carried.Names, ClashPrefix);
        _plain = [.. schema.Modelled.Where(column => column.IsPlain).Select(column => column.Index)];
        _naming = RowNames
            .Candidates(schema, table.Names, result.Options.Input.Id)
            .Select(column => column.Index)
            .FirstOrDefault(-1);
    }

    public CarriedColumns Carried { get; }

    /// <summary>Asked of each row that is scored, on any thread.</summary>
    public Func<double[], bool>? IsFar { get; init; }

    public IReadOnlyList<string> Names => _table.Names;

    private List<string> Headings { get; }

    private IEnumerable<string> OwnHeadings => _answers.Headings.Prepend("row");

    public static InputException Changed() =>
        new("The file changed during the search, so no results were written. Run the command again.");

    /// <summary>Whether another, of the same table and result, writes the same CSV.</summary>
    public bool WritesAs(RowsFile other)
    {
        static (Readings, bool) ReadingOf(Column column) => (column.DecimalMark, column.IsNumeric);
        return Headings.SequenceEqual(other.Headings)
            && _schema.Modelled.Select(ReadingOf).SequenceEqual(other._schema.Modelled.Select(ReadingOf));
    }

    /// <summary>Writes one shard's rows, a batch at each step. The first has the headings.</summary>
    /// <param name="survey">Told what the cells show, if that has yet to be found.</param>
    /// <returns>How many rows of each batch got an answer.</returns>
    public IEnumerable<int> Write(
        Stream output,
        RowsFormat format,
        IRowWatcher[] watchers,
        Shard shard,
        SurveyPass? survey = null
    )
    {
        using ITableOutput table =
            format == RowsFormat.Csv
                ? new CsvBatches(output, shard.IsFirst ? Headings : null)
                : new ParquetBatches(output, Headings, [.. OwnHeadings.Select(TypeOf), .. Carried.Types]);
        var number = shard.RowsBefore;
        var kept = watchers.Any(watcher => watcher.NeedsCells) ? null : _answers.Fitted?.RowsWith(Carried.Needed);
        var records = kept ?? _table.Rows(shard, survey?.BeginShard() ?? new OddLines());
        var batches = records
            .Chunk(_table.BatchRows)
            .Select((rows, batch) => (Rows: rows, Before: shard.RowsBefore + ((long)batch * _table.BatchRows)));
        foreach (
            var (cells, answered, surveyed) in Cores.InOrder(batches, batch =>
                Answer(table.NewBatch(), batch.Rows, batch.Before, survey is not null)
            )
        )
        {
            survey?.Add(surveyed!);
            table.Add(cells);
            yield return Show(answered, number, watchers);
            number += answered.Length;
        }

        _answers.Fitted?.Confirm();
    }

    private static CellType TypeOf(string heading) =>
        heading switch
        {
            "row" or "cluster" => CellType.Whole,
            "outlier" or "background" => CellType.Flag,
            "label" => CellType.Text,
            _ => CellType.Number,
        };

    /// <summary>The lines of some rows, and what was found of each.</summary>
    /// <param name="before">How many rows come before them.</param>
    private (ICellOutput, Answered[], SurveyedBatch?) Answer(
        ICellOutput cells,
        Record[] rows,
        long before,
        bool surveys
    )
    {
        var surveyed = surveys ? new SurveyedBatch(_table, rows, _plain) : null;
        var parsed = surveyed is null ? null : _schema.ValuesIn(rows, surveyed);
        var answered = new Answered[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i];
            var values = parsed?[i] ?? _answers.Fitted?.Held(before + i) ?? _schema.ValuesIn(row);

            cells.Whole(before + i + 1);
            var answer = _answers.Write(cells, before + i, row, values);
            cells.Blanks(answer is null ? _answers.Headings.Count : 0);
            answered[i] = new Answered(row, values, answer, answer is not null && IsFar?.Invoke(values) == true);
            Carried.Write(cells, row, values);
            cells.EndLine();
        }

        return (cells, answered, surveyed);
    }

    /// <returns>How many had an answer.</returns>
    private int Show(Answered[] batch, long before, IRowWatcher[] watchers)
    {
        var scored = 0;
        for (var i = 0; i < batch.Length; i++)
        {
            var (row, values, given, isFar) = batch[i];
            if (given is not var (filled, prediction, group, slip))
            {
                Miss(row, watchers);
                continue;
            }

            scored++;
            var name = _naming < 0 ? new Field("") : row.AsWritten(_naming);
            var assigned = new AssignedRow(before + i + 1, row, name, values, filled, prediction, group, slip, isFar);
            foreach (var watcher in watchers)
            {
                watcher.See(assigned);
            }
        }

        return scored;
    }

    private static void Miss(Record row, IRowWatcher[] watchers) =>
        Array.ForEach(watchers, watcher => watcher.Miss(row));

    private readonly record struct Answered(Record Row, double[] Values, RowAnswer? Answer, bool IsFar);
}
