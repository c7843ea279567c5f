using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Mixtures.Data;

namespace CnmGrid.Files.Results;

/// <summary>rows.csv: streams a table through a mixture. Fitting and predicting both write it this way, so they agree to the byte.</summary>
internal static class RowsFile
{
    public const string FileName = "rows.csv";

    private const int MostCarried = 100;

    private static readonly string[] Headings = ["row", "cluster", "probability", "good_probability", "outlier", "log_density", "distance"];

    /// <summary>Scores a new file with a saved result, matching columns by name. Returns the warnings.</summary>
    /// <exception cref="InputException">A column is absent or holds something else than numbers. Nothing has been written then.</exception>
    public static IReadOnlyList<string> Predict(ResultDocument result, InputFile file, ReadOptions options, Func<Stream> output, CancellationToken cancellation)
    {
        int[] Match(Table table) => [.. result.Data.Columns.Select(name => ColumnNames.Find(table.Names, name, "The model"))];
        var (table, survey) = Table.Open(file, options, table => new Survey(table, Match(table), limited: false), cancellation);
        using (table)
        {
            var unscored = Write(table, survey, Match(table), result.ToMixture(), output);
            return unscored.Count == 0 ? [.. table.Notes]
                : [.. table.Notes, $"Gave no cluster to {Names.Count(unscored.Count, "row")} with missing values ({unscored})."];
        }
    }

    /// <param name="columns">The table's index of each of the mixture's columns.</param>
    /// <param name="fitted">The data set of the complete rows, if they are to be held to what is known of them.</param>
    /// <param name="seen">Told of each scored row: its number, its first carried text, its values (in a reused array) and its prediction.</param>
    /// <returns>The lines of the rows that had no value in some column.</returns>
    public static LineTally Write(Table table, Survey survey, int[] columns, Mixture mixture, Func<Stream> output, DataSet? fitted = null, Action<long, string, double[], Prediction>? seen = null)
    {
        var marks = survey.Settle(columns);
        var carried = Enumerable.Range(0, table.Names.Count).Except(columns)
            .Where(j => !table.Unnamed[j] || survey.Columns[j].Numbers + survey.Columns[j].Words > 0).Take(MostCarried).ToArray();
        using var csv = new CsvOutput(output());
        string[] headings = mixture.Components[0].Label is null ? Headings : [.. Headings, "label"];
        foreach (var heading in WithoutClashes(headings, carried.Select(j => table.Names[j])))
        {
            csv.Text(heading);
        }

        csv.EndLine();
        var (values, number, unscored) = (new double[columns.Length], 0L, new LineTally());
        foreach (var row in table.Rows())
        {
            var complete = true;
            for (var k = 0; k < values.Length; k++)
            {
                complete &= Math.Abs(values[k] = NumberText.Parse(row[columns[k]], marks[k])) <= Limits.Magnitude;
            }

            csv.Number(++number);
            if (complete)
            {
                var prediction = mixture.Predict(values, fitted?.KnownOf((int)(number - 1 - unscored.Count)) ?? Known.Nothing);
                WritePrediction(csv, prediction);
                if (headings != Headings)
                {
                    csv.Text(prediction.Cluster < 0 ? "" : mixture.Components[prediction.Cluster].Label ?? "");
                }

                seen?.Invoke(number, carried.Length > 0 ? row[carried[0]].Text : "", values, prediction);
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

        return unscored;
    }

    /// <summary>Writes rows drawn from a saved result, each with the cluster it came from and whether it is one of the bad rows.</summary>
    public static void Sample(ResultDocument result, int count, long seed, Stream output, CancellationToken cancellation)
    {
        using var csv = new CsvOutput(output);
        foreach (var heading in WithoutClashes(result.Data.Columns, ["source", "outlier"], "true_"))
        {
            csv.Text(heading);
        }

        csv.EndLine();
        foreach (var row in result.ToMixture().Sample(count, seed))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var value in row.Values)
            {
                csv.Number(value);
            }

            // As text, so that fitting the sample does not take the cluster's number for a measurement.
            csv.Text(row.Cluster < 0 ? "noise" : result.Best.Components[row.Cluster].Label ?? $"cluster {row.Cluster + 1}");
            csv.Text(row.IsOutlier ? "true" : "false");
            csv.EndLine();
        }
    }

    private static List<string> WithoutClashes(IEnumerable<string> kept, IEnumerable<string> added, string prefix = "input_")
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
}
