namespace CnmGrid.Mixtures.Studies;

/// <summary>One figure of a study, with its Monte Carlo standard error.</summary>
/// <param name="Statistic">bias or deviation for a parameter, and rate for the rest.</param>
/// <param name="Replications">Those that had a sound fit, and to which the measure applies.</param>
internal sealed record StudyFigure(
    string Scenario,
    string Overlap,
    int Rows,
    string Family,
    string Measure,
    string Statistic,
    double Value,
    double Error,
    int Replications
);

internal sealed record StudyResult(StudyDesign Design, IReadOnlyList<StudyFigure> Figures) : IJobResult;

/// <summary>A study, as one round of batches.</summary>
/// <param name="recipe">All of the design on which a batch's result depends, as text.</param>
internal sealed class StudyJob(StudyDesign design, string recipe) : Job(design.Options)
{
    private readonly IReadOnlyList<Setting> _settings = design.Settings;

    /// <summary>
    /// The first replication's rows are part of it, so that batches are not reused if the way of drawing them changes.
    /// </summary>
    public override string DataHash { get; } =
        DataSet.FromRows(design.Draw(design.Settings[0], 0).Select(row => row.Values)).HashWith(recipe);

    public override int Rows => _settings[0].Rows;

    public override int Columns => design.Covariances[0].Length;

    public override long Fits => design.Fits;

    public override async Task<IJobResult> RunAsync(Rounds rounds)
    {
        var batches =
            from setting in Enumerable.Range(0, _settings.Count)
            from cell in Options.Cells
            from number in Enumerable.Range(0, design.Batches)
            let left = design.Replications - (number * StudyDesign.BatchSize)
            select new StudyBatch(cell, setting, number, Math.Min(StudyDesign.BatchSize, left), Options.Tolerance);
        rounds.Meter.Begin("replicating", 1);
        rounds.Meter.Expect(_settings.Count * Options.Families.Count * design.Batches);

        var totals = new SortedDictionary<(int Setting, Family Family), double[]>();
        foreach (var part in batches.Chunk(Rounds.PartSize))
        {
            foreach (var (batch, result) in part.Zip(await rounds.RunAsync<BatchResult>(part)))
            {
                var sums = result?.Sums
                    ?? throw new NoModelException("The study's fits crashed or ran out of memory on every try.");
                var key = (batch.Setting, batch.Cell.Family);
                totals[key] = totals.TryGetValue(key, out var earlier) ? [.. earlier.Zip(sums, (a, b) => a + b)] : sums;
            }
        }

        return new StudyResult(
            design,
            [.. totals.SelectMany(pair => Summarise(_settings[pair.Key.Setting], pair.Key.Family, pair.Value))]
        );
    }

    public override Func<WorkResult?> Begin(IWorkItem item, CancellationToken cancellation) =>
        Steps.Through(((StudyBatch)item).Run(design, Settings, cancellation));

    public override int RowsOf(IWorkItem item) => _settings[((StudyBatch)item).Setting].Rows;

    private IEnumerable<StudyFigure> Summarise(Setting setting, Family family, double[] sums)
    {
        foreach (
            var ((name, truth), s) in Replication.Measures(design, setting).Zip(sums.Chunk(BatchResult.SumsPerMeasure))
        )
        {
            var n = s[0];
            if (n < 2)
            {
                continue;
            }

            var mean = s[1] / n;
            var variance = Math.Max(0, (s[2] - (n * mean * mean)) / (n - 1));
            var figure = new StudyFigure(
                setting.Scenario.Name,
                setting.Overlap.Name,
                setting.Rows,
                Names.Of(family),
                name,
                truth is null ? "rate" : "bias",
                mean,
                Math.Sqrt(variance / n),
                (int)n
            );
            yield return figure;
            if (truth is not null)
            {
                // The deviation's error comes from the fourth moment, since a few wild fits can make up most of it.
                var fourth =
                    ((s[4] - (4 * mean * s[3]) + (6 * mean * mean * s[2])) / n) - (3 * mean * mean * mean * mean);
                var excess = Math.Max(0, fourth - (variance * variance * (n - 3) / (n - 1)));
                var error = variance > 0 ? Math.Sqrt(excess / n / (4 * variance)) : 0;
                yield return figure with
                {
                    Statistic = "deviation",
                    Value = Math.Sqrt(variance),
                    Error = error,
                };
            }
        }
    }
}
