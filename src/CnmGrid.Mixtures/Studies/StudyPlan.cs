using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Searching;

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

/// <summary>A study as rounds of fits, so that it is run, stored and resumed just as a search is.</summary>
internal static class StudyPlan
{
    public static async Task<IReadOnlyList<StudyFigure>> RunAsync(
        StudyDesign design,
        IFitRunner runner,
        IProgress<SearchProgress>? progress,
        CancellationToken cancellation
    )
    {
        var (options, settings, meter) = (design.Options, design.Settings, new ProgressMeter(progress));
        var batches =
            from setting in settings.Index()
            from cell in options.Cells
            from number in Enumerable.Range(0, design.Batches)
            select new FitSpec(cell, StartKind.Replications, number, setting.Index, options.Tolerance)
            {
                ShortRunIterations = Math.Min(
                    StudyDesign.BatchSize,
                    design.Replications - (number * StudyDesign.BatchSize)
                ),
            };
        meter.Begin("replicating", 1);
        meter.Expect(settings.Count * options.Families.Count * design.Batches);

        var sums = new Dictionary<(int Setting, Family Family), double[]>();
        foreach (var part in batches.Chunk(SearchPlan.PartSize))
        {
            foreach (var (spec, result) in part.Zip(await runner.RunAsync(part, meter.FitFinished, cancellation)))
            {
                var figures = result.Figures
                    ?? throw new NoModelException("The study's fits crashed or ran out of memory on every try.");
                sums[(spec.Rows, spec.Cell.Family)] = sums.TryGetValue((spec.Rows, spec.Cell.Family), out var earlier)
                    ? [.. earlier.Zip(figures, (a, b) => a + b)]
                    : figures;
            }
        }

        return
        [
            .. sums.OrderBy(pair => pair.Key)
                .SelectMany(pair => Summarise(design, settings[pair.Key.Setting], pair.Key.Family, pair.Value)),
        ];
    }

    private static IEnumerable<StudyFigure> Summarise(StudyDesign design, Setting setting, Family family, double[] sums)
    {
        foreach (
            var ((name, truth), s) in Batch
                .Measures(design, setting)
                .Zip(sums.Chunk(Batch.Powers))
                .Where(measure => measure.Second[0] >= 2)
        )
        {
            // The deviation's error comes from the fourth moment, since a few wild fits can make up most of it.
            var (n, mean) = (s[0], s[1] / s[0]);
            var variance = Math.Max(0, (s[2] - (n * mean * mean)) / (n - 1));
            var fourth = ((s[4] - (4 * mean * s[3]) + (6 * mean * mean * s[2])) / n) - (3 * mean * mean * mean * mean);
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
                var error =
                    variance > 0
                        ? Math.Sqrt(
                            Math.Max(0, fourth - (variance * variance * (n - 3) / (n - 1))) / n / (4 * variance)
                        )
                        : 0;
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
