namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// One grid under search. It makes the fits of the stage in hand, runs them in rounds, and records them.
/// </summary>
internal sealed class GridRun(WorkingData data, SearchOptions options, Stage first, Rounds rounds)
{
    public Grid Grid { get; set; } = new(data, options);

    public Stage Stage { get; set; } = first;

    public ProgressMeter Meter => rounds.Meter;

    /// <summary>As the user gave them. The grid's own list the cells that it has been widened to.</summary>
    public SearchOptions Options => options;

    /// <summary>Whether its starts draw nothing. Labels need drawn starts.</summary>
    public bool IsSteady => options.IsSteady && data.Classes == 0;

    /// <summary>The largest models go first, so that no thread is left with a long fit at the end.</summary>
    public static List<T> LargestFirst<T>(IEnumerable<T> items)
        where T : IModelItem =>
        [.. items.OrderByDescending(item => (item.Cell.Clusters, !item.Cell.Structure.IsDiagonal))];

    public Task<T> ComputeAsync<T>(Func<T> compute)
        where T : class => rounds.ComputeAsync(compute);

    /// <summary>The races with a fit, best first by the criterion of the stage's own rows.</summary>
    public List<CellRace> Ranked() => [.. Grid.Races.Where(race => race.Best is not null).OrderBy(Score)];

    public double Score(CellRace race) => Grid.ScoreOnSample(race.Cell, race.Best!, Stage.Rows);

    /// <summary>The best race of each number of components.</summary>
    public List<CellRace> Levels() => [.. Ranked().DistinctBy(race => race.Cell.Clusters)];

    /// <summary>The objective with which a race would get a score, if its entropy and tails were another's.</summary>
    public double ObjectiveFor(CellRace race, double score, CellRace like) =>
        (Grid.ScoreOnSample(race.Cell, like.Best! with { Objective = 0 }, Stage.Rows) - score) / 2;

    /// <summary>Takes optional tails away or gives them back, one at a time, while that pays.</summary>
    public async Task ToggleTailsAsync(IReadOnlyList<CellRace> races)
    {
        IEnumerable<FitSpec> Toggles(CellRace race) =>
            Specs(race, StartKind.Toggle, race.Cell.Clusters)
                .Select(spec => spec with { Parent = race.Best!.Estimate, ToBeat = ToBeat(race) });
        var changed = races.Where(race =>
            race.Cell.Rules.OptionalTails is not null && race.IsNews(race, StartKind.Toggle)
        );
        while (await CarryOnAsync(changed.SelectMany(Toggles))) { }
    }

    public IEnumerable<FitSpec> Offers(
        Budget budget,
        IEnumerable<CellRace> races,
        IReadOnlyList<CellRace> ranked,
        int round
    ) =>
        from race in races
        from offer in new Sharing(Grid, budget).Offers(race, ranked, round)
        select Spec(race, offer.Kind, offer.Number) with
        {
            Parent = offer.Parent,
            ToBeat = ToBeat(race),
        };

    public static double ToBeat(CellRace race) =>
        race.Best?.Objective + FitSpec.LeastImprovement ?? double.NegativeInfinity;

    public FitSpec Spec(CellRace race, StartKind kind, int number = 0) =>
        new(race.Cell, kind, number, Stage.Rows, Stage.Tolerance)
        {
            StartRows = Stage.StartRows,
            View = data.View,
            Price = Grid.Price(race.Cell),
        };

    public IEnumerable<FitSpec> Specs(CellRace race, StartKind kind, int count) =>
        Enumerable.Range(0, count).Select(number => Spec(race, kind, number));

    public FitSpec Continuation(CellRace race, Estimate parent) =>
        Spec(race, StartKind.Continue) with
        {
            Parent = parent,
        };

    /// <summary>Runs fits that carry on starts which were counted already. False if there were none.</summary>
    public Task<bool> CarryOnAsync(IEnumerable<FitSpec> round) => RunAsync(round, isNew: _ => false);

    /// <summary>Runs a round of fits and records it. False if it was empty.</summary>
    public Task<bool> RunAsync(IEnumerable<FitSpec> round, Func<FitSpec, bool>? isNew = null)
    {
        var specs = LargestFirst(round);
        return RunLazilyAsync(specs, specs.Count, isNew ?? (_ => true));
    }

    /// <summary>The same, drawing the fits as it goes. No result may change the round's later fits.</summary>
    public Task<bool> RunLazilyAsync(IEnumerable<FitSpec> round, int count, Func<FitSpec, bool> isNew) =>
        RunInPartsAsync<FitSpec, FitResult>(round, count, (race, spec, result) =>
            race.Record(spec, Vetted(spec, result), isNew(spec))
        );

    public async Task<bool> RunInPartsAsync<TItem, TResult>(
        IEnumerable<TItem> round,
        int count,
        Action<CellRace, TItem, TResult?> record
    )
        where TItem : class, IModelItem, IWorkItem<TResult>
        where TResult : WorkResult
    {
        if (count == 0)
        {
            return false;
        }

        Meter.Expect(count);
        foreach (var part in round.Chunk(Rounds.PartSize))
        {
            foreach (var (item, result) in part.Zip(await rounds.RunAsync<TResult>(part)))
            {
                record(Grid[item.Cell]!, item, result);
            }
        }

        ShowStandings();
        return true;
    }

    /// <summary>
    /// Where families only compete with plain normals, a fit that the rows belie is out of the race. A family that the
    /// user chose stays in.
    /// </summary>
    private FitResult? Vetted(FitSpec spec, FitResult? result)
    {
        var isVetted = Grid.PlainGoesFirst && options.WinningFamilies is null;
        return isVetted && result?.Estimate is { } estimate && !spec.Cell.Rules.IsBorneOut(estimate, data)
            ? new FitResult(Outcome.Outrun, result.Iterations, result.Objective)
            : result;
    }

    private void ShowStandings()
    {
        double Shown(CellRace race) => Grid.Assessed(race) ?? Grid.Score(race, Stage.Rows);
        if (
            Grid.Ranked(Stage.Rows).FirstOrDefault() is { } leader
            && (leader.Assessment is not null || !options.Criterion.NeedsLabels)
        )
        {
            Meter.Lead(Grid.ListedAs(leader), Shown(leader));
            rounds.Show(
                options.Cells.Where(cell => Grid[cell]?.Best is not null).Select(cell => (cell, Shown(Grid[cell]!)))
            );
        }
    }
}
