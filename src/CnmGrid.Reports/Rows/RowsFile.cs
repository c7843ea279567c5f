using System.Runtime.CompilerServices;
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

    public RowsFile(Table table, TableSchema schema, IStoredResult result, IRowAnswers answers)
    {
        _table = table;
        _schema = schema;
        _answers = answers;
        int[] Named(string? name) => name is null ? [] : [.. ColumnNames.Matches(table.Names, name).Take(1)];
        var id = Named(result.Options.Input.Id);

        Carried = new CarriedColumns(schema, answers.CarriesAll, [.. id, .. Named(result.Options.Input.By)]);
        _naming = RowNames
            .Candidates(schema, table.Names, result.Options.Input.Id)
            .Select(column => column.Index)
            .FirstOrDefault(-1);
    }

    public CarriedColumns Carried { get; }

    /// <summary>Asked of each row that is scored, on any thread.</summary>
    public Func<double[], bool>? IsFar { get; init; }

    public IReadOnlyList<string> Names => _table.Names;

    public static InputException Changed() =>
        new("The file changed during the search, so no results were written. Run the command again.");

    /// <summary>Writes one shard's rows, a batch at each step. The first has the headings.</summary>
    /// <returns>How many rows of each batch got an answer.</returns>
    public IEnumerable<int> Write(Stream output, RowsFormat format, IRowWatcher[] watchers, Shard shard)
    {
        string[] ours = ["row", .. _answers.Headings];
        var names = CsvOutput.Headings(ours, Carried.Names, ClashPrefix);
        using ITableOutput table =
            format == RowsFormat.Csv
                ? new CsvBatches(output, shard.IsFirst ? names : null)
                : new ParquetBatches(output, names, [.. ours.Select(TypeOf), .. Carried.Types]);
        var number = shard.RowsBefore;
        var batches = _table
            .Rows(shard, new OddLines())
            .Chunk(_table.BatchRows)
            .Select((rows, batch) => (Rows: rows, Before: shard.RowsBefore + ((long)batch * _table.BatchRows)));
        foreach (
            var (cells, answered) in Cores.InOrder(batches, batch => Answer(table.NewBatch(), batch.Rows, batch.Before))
        )
        {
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
    private (ICellOutput Cells, Answered[] Answered) Answer(ICellOutput cells, Record[] rows, long before)
    {
        var answered = new Answered[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i];
            var values = _answers.Fitted?.Held(before + i) ?? _schema.ValuesIn(row);

            cells.Whole(before + i + 1);
            var answer = _answers.Write(cells, before + i, row, values);
            cells.Blanks(answer is null ? _answers.Headings.Count : 0);
            answered[i] = new Answered(row, values, answer, answer is not null && IsFar?.Invoke(values) == true);
            Carried.Write(cells, row, values);
            cells.EndLine();
        }

        return (cells, answered);
    }

    /// <returns>How many had an answer.</returns>
    [MethodImpl(Jit.Hot)]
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
