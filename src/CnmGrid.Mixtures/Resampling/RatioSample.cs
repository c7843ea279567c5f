namespace CnmGrid.Mixtures.Resampling;

/// <param name="Statistic">Twice the richer model's gain; null if either model had no sound fit.</param>
internal sealed record RatioResult(Outcome Outcome, int Iterations, double? Statistic = null)
    : WorkResult(Outcome, Iterations);

/// <summary>
/// One statistic of a likelihood-ratio test: on the data for number 0, and otherwise on rows drawn from the simpler
/// model.
/// </summary>
/// <remarks>
/// The data get the same few starts as the simulations, and not the search's many, or the test would reject too often.
/// </remarks>
/// <param name="Spec">Names the richer model. Its parent is the fit of the simpler one.</param>
internal sealed record RatioSample(FitSpec Spec, int Number) : IWorkItem<RatioResult>, ISearchItem
{
    /// <summary>Tells its random stream from those of other work.</summary>
    private const int StreamKey = 17;

    /// <summary>Each of the largest clusters is split once, up to this many, which bounds the cost of a test.</summary>
    private const int MostSplits = 8;

    public string Name => $"ratiotest {Number}";

    private Cell Simpler => Spec.Cell with { Family = Spec.Parent!.Family, Clusters = Spec.Parent.Clusters.Length };

    /// <summary>Rows with gaps are held a second time, by pattern.</summary>
    public double OwnRows(DataSet data) => data.Mass * (data.IncompleteRows > 0 ? 2 : 1);

    public Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation) =>
        Steps.Through(Run(data, settings, cancellation));

    private IEnumerable<RatioResult?> Run(WorkingData data, SearchOptions settings, CancellationToken cancellation)
    {
        var rows =
            Number == 0
                ? data.All
                : Simulate(data, new RandomStream(settings.Seed, StreamKey, Spec.Cell.Clusters, Number));
        var fit = new Fit(data, settings, Spec with { Cell = Simpler }, cancellation, rows);
        FitResult? simpler;
        while ((simpler = fit.Step()) is null)
        {
            yield return null;
        }

        if (simpler.Estimate is null)
        {
            yield return new RatioResult(simpler.Outcome, simpler.Iterations);
            yield break;
        }

        var best = simpler;
        var richerIsSound = false;
        foreach (var (start, number) in RicherStarts())
        {
            var parent = start == StartKind.Shake ? best.Estimate : simpler.Estimate;
            fit = new Fit(
                data,
                settings,
                Spec with
                {
                    Start = start,
                    Number = number,
                    Parent = parent,
                },
                cancellation,
                rows
            );
            FitResult? richer;
            while ((richer = fit.Step()) is null)
            {
                yield return null;
            }

            richerIsSound |= richer.IsSound;
            best = richer.Estimate is not null && richer.Objective > best.Objective ? richer : best;
        }

        // The data are tested only if the richer model has a sound fit, so the simulations are held to the same.
        yield return richerIsSound
            ? new RatioResult(Outcome.Converged, 0, 2 * (best.Objective - simpler.Objective))
            : new RatioResult(Outcome.Singular, 0);
    }

    private IEnumerable<(StartKind Start, int Number)> RicherStarts()
    {
        if (Simpler.Family != Spec.Cell.Family)
        {
            return [(StartKind.Adopt, 0), (StartKind.Shake, 0), (StartKind.Shake, 1)];
        }

        var splits = Enumerable
            .Range(0, Math.Clamp(Simpler.Clusters, 2, MostSplits))
            .Select(number => (StartKind.Split, number));
        return [.. splits, (StartKind.Insert, 0), (StartKind.Insert, 1)];
    }

    /// <summary>As many rows as the data stand for, with the data's gaps.</summary>
    private TiledRows Simulate(WorkingData data, RandomStream random)
    {
        var templates = new List<int>();
        var reached = 0.0;
        for (var i = 0; i < data.Rows; i++)
        {
            reached += data.Source.WeightOf(i);
            while (templates.Count + 0.5 < reached)
            {
                templates.Add(i);
            }
        }

        var rows = new TiledRows(templates.Count, data.Telling.Numeric.Length)
        {
            Observed = TiledRows.Pick(data.Telling.All.Observed, [.. templates]),
        };
        int[] every = [.. Enumerable.Range(0, rows.Columns)];
        var others = new double[data.Features.Features == 0 ? 0 : rows.Count][];
        var p = data.Source.Columns.Count;
        foreach (var (i, drawn) in data.ToMixture(Spec.Parent!).Sample(rows.Count, random).Index())
        {
            if (others.Length > 0)
            {
                others[i] = [.. drawn.Values.Skip(p)];
            }

            foreach (var j in rows.Observed?[i] ?? every)
            {
                rows[i, j] = data.Telling.InWorkingUnits(j, drawn.Values[data.Telling.Numeric[j]]);
            }
        }

        rows.Features = data.Features.Encode(rows.Count, (i, j) =>
            double.IsNaN(data.Source.Column(j)[templates[i]]) ? double.NaN : others[i][j - p]
        );

        return data.Subspace?.ScoresOf(rows) ?? rows;
    }
}
