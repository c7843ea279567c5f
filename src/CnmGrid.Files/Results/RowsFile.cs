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

    /// <summary>The most columns that the rows of fit carry along. Those of an analysis carry all.</summary>
    private const int MostCarried = 100;

    private readonly Table _table;
    private readonly int[] _columns;
    private readonly Readings[] _marks;
    private readonly Mixture _mixture;
    private readonly IRowLayout _layout;
    private readonly Fitted? _fitted;
    private readonly string?[]? _labels;

    /// <summary>The table's index of each column that is carried along.</summary>
    private readonly int[] _carried;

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

        var present = Enumerable
            .Range(0, table.Names.Count)
            .Where(j => !table.Unnamed[j] || survey.Columns[j].Numbers + survey.Columns[j].Words > 0)
            .ToArray();
        _carried = clustering is null ? [.. present.Except(columns).Take(MostCarried)] : present;
        _naming = _carried.Except(columns).OrderBy(j => survey.Columns[j].IsNumeric).FirstOrDefault(-1);
        fitted?.Picks.LabelColumn = _naming < 0 ? "" : table.Names[_naming];
        Headings =
        [
            .. _layout.Headings,
            .. _labels is null ? [] : (string[])["label"],
            .. fitted?.OutlierFrequencies is null ? [] : (string[])["outlier_frequency"],
            .. _imputed.Select(k => $"imputed_{result.Data.Columns[k]}"),
        ];
    }

    /// <summary>Of the columns between a row's number and its own values.</summary>
    private string[] Headings { get; }

    /// <param name="isFar">Asked of each row that is scored, on any thread.</param>
    /// <returns>The lines of the rows that were not scored for want of values, and of those that are far.</returns>
    public (LineTally Unscored, LineTally Far) Write(Stream output, Func<double[], bool>? isFar = null)
    {
        using (var csv = new CsvOutput(output))
        {
            csv.Headings(["row", .. Headings], _carried.Select(j => _table.Names[j]), "input_");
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
                    unscored.Add(answer.Line);
                    continue;
                }

                _fitted?.Picks.See(number, answer.Name, answer.Filled, answer.Prediction);
                if (answer.IsFar)
                {
                    far.Add(answer.Line);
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
        var places = Array.ConvertAll(_carried, j => Array.IndexOf(_columns, j));
        var answers = new Answered[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var row = rows[i];
            var values = new double[_columns.Length];
            csv.Whole(before + i + 1);
            if (Read(row, values))
            {
                var (filled, prediction) = WriteAnswer(csv, values, _fitted?.IndexOf(before + i, values) ?? 0);
                answers[i] = new Answered(
                    row.Line,
                    _naming < 0 ? new Field("") : row[_naming],
                    filled,
                    prediction,
                    isFar?.Invoke(values) == true
                );
            }
            else
            {
                answers[i] = new Answered(row.Line);
                Array.ForEach(Headings, _ => csv.Text(""));
            }

            WriteCarried(csv, row, values, places);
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
    /// A modelled column is written as the numbers that were read from it, whatever the file's decimal mark.
    /// </summary>
    /// <param name="places">For each carried column, its index among the modelled ones, or −1.</param>
    private void WriteCarried(CsvOutput csv, Record row, double[] values, int[] places)
    {
        for (var c = 0; c < _carried.Length; c++)
        {
            if (places[c] < 0)
            {
                csv.Text(_carried[c] < row.Written.Length ? row.Written[_carried[c]].Text : "");
            }
            else if (double.IsNaN(values[places[c]]))
            {
                csv.Text("");
            }
            else
            {
                csv.Number(values[places[c]]);
            }
        }
    }

    /// <summary>
    /// What goes with the rows that a model was fitted to. They are held to what is known of them, and shown to the
    /// report.
    /// </summary>
    /// <param name="UsedRows">See <see cref="Measurements.UsedRows"/>.</param>
    public sealed record Fitted(DataSet Data, int[] UsedRows, IReadOnlyList<double>? OutlierFrequencies, RowPicks Picks)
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
        long Line,
        Field Name = default,
        double[]? Filled = null,
        Prediction Prediction = default,
        bool IsFar = false
    );
}
