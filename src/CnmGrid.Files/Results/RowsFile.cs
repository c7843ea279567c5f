using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Report;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Results;

/// <summary>
/// rows.csv: streams a table through a result. Fitting and predicting both write it this way, so they agree to the
/// byte.
/// </summary>
internal sealed class RowsFile
{
    public const string FileName = "rows.csv";

    private readonly Table _table;
    private readonly int[] _columns;
    private readonly Readings[] _marks;
    private readonly Mixture _mixture;
    private readonly IRowLayout _layout;
    private readonly Fitted? _fitted;
    private readonly string?[]? _labels;

    /// <summary>The mixture's index of each column that has gaps to fill.</summary>
    private readonly int[] _imputed;

    /// <summary>The table's index of the column by which the report names a row, or −1.</summary>
    private readonly int _naming;

    /// <param name="columns">The table's index of each of the mixture's columns.</param>
    /// <exception cref="InputException">One of those holds something else than numbers.</exception>
    public RowsFile(Table table, Survey survey, int[] columns, ResultDocument result, Fitted? fitted = null)
    {
        var clustering = result.ToClustering();
        _table = table;
        _columns = columns;
        _marks = survey.Settle(columns, "Correct it, or name it as missing with --na.");
        _mixture = clustering?.Mixture ?? result.ToMixture();
        _layout = clustering is null ? new MixtureLayout(_mixture) : new ClusteringLayout(clustering);
        _fitted = fitted;
        _labels = Narrative.Labels(result).Any(label => label is not null) ? [.. Narrative.Labels(result)] : null;
        _imputed =
            result.ScoresGaps && _mixture.TakesGaps
                ? [.. Enumerable.Range(0, columns.Length).Where(k => survey.Columns[columns[k]].Numbers < survey.Rows)]
                : [];

        int[] id =
            fitted is not null && result.Options.Input.Id is { } name
                ? [ColumnNames.Find(table.Names, name, "--id")]
                : [];
        Carried = new CarriedColumns(table, survey, columns, isAnalysis: clustering is not null, id);
        _naming = id.Concat(Carried.Others.Where(j => !survey.Columns[j].IsNumeric)).FirstOrDefault(-1);
        Headings =
        [
            .. _layout.Headings,
            .. _labels is null ? [] : (string[])["label"],
            .. fitted?.OutlierFrequencies is null ? [] : (string[])["outlier_frequency"],
            .. _imputed.Select(k => $"imputed_{result.Data.Columns[k]}"),
        ];
    }

    public CarriedColumns Carried { get; }

    /// <summary>Of the columns between a row's number and its own values.</summary>
    private string[] Headings { get; }

    /// <param name="isFar">Asked of each row that is scored, on any thread.</param>
    /// <returns>The lines of the rows that were not scored for want of values, and of those that are far.</returns>
    public (LineTally Unscored, LineTally Far) Write(
        Stream output,
        IRowWatcher[] watchers,
        Func<double[], bool>? isFar = null
    )
    {
        using (var csv = new CsvOutput(output))
        {
            csv.Headings(["row", .. Headings], Carried.Names, "input_");
        }

        var unscored = new LineTally();
        var far = new LineTally();
        var number = 0L;
        var batches = _table.Batches().Select((rows, batch) => (Rows: rows, Before: (long)batch * _table.BatchRows));
        foreach (var (text, answers) in Cores.InOrder(batches, batch => Answer(batch.Rows, batch.Before, isFar)))
        {
            text.WriteTo(output);
            foreach (var answer in answers)
            {
                number++;
                if (answer.Filled is null)
                {
                    unscored.Add(answer.Row.Line);
                    continue;
                }

                var assigned = new AssignedRow(
                    number,
                    answer.Row,
                    _naming < 0 ? new Field("") : answer.Row[_naming],
                    answer.Values,
                    answer.Filled,
                    answer.Prediction
                );
                foreach (var watcher in watchers)
                {
                    watcher.See(assigned);
                }
                if (answer.IsFar)
                {
                    far.Add(answer.Row.Line);
                }
            }
        }

        return _fitted is null || number - unscored.Count == _fitted.Data.Rows ? (unscored, far) : throw Changed();
    }

    private static InputException Changed() =>
        new("The file changed during the search, so no results were written. Run the command again.");

    /// <summary>Reads a row's modelled values. False if it cannot be scored.</summary>
    private bool Read(Record row, double[] values)
    {
        var isTooLarge = false;
        for (var k = 0; k < values.Length; k++)
        {
            values[k] = NumberText.Parse(row[_columns[k]], _marks[k]);
            isTooLarge |= Math.Abs(values[k]) > Limits.Magnitude;
        }

        var present = Marginal.Count(values);
        return !isTooLarge && (present == values.Length || (present > 0 && _imputed.Length > 0));
    }

    /// <summary>The lines of some rows, and what was found of each.</summary>
    /// <param name="before">How many rows come before them.</param>
    private (MemoryStream Text, Answered[] Answers) Answer(Record[] rows, long before, Func<double[], bool>? isFar)
    {
        var text = new MemoryStream(capacity: 1 << 16);
        using var csv = new CsvOutput(text);

        var answers = new Answered[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i];
            var values = new double[_columns.Length];
            csv.Whole(before + i + 1);
            if (Read(row, values))
            {
                var (filled, prediction) = WriteAnswer(csv, values, _fitted?.IndexOf(before + i, values) ?? 0);
                answers[i] = new Answered(row, values, filled, prediction, isFar?.Invoke(values) == true);
            }
            else
            {
                answers[i] = new Answered(row, values);
                Array.ForEach(Headings, _ => csv.Text(""));
            }

            Carried.Write(csv, row, values);
            csv.EndLine();
        }

        return (text, answers);
    }

    /// <param name="index">The row's place among those that were fitted, if it is one.</param>
    private (double[] Filled, Prediction Prediction) WriteAnswer(CsvOutput csv, double[] values, int index)
    {
        var known = _fitted?.Data.KnownOf(index) ?? Known.Nothing;
        var prediction = _layout.Write(csv, values, known);
        if (_labels is not null)
        {
            csv.Text(prediction.Cluster < 0 ? "" : _labels[prediction.Cluster] ?? "");
        }

        if (_fitted?.OutlierFrequencies is { } frequencies)
        {
            csv.Number(frequencies[index]);
        }

        var filled = Marginal.Count(values) == values.Length ? values : _mixture.Impute(values, known);
        foreach (var k in _imputed)
        {
            csv.Number(filled[k]);
        }

        return (filled, prediction);
    }

    /// <summary>
    /// What goes with the rows that a model was fitted to. They are held to what is known of them.
    /// </summary>
    /// <param name="UsedRows">See <see cref="Measurements.UsedRows"/>.</param>
    public sealed record Fitted(DataSet Data, int[] UsedRows, IReadOnlyList<double>? OutlierFrequencies)
    {
        /// <summary>The place in the data of one of the table's rows.</summary>
        /// <exception cref="InputException">It was not fitted, or had other values then.</exception>
        public int IndexOf(long row, double[] values)
        {
            var index =
                row < UsedRows.Length && UsedRows[row] == row ? (int)row : Array.BinarySearch(UsedRows, (int)row);
            return index >= 0 && values.AsSpan().SequenceEqual(Data.Row(index)) ? index : throw Changed();
        }
    }

    /// <param name="Filled">The row's values, with any gaps filled. Null if it was not scored.</param>
    private readonly record struct Answered(
        Record Row,
        double[] Values,
        double[]? Filled = null,
        Prediction Prediction = default,
        bool IsFar = false
    );
}
