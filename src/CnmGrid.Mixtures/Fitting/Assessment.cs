using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Fitting;

/// <summary>The extra fits by which a cell is judged as a classifier: one without each fold, or one without any label.</summary>
internal static class Assessment
{
    /// <summary>The rows that such a fit sees.</summary>
    public static TiledRows Rows(WorkingData data, FitSettings settings, FitSpec spec) =>
        spec.Start == StartKind.Fold
            ? data.All.Select([.. Enumerable.Range(0, data.Rows).Except(Fold(data, settings, spec.Number))])
            : data.All.With(Array.ConvertAll(data.All.Known!, row => row with { Cluster = -1 }), data.All.Weights);

    /// <summary>A fold's misclassified rows; or AICcond (Vandewalle and others, 2013), of which lower is better.</summary>
    public static double Measure(
        WorkingData data,
        FitSettings settings,
        FitSpec spec,
        Estimate? fitted,
        double logLikelihood,
        RowPass pass
    )
    {
        var known = data.All.Known!;
        if (spec.Start == StartKind.Fold)
        {
            // A model that collapses without the fold classifies none of it.
            var (mixture, row) = (fitted is null ? null : data.ToMixture(fitted), new double[data.Columns]);
            return Fold(data, settings, spec.Number)
                .Sum(i =>
                {
                    data.Source.CopyRow(i, row);
                    return mixture?.Predict(row).Cluster != known[i].Cluster ? data.Source.WeightOf(i) : 0;
                });
        }

        // −2 ln p(labels | rows) + 4 × how much better the rows alone could have been fitted. A climb that collapses shows nothing.
        double At(RowPass rows)
        {
            var moments = new Moments(spec.Cell.Clusters, data.Columns, diagonal: true);
            rows.Run(
                spec.Parent!.ToParameters()!,
                FamilyRules.Of(spec.Cell.Family).CreatePosterior(spec.Cell.Clusters, data, settings),
                moments
            );
            return moments.LogLikelihood;
        }

        var marginal = At(pass);
        return (-2 * (At(new RowPass(data.All)) - marginal))
            + (fitted is null ? 0 : 4 * Math.Max(0, logLikelihood - marginal));
    }

    /// <summary>Each class's rows are dealt out to the folds in a seeded order.</summary>
    private static IEnumerable<int> Fold(WorkingData data, FitSettings settings, int fold)
    {
        var (known, random) = (data.All.Known!, new RandomStream(settings.Seed, settings.Folds));
        return Enumerable
            .Range(0, data.Rows)
            .Where(i => known[i].Cluster >= 0)
            .Select(i => (Row: i, Draw: random.NextDouble()))
            .OrderBy(row => (known[row.Row].Cluster, row.Draw))
            .Where((_, turn) => turn % settings.Folds == fold)
            .Select(row => row.Row);
    }
}
