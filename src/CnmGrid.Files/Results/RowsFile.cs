using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Report;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Results;

/// <summary>
/// rows.csv: streams a table through a mixture. Fitting and predicting both write it this way, so they agree to the
/// byte.
/// </summary>
internal static class RowsFile
{
    public const string FileName = "rows.csv";

    private const int MostCarried = 100;

    private static readonly string[] Headings =
    [
        "row",
        "cluster",
        "probability",
        "good_probability",
        "outlier",
        "log_density",
        "distance",
    ];

    /// <summary>Scores a new file with a saved result, matching columns by name. Returns the warnings.</summary>
    /// <exception cref="InputException">
    /// A column is absent or holds something else than numbers. Nothing has been written then.
    /// </exception>
    public static IReadOnlyList<string> Predict(
        ResultDocument result,
        InputFile file,
        ReadOptions options,
        Func<Stream> output,
        CancellationToken cancellation
    )
    {
        int[] Match(Table table) =>
            [.. result.Data.Columns.Select(name => ColumnNames.Find(table.Names, name, "The model"))];
        var (table, survey) = Table.Open(
            file,
            options,
            table => new Survey(table, Match(table), limited: false),
            cancellation
        );
        using (table)
        {
            var unscored = Write(table, survey, Match(table), result, output);
            if (unscored.Count == 0)
            {
                return [.. table.Notes];
            }

            var lack = result.ScoresGaps && result.ToMixture().TakesGaps ? "no value at all" : "missing values";
            var remedy = result.ScoresGaps ? "" : " Add --missing model to score rows from the values that they have.";
            var rows = Names.Count(unscored.Count, "row");
            return
            [
                .. table.Notes,
                $"Gave no cluster to {rows} with {lack}, or values beyond ±1e50 ({unscored}).{remedy}",
            ];
        }
    }

    /// <param name="columns">The table's index of each of the mixture's columns.</param>
    /// <returns>The lines of the rows that were not scored, for want of values.</returns>
    public static LineTally Write(
        Table table,
        Survey survey,
        int[] columns,
        ResultDocument result,
        Func<Stream> output,
        Fitted? fitted = null
    )
    {
        var marks = survey.Settle(columns);
        var mixture = result.ToMixture();
        var carried = Enumerable
            .Range(0, table.Names.Count)
            .Except(columns)
            .Where(j => !table.Unnamed[j] || survey.Columns[j].Numbers + survey.Columns[j].Words > 0)
            .Take(MostCarried)
            .ToArray();
        var labelled = mixture.Components[0].Label is not null;
        var frequencies = fitted?.OutlierFrequencies;
        var imputed = Enumerable
            .Range(0, columns.Length)
            .Where(k => result.ScoresGaps && mixture.TakesGaps && survey.Columns[columns[k]].Numbers < survey.Rows)
            .ToArray();
        string[] headings =
        [
            .. Headings,
            .. labelled ? ["label"] : (string[])[],
            .. frequencies is null ? [] : (string[])["outlier_frequency"],
            .. imputed.Select(k => $"imputed_{result.Data.Columns[k]}"),
        ];

        // The report names a row by a column of words if there is one.
        var naming = carried.OrderBy(j => survey.Columns[j].IsNumeric).FirstOrDefault(-1);
        fitted?.Picks.LabelColumn = naming < 0 ? "" : table.Names[naming];
        using var csv = new CsvOutput(output());
        csv.Line(WithoutClashes(headings, carried.Select(j => table.Names[j])));
        var values = new double[columns.Length];
        var held = new double[columns.Length];
        var number = 0L;
        var unscored = new LineTally();
        foreach (var row in table.Rows())
        {
            var gaps = 0;
            var tooLarge = false;
            for (var k = 0; k < values.Length; k++)
            {
                tooLarge |= Math.Abs(values[k] = NumberText.Parse(row[columns[k]], marks[k])) > Limits.Magnitude;
                gaps += double.IsNaN(values[k]) ? 1 : 0;
            }

            csv.Number(++number);
            if (!tooLarge && (gaps == 0 || (gaps < values.Length && imputed.Length > 0)))
            {
                var index = (int)(number - 1 - unscored.Count);
                if (fitted?.Holds(index, values, held) == false)
                {
                    throw Changed();
                }

                var known = fitted?.Data.KnownOf(index) ?? Known.Nothing;
                var prediction = mixture.Predict(values, known);
                var filled = gaps == 0 ? values : mixture.Impute(values, known);
                WritePrediction(csv, prediction);
                if (labelled)
                {
                    csv.Text(prediction.Cluster < 0 ? "" : mixture.Components[prediction.Cluster].Label ?? "");
                }

                if (frequencies is not null)
                {
                    csv.Number(frequencies[index]);
                }

                foreach (var k in imputed)
                {
                    csv.Number(filled[k]);
                }

                fitted?.Picks.See(number, naming < 0 ? "" : row[naming].Text, filled, prediction);
            }
            else
            {
                unscored.Add(row.Line);
                Array.ForEach(headings[1..], _ => csv.Text(""));
            }

            foreach (var j in carried)
            {
                csv.Text(row[j].Text);
            }

            csv.EndLine();
        }

        return fitted is null || number - unscored.Count == fitted.Data.Rows ? unscored : throw Changed();
    }

    /// <summary>
    /// Writes rows drawn from a saved result, each with the cluster it came from and whether it is one of the bad rows.
    /// </summary>
    public static void Sample(
        ResultDocument result,
        int count,
        long seed,
        Stream output,
        CancellationToken cancellation
    )
    {
        using var csv = new CsvOutput(output);
        csv.Line(WithoutClashes(result.Data.Columns, ["source", "outlier"], "true_"));
        foreach (var row in result.ToMixture().Sample(count, seed))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var value in row.Values)
            {
                csv.Number(value);
            }

            // As text, so that fitting the sample does not take the cluster's number for a measurement.
            csv.Text(
                row.Cluster < 0 ? "noise" : result.Best.Components[row.Cluster].Label ?? $"cluster {row.Cluster + 1}"
            );
            csv.Text(row.IsOutlier ? "true" : "false");
            csv.EndLine();
        }
    }

    private static InputException Changed() =>
        new("The file changed during the search, so no results were written. Run the command again.");

    private static List<string> WithoutClashes(
        IEnumerable<string> kept,
        IEnumerable<string> added,
        string prefix = "input_"
    )
    {
        var headings = kept.ToList();
        foreach (var name in added)
        {
            var heading = name;
            while (headings.Contains(heading))
            {
                heading = prefix + heading;
            }

            headings.Add(heading);
        }

        return headings;
    }

    private static void WritePrediction(CsvOutput csv, Prediction prediction)
    {
        csv.Number(prediction.Cluster + 1);
        csv.Number(prediction.Probability);

        // Spreadsheets read a subnormal number as text.
        csv.Number(prediction.GoodProbability < 1e-300 ? 0 : prediction.GoodProbability);
        csv.Text(prediction.IsOutlier ? "true" : "false");
        csv.Number(prediction.LogDensity);
        csv.Number(prediction.Distance);
    }

    /// <summary>
    /// What goes with the rows that a model was fitted to. They are held to what is known of them, and shown to the
    /// report.
    /// </summary>
    public sealed record Fitted(DataSet Data, IReadOnlyList<double>? OutlierFrequencies, RowPicks Picks)
    {
        public bool Holds(int row, double[] values, double[] scratch)
        {
            if (row >= Data.Rows)
            {
                return false;
            }

            Data.CopyRow(row, scratch);
            return values.AsSpan().SequenceEqual(scratch);
        }
    }
}
