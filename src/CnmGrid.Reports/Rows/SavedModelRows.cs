using CnmGrid.Mixtures.Outliers;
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
    /// <exception cref="InputException">
    /// A column is absent or holds something else than numbers. Nothing has been written then.
    /// </exception>
    public static Predicted Predict(
        IStoredResult result,
        Baseline? baseline,
        InputFile file,
        SearchRequest request,
        Func<Stream> output,
        CancellationToken cancellation
    )
    {
        var options = request.Reading;
        Column[] Match(Table table) => TableSchema.Match(table.Names, result.Data.Modelled);
        Survey SurveyOf(Table table)
        {
            table.Cells.Add(result.Data.MissingCodes, result.Data.MissingWords, result.Data.Units);
            return new Survey(
                table,
                [.. Match(table).Select(column => column.Index).Where(j => j >= 0)],
                options: null
            );
        }

        var (table, survey) = Table.Open(
            file,
            options with
            {
                Na = [.. result.Options.Reading.Na, .. options.Na],
                Compensate = options.Compensate || result.Options.Reading.Compensate,
                Asinh = options.Asinh > 0 ? options.Asinh : result.Options.Reading.Asinh,
            },
            SurveyOf,
            cancellation
        );
        using (table)
        {
            var schema = TableSchema.Of(survey, Match(table), sparesWords: result.Options.ToOptions().Tidy);
            var levels = new NewLevels(schema);
            var single = result as ResultDocument;
            IRowAnswers answers = single is null ? new GroupAnswers(result, table) : new ModelAnswers(single, schema);
            var isFar = single is null || CanFlag(single) ? null : FarTest(single, survey.Rows);
            var tally = baseline is null ? null : new DriftTally(result, baseline, schema);
            var counts = new ScoreCounts();
            var constants = new Constants(result.Data, table.Names);
            IRowWatcher[] watchers = tally is null ? [levels, counts, constants] : [levels, counts, constants, tally];
            var (unscored, far) = new RowsFile(table, schema, result, answers).Write(
                output(),
                request.Output.RowsFormat,
                watchers,
                isFar
            );
            counts.Add(ScoreCounts.Unscored, unscored.Count);
            var drift = tally?.Finish(unscored.Count);
            Warning[] warnings =
            [
                .. table.Notes,
                .. survey.WordWarnings(schema.Modelled),
                .. Absent(schema),
                .. levels.Warnings,
                .. constants.Warnings,
                .. Warnings(single, unscored, far),
            ];
            return new Predicted(warnings, drift, counts);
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
            return Predict(result, baseline, file, request, () => Stream.Null, cancellation);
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

    private static bool CanFlag(ResultDocument result) =>
        result.ClusterSet.OutlierModel?.Test is not null
        || result.Best.Noise is not null
        || result.Best.Components.Any(c => (c.Alpha ?? c.OutlierDistance) is not null);

    /// <summary>
    /// Tells the rows that the calibrated flag would mark, at its usual rate for a file of this length.
    /// </summary>
    private static Func<double[], bool> FarTest(ResultDocument result, int rows)
    {
        var mixture = result.ToMixture();
        var fitted = result.Data.TotalWeight ?? result.Data.Rows;
        var thresholds = mixture.Components.Select(component =>
            Threshold.Of(result.Best.Cell, Math.Max(mixture.Columns, 1), component.Weight * fitted, fitted)
        );
        var test = new OutlierTest(new SearchOptions().OutlierRate / Math.Max(rows, 1), [.. thresholds]);
        return values =>
        {
            var fits = new ComponentFit[mixture.Components.Count];
            mixture.Predict(values, Known.Nothing, fits);
            return test.Excess(mixture, fits, values) > 1;
        };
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

    /// <param name="result">Null for a result by groups.</param>
    private static IEnumerable<Warning> Warnings(ResultDocument? result, LineTally unscored, LineTally far)
    {
        if (unscored.Count > 0 && result is null)
        {
            yield return new Warning(
                "rows-not-scored",
                $"Gave no cluster to {Wording.Count(unscored.Count, "row")} whose group has no model, or that "
                    + $"lack values ({unscored})."
            );
        }

        if (unscored.Count > 0 && result is not null)
        {
            var lack = result.ScoresGaps && result.ToMixture().TakesGaps ? "no value at all" : "missing values";
            var remedy = result.ScoresGaps ? "" : " Add --missing model to score rows from the values that they have.";
            yield return new Warning(
                "rows-not-scored",
                $"Gave no cluster to {Wording.Count(unscored.Count, "row")} with {lack}, or values beyond "
                    + $"±1e50 ({unscored}).{remedy}"
            );
        }

        if (far.Count > 0)
        {
            yield return new Warning(
                "far-rows",
                $"Found {Wording.Count(far.Count, "row")} far from every cluster ({far}), but this model flags "
                    + "no outliers. A result of 'cnmgrid analyze' does."
            );
        }
    }
}
