using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Mixtures.Studies;

/// <summary>Draws and fits some replications of one setting with one family. Only the sums of their measures are kept.</summary>
/// <param name="spec">Its rows are the setting's index, and its number the batch's.</param>
internal sealed class Batch(StudyDesign design, FitSettings settings, FitSpec spec, CancellationToken cancellation)
{
    /// <summary>For each measure: how many replications gave it, and the sums of its first four powers.</summary>
    public const int Powers = 5;

    /// <summary>The seeded starts that may be tried when those asked for all collapse.</summary>
    private const int SpareStarts = 5;

    private readonly Setting _setting = design.Settings[spec.Rows];
    private readonly double[] _sums = new double[Powers * Measures(design, design.Settings[spec.Rows]).Count];
    private int _done;

    /// <summary>Each measure's name, and its true value if it is a parameter.</summary>
    public static List<(string Name, double? Truth)> Measures(StudyDesign design, Setting setting) =>
        [
            .. design.Weights.SkipLast(1).Select((weight, g) => ($"weight{g + 1}", (double?)weight)),
            .. setting.Overlap.Means.SelectMany(
                (mean, g) => mean.Select((value, j) => ($"mean{g + 1}_{j + 1}", (double?)value))
            ),
            ("misclassified", null),
            ("true_positives", null),
            ("false_positives", null),
        ];

    /// <summary>Runs one replication. Returns the result after the last.</summary>
    public FitResult? Step()
    {
        var rows = design.Draw(_setting, (spec.Number * StudyDesign.BatchSize) + _done);
        var data = new WorkingData(DataSet.FromRows(rows.Select(row => row.Values)), standardize: false);
        var price = spec.Cell.Rules.OptionalTails?.Price(Criterion.Bic, data.Rows, settings) ?? 0;
        FitResult? best = null;
        bool Improves(StartKind kind, int number, Estimate? parent = null)
        {
            var fit = Fit.Run(
                data,
                settings,
                new FitSpec(spec.Cell, kind, number, data.Rows, spec.Tolerance) { Parent = parent, Price = price },
                cancellation
            );
            best = fit.Estimate is not null && !(fit.Objective <= best?.Objective + 0.01) ? fit : best;
            return ReferenceEquals(best, fit);
        }

        for (var start = 0; start < design.Starts || (best is null && start < design.Starts + SpareStarts); start++)
        {
            Improves(start == 0 ? StartKind.KMeans : StartKind.Seeded, start);
        }

        while (
            price > 0
            && best is not null
            && Enumerable.Range(0, spec.Cell.Clusters).Any(g => Improves(StartKind.Toggle, g, best.Estimate))
        ) { }

        foreach (var (index, value) in best is null ? [] : Measure(rows, data.ToMixture(best.Estimate!)).Index())
        {
            for (var (power, term) = (0, 1.0); power < Powers && !double.IsNaN(value); power++, term *= value)
            {
                _sums[(index * Powers) + power] += term;
            }
        }

        // The heat holds how many replications the batch has, so that a short last batch has a key of its own.
        return ++_done == spec.ShortRunIterations ? new FitResult(Outcome.Converged, _done) { Figures = _sums } : null;
    }

    private static IEnumerable<int[]> Orders(int[] items) =>
        items.Length == 0
            ?
            [
                [],
            ]
            : items.SelectMany(first =>
                Orders([.. items.Where(item => item != first)]).Select(rest => (int[])[first, .. rest])
            );

    /// <summary>The errors of the parameters, and the three rates; NaN for one that does not apply.</summary>
    private IEnumerable<double> Measure(List<SampledRow> rows, Mixture mixture)
    {
        // Clusters are matched to the true ones by the least distance between the means, and for misclassification by the fewest errors.
        var (means, found) = (_setting.Overlap.Means, mixture.Components);
        var orders = Orders([.. Enumerable.Range(0, means.Length)]).ToList();
        var match = orders.MinBy(order =>
            order.Select((g, truth) => found[g].Mean.Zip(means[truth], (a, b) => (a - b) * (a - b)).Sum()).Sum()
        )!;
        var judged = rows.ConvertAll(row => (Row: row, Said: mixture.Predict([.. row.Values])));
        static double Rate<T>(IEnumerable<T> items, Func<T, bool> test) =>
            items.Select(item => test(item) ? 1.0 : 0).DefaultIfEmpty(double.NaN).Average();
        var flags = spec.Cell.Rules.IsPlain ? [] : judged;
        return
        [
            .. design.Weights.SkipLast(1).Select((weight, truth) => found[match[truth]].Weight - weight),
            .. means.SelectMany((mean, truth) => found[match[truth]].Mean.Zip(mean, (a, b) => a - b)),
            orders.Min(order =>
                Rate(judged.Where(pair => pair.Row.Cluster >= 0 && pair.Said.Cluster >= 0), pair =>
                    pair.Said.Cluster != order[pair.Row.Cluster]
                )
            ),
            Rate(flags.Where(pair => pair.Row.IsOutlier), pair => pair.Said.IsOutlier),
            Rate(flags.Where(pair => !pair.Row.IsOutlier), pair => pair.Said.IsOutlier),
        ];
    }
}
