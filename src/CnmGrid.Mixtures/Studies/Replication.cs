namespace CnmGrid.Mixtures.Studies;

/// <summary>
/// Draws one sample of a study's setting, fits a model to it, and measures the fit against the truth.
/// </summary>
internal sealed class Replication(StudyDesign design, Setting setting, int number, Cell cell)
{
    /// <summary>The seeded starts that may be tried when those asked for all collapse.</summary>
    private const int SpareStarts = 5;

    private readonly List<SampledRow> _rows = design.Draw(setting, number);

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

    /// <summary>
    /// The errors of the parameters and the three rates, with NaN for one that does not apply. Empty if no fit is
    /// sound.
    /// </summary>
    public IEnumerable<double> Measure(SearchOptions settings, double tolerance, CancellationToken cancellation)
    {
        if (FitMixture(settings, tolerance, cancellation) is not { } mixture)
        {
            return [];
        }

        var means = setting.Overlap.Means;
        var matched = MatchByMeans(mixture);
        var judged = _rows.ConvertAll(row => (Row: row, Said: mixture.Predict([.. row.Values])));
        var flags = cell.Rules.IsPlain ? [] : judged;
        double Flagged(bool outliers) =>
            flags
                .Where(pair => pair.Row.IsOutlier == outliers)
                .Select(pair => pair.Said.IsOutlier ? 1.0 : 0)
                .DefaultIfEmpty(double.NaN)
                .Average();
        return
        [
            .. design.Weights.SkipLast(1).Select((weight, truth) => matched[truth].Weight - weight),
            .. means.SelectMany((mean, truth) => matched[truth].Mean.Zip(mean, (a, b) => a - b)),
            Misclassified(judged.Select(pair => (pair.Row.Cluster, pair.Said.Cluster))),
            Flagged(outliers: true),
            Flagged(outliers: false),
        ];
    }

    private Mixture? FitMixture(SearchOptions settings, double tolerance, CancellationToken cancellation)
    {
        var data = new WorkingData(DataSet.FromRows(_rows.Select(row => row.Values)), standardize: false);
        var price = cell.Rules.OptionalTails?.Price(Criterion.Bic, data.Rows, settings) ?? 0;
        FitResult? best = null;
        bool Improves(StartKind kind, int number, Estimate? parent = null)
        {
            var spec = new FitSpec(cell, kind, number, data.Rows, tolerance) { Parent = parent, Price = price };
            var fit = Fit.Run(data, settings, spec, cancellation);
            var improves =
                fit.Estimate is not null && (best is null || fit.Objective > best.Objective + FitSpec.LeastImprovement);
            best = improves ? fit : best;
            return improves;
        }

        for (var start = 0; start < design.Starts + (best is null ? SpareStarts : 0); start++)
        {
            Improves(start == 0 ? StartKind.KMeans : StartKind.Seeded, start);
        }

        var toggles = price > 0 && best is not null;
        while (toggles)
        {
            toggles = Enumerable.Range(0, cell.Clusters).Any(g => Improves(StartKind.Toggle, g, best!.Estimate));
        }

        return best is null ? null : data.ToMixture(best.Estimate!);
    }

    /// <summary>
    /// For each true cluster, its component in the pairing with the least squared distance between the means.
    /// </summary>
    private Component[] MatchByMeans(Mixture mixture)
    {
        double[] Closeness(Component found) =>
            Array.ConvertAll(setting.Overlap.Means, mean => -found.Mean.Zip(mean, (a, b) => (a - b) * (a - b)).Sum());
        return Array.ConvertAll(Pairing.Best([.. mixture.Components.Select(Closeness)]), found =>
            mixture.Components[found]
        );
    }

    /// <summary>
    /// The share of rows outside the best pairing, among those that have a cluster both in truth and in the fit.
    /// </summary>
    private double Misclassified(IEnumerable<(int True, int Found)> rows)
    {
        var table = Array.ConvertAll(design.Weights, _ => new int[cell.Clusters]);
        var total = 0;
        foreach (var row in rows.Where(row => row.True >= 0 && row.Found >= 0))
        {
            table[row.True][row.Found]++;
            total++;
        }

        return total == 0 ? double.NaN : (double)(total - Pairing.BestSum(table)) / total;
    }
}
