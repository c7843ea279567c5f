using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Rows;

/// <summary>What scoring a file found, beside its rows.</summary>
internal sealed record Predicted(IReadOnlyList<Warning> Notes, Drift? Drift, ScoreCounts Counts)
{
    public IEnumerable<Warning> Warnings => Notes.Concat(DriftWords.Warnings(Drift));
}

/// <summary>Scores and draws rows with a saved result.</summary>
internal static class SavedModelRows
{
    /// <summary>Scores a new file, matching columns by name.</summary>
    /// <param name="baseline">Null to leave drift untested.</param>
    /// <param name="request">How to read the file and write its rows, and any rule for incomplete ones.</param>
    /// <exception cref="InputException">
    /// A column is absent or holds something else than numbers. Nothing has been written then.
    /// </exception>
    public static Predicted Predict(
        IStoredResult result,
        Baseline? baseline,
        InputFile file,
        SearchRequest request,
        IPassRunner passes,
        CancellationToken cancellation
    )
    {
        var options = request.Reading;
        var (table, (survey, schema, scores)) = Table.Open(
            file,
            options with
            {
                Na = [.. result.Options.Reading.Na, .. options.Na],
                Compensate = options.Compensate || result.Options.Reading.Compensate,
                Asinh = options.Asinh > 0 ? options.Asinh : result.Options.Reading.Asinh,
            },
            table => new NewRows(table, result, baseline, request, passes).Score(),
            cancellation
        );
        using (table)
        {
            return scores.Finish([
                .. survey.Notes,
                .. survey.ToSurvey().WordWarnings(schema.Modelled),
                .. Absent(schema),
            ]);
        }
    }

    /// <summary>Compares a new file with the fitted rows.</summary>
    /// <param name="baseline">Without one, rows drawn from the model stand for those.</param>
    public static Predicted Compare(
        IStoredResult result,
        Baseline? baseline,
        InputFile file,
        SearchRequest request,
        CancellationToken cancellation
    )
    {
        if (baseline is not null)
        {
            return Predict(result, baseline, file, request, new LocalPasses(output: null, file.Length), cancellation);
        }

        var drawn = Baseline.Drawn(
            result as ResultDocument
                ?? throw new InputException($"This result has no {Baseline.FileName}. Rerun its search to get one.")
        );
        var found = Compare(result, drawn, file, request, cancellation);
        const string Doubt =
            $"The result has no {Baseline.FileName}, so rows drawn from its model stand for the fitted ones. "
            + "A column that the model fits badly may then seem to have changed.";
        return found with { Drift = found.Drift! with { Sentences = [.. found.Drift.Sentences, Doubt] } };
    }

    /// <summary>Writes drawn rows, each with the cluster it came from and whether it is one of the bad rows.</summary>
    public static void Sample(
        ResultDocument result,
        int count,
        long seed,
        Stream output,
        CancellationToken cancellation
    )
    {
        using var csv = new CsvOutput(output);
        var columns = result.Data.Modelled;
        csv.Line(CsvOutput.Headings(columns.Select(column => column.Name), ["source", "outlier"], "true_"));
        var labels = result.Clusters.Select(cluster => cluster.Label).ToList();
        foreach (var row in result.ToClustering().Sample(count, seed))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var (column, value) in columns.Zip(row.Values))
            {
                if (column.Levels is null)
                {
                    csv.Number(value);
                }
                else
                {
                    csv.Text(column.TextOf(value));
                }
            }

            // As text, so that fitting the sample does not take the cluster's number for a measurement.
            csv.Text(row.Cluster < 0 ? "noise" : labels[row.Cluster] ?? $"cluster {row.Cluster + 1}");
            csv.Flag(row.IsOutlier);
            csv.EndLine();
        }
    }

    private static IEnumerable<Warning> Absent(TableSchema schema) =>
        schema.Modelled.Where(column => column.Index < 0).Select(column => column.Name).ToList() is [_, ..] names
            ?
            [
                new Warning(
                    "columns-absent",
                    $"The file lacks {Wording.List(names)}, so its rows are judged by their other columns."
                ),
            ]
            : [];
}
