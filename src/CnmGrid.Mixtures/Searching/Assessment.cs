namespace CnmGrid.Mixtures.Searching;

/// <param name="Loss">A fold's misclassified rows, or AICcond. Lower is better.</param>
internal sealed record AssessmentResult(Outcome Outcome, int Iterations, double Loss) : WorkResult(Outcome, Iterations);

/// <summary>Judges a cell as a classifier, by fitting its best again without some of the labels.</summary>
/// <param name="Spec">Carries on from the cell's best.</param>
/// <param name="Fold">
/// The fold of labelled rows to leave out and then classify; null to leave out every label, for AICcond.
/// </param>
internal sealed record Assessment(FitSpec Spec, int? Fold) : IWorkItem<AssessmentResult>, ISearchItem
{
    public string Name => Fold is null ? "unlabelled 0" : $"fold {Fold}";

    public double OwnRows(DataSet data) => Fold is null ? 0 : data.Rows;

    public Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation)
    {
        var heldOut = Fold is { } fold ? RowsOfFold(data, settings, fold) : null;
        var rows = heldOut is null
            ? data.All.With(Array.ConvertAll(data.All.Known!, row => row with { Cluster = -1 }), data.All.Weights)
            : data.All.Select([.. Enumerable.Range(0, data.Rows).Except(heldOut)]);
        var fit = new Fit(data, settings, Spec, cancellation, rows);
        return () =>
        {
            if (fit.Step() is not { } result)
            {
                return null;
            }

            var loss = heldOut is null
                ? ConditionalAic(data, settings, rows, result.IsSound ? fit.LogLikelihood : null)
                : Misclassified(data, heldOut, result.Estimate);
            return new AssessmentResult(result.Outcome, result.Iterations, loss);
        };
    }

    /// <summary>Each class's rows are dealt out to the folds in a seeded order.</summary>
    private static int[] RowsOfFold(WorkingData data, SearchOptions settings, int fold)
    {
        var known = data.All.Known!;
        var random = new RandomStream(settings.Seed, settings.Folds);
        var drawn = Enumerable
            .Range(0, data.Rows)
            .Where(i => known[i].Cluster >= 0)
            .Select(i => (Row: i, Draw: random.NextDouble()));
        var dealt = drawn.OrderBy(row => (known[row.Row].Cluster, row.Draw));
        return [.. dealt.Where((_, turn) => turn % settings.Folds == fold).Select(row => row.Row)];
    }

    /// <summary>A model that collapses without the fold classifies none of it.</summary>
    private static double Misclassified(WorkingData data, int[] heldOut, Estimate? fitted)
    {
        var mixture = fitted is null ? null : data.ToMixture(fitted);
        var row = new double[data.Source.Types.Count];
        return heldOut.Sum(i =>
        {
            data.Source.CopyRow(i, row);
            return mixture?.Predict(row).Cluster == data.Source.KnownOf(i).Cluster ? 0 : data.Source.WeightOf(i);
        });
    }

    /// <summary>
    /// −2 ln p(labels | rows), plus 4 × how much better the rows alone could have been fitted (Vandewalle and others,
    /// 2013).
    /// </summary>
    /// <param name="refitted">
    /// The log-likelihood of the fit without labels; null if it collapsed, which shows nothing.
    /// </param>
    private double ConditionalAic(WorkingData data, SearchOptions settings, TiledRows unlabelled, double? refitted)
    {
        double LogLikelihoodOf(TiledRows rows)
        {
            var moments = new Moments(Spec.Cell.Clusters, data.Columns, diagonal: true);
            new RowPass(rows).Run(
                Spec.Parent!.ToParameters()!,
                Spec.Cell.Rules.CreatePosterior(Spec.Cell.Clusters, data, settings),
                moments
            );
            return moments.LogLikelihood;
        }

        var marginal = LogLikelihoodOf(unlabelled);
        var conditional = LogLikelihoodOf(data.All) - marginal;
        return (-2 * conditional) + (4 * Math.Max(0, refitted - marginal ?? 0));
    }
}
