using CnmGrid.Mixtures.Compute;
using CnmGrid.Tables.Formats;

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

    /// <summary>The rows that must get an answer, or else the file has changed. Null for new rows.</summary>
    private readonly int? _expected;

    /// <summary>The table's index of the column by which the report names a row, or −1.</summary>
    private readonly int _naming;

    /// <summary>For the rows that a result was fitted to.</summary>
    public RowsFile(LoadedTable input, IStoredResult result, IRowAnswers answers)
        : this(input.Table, input.Schema, result, answers) =>
        _expected = result.Answers().Sum(group => group.Answer.Data.Rows);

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

    public IReadOnlyList<string> Names => _table.Names;

    public static InputException Changed() =>
        new("The file changed during the search, so no results were written. Run the command again.");

    /// <param name="isFar">Asked of each row that is scored, on any thread.</param>
    /// <returns>The lines of the rows that were not scored, and of those that are far.</returns>
    public (LineTally Unscored, LineTally Far) Write(
        Stream output,
        RowsFormat format,
        IRowWatcher[] watchers,
        Func<double[], bool>? isFar = null
    )
    {
        string[] ours = ["row", .. _answers.Headings];
        var names = CsvOutput.Headings(ours, Carried.Names, ClashPrefix);
        using ITableOutput table =
            format == RowsFormat.Csv
                ? new CsvBatches(output, names)
                : new ParquetBatches(output, names, [.. ours.Select(TypeOf), .. Carried.Types]);

        var unscored = new LineTally();
        var far = new LineTally();
        var number = 0L;
        var batches = _table.Batches().Select((rows, batch) => (Rows: rows, Before: (long)batch * _table.BatchRows));
        foreach (
            var (cells, answered) in Cores.InOrder(batches, batch =>
                Answer(table.NewBatch(), batch.Rows, batch.Before, isFar)
            )
        )
        {
            table.Add(cells);
            foreach (var (row, values, given, isFarRow) in answered)
            {
                number++;
                if (given is not { } answer)
                {
                    unscored.Add(row.Line);
                    continue;
                }

                var name = _naming < 0 ? new Field("") : row.AsWritten(_naming);
                var assigned = new AssignedRow(
                    number,
                    row,
                    name,
                    values,
                    answer.Filled,
                    answer.Prediction,
                    answer.Group
                );
                foreach (var watcher in watchers)
                {
                    watcher.See(assigned);
                }

                if (isFarRow)
                {
                    far.Add(row.Line);
                }
            }
        }

        return _expected is null || number - unscored.Count == _expected ? (unscored, far) : throw Changed();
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
    private (ICellOutput Cells, Answered[] Answered) Answer(
        ICellOutput cells,
        Record[] rows,
        long before,
        Func<double[], bool>? isFar
    )
    {
        var answered = new Answered[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i];
            var values = _schema.ValuesIn(row);

            cells.Whole(before + i + 1);
            var answer = _answers.Write(cells, before + i, row, values);
            cells.Blanks(answer is null ? _answers.Headings.Count : 0);
            answered[i] = new Answered(row, values, answer, answer is not null && isFar?.Invoke(values) == true);
            Carried.Write(cells, row, values);
            cells.EndLine();
        }

        return (cells, answered);
    }

    private readonly record struct Answered(Record Row, double[] Values, RowAnswer? Answer, bool IsFar);
}
