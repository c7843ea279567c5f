namespace CnmGrid.Mixtures.Searching;

/// <summary>Races the starts of every cell, to find each cell's best maximum. It drops none.</summary>
internal sealed class FullRace(GridRun run) : IRacePolicy
{
    private readonly Budget _budget = Budget
        .Of(run.Options.Effort)
        .For(run.Grid.Races.Count(race => race.Cell.Clusters > 1));

    private Grid Grid => run.Grid;

    public async Task StartAsync()
    {
        if (Grid.Data.Source.Partition is not null)
        {
            run.Meter.Begin("fitting", 1);
            await run.RunAsync(
                Grid.Races.SelectMany(race =>
                    run.Specs(race, StartKind.Given, race.Cell.Rules.StartsFromPlainFit ? 2 : 1)
                )
            );
            await run.ToggleTailsAsync(Grid.Races);
            return;
        }

        await RaceAsync(0.3 * run.Stage.Progress);
        await ShareAsync(run.Stage.Progress);
        run.Meter.Begin("checking", run.Stage.Progress + 0.01);
        await run.ToggleTailsAsync(Grid.Races);
        await RaiseNestedAsync();
        await run.ToggleTailsAsync(Grid.Races);
    }

    public IReadOnlyList<CellRace> Survivors() => Grid.Races;

    public async Task ResumeAsync()
    {
        // A cluster too small to survive in the sample may be sound on all rows.
        await run.RunAsync(
            Grid.Races.Where(race => race.Best is null).Select(race => run.Spec(race, StartKind.Seeded))
        );

        // The sample's best maximum need not be the whole data's, so the leaders get one more round of sharing.
        run.Meter.Begin("finishing", run.Stage.Progress);
        await run.RunAsync(Offers([.. Ranked().Take(_budget.Moves + 1)], _budget.Rounds));
        await RaiseNestedAsync();
        await run.ToggleTailsAsync([
            .. Ranked().Where(race => race.Cell.Rules.OptionalTails is not null).Take(_budget.Moves + 3),
        ]);
    }

    public IReadOnlyList<CellRace> Dropped() => [];

    /// <summary>
    /// Short runs from every seeded start, then the best distinct ones, and the paper's start, to the end.
    /// </summary>
    private async Task RaceAsync(double until)
    {
        run.Meter.Begin("racing", until / 2);
        var seeded = Grid.Races.SelectMany(race => run.Specs(race, StartKind.Seeded, ShortRuns(race.Cell)));
        await run.RunLazilyAsync(
            seeded.Select(spec => spec with { ShortRunIterations = StepCounts.Rough }),
            Grid.Races.Sum(race => ShortRuns(race.Cell)),
            _ => true
        );

        // A finalist is run again from its seed, which costs less than keeping the parameters of every start.
        var leader = Grid
            .Races.Where(race => race.BestShortRun is not null)
            .MinBy(race => Grid.Score(race.Cell, race.BestShortRun!, run.Stage.Rows))
            ?.Cell;
        List<FitSpec> Finalists(CellRace race) =>
            race.TakeFinalists(
                Math.Max(_budget.For(race.Cell, leader).Finalists, (int)Math.Sqrt(run.Options.Starts ?? 0))
            );
        run.Meter.Begin("racing", until);
        await run.RunAsync(
            Grid.Races.SelectMany(race => Finalists(race).Append(run.Spec(race, StartKind.Paper))),
            isNew: spec => spec.Start == StartKind.Paper
        );
        await run.CarryOnAsync(Grid.Races.Where(race => race.Best is null).SelectMany(Finalists));
    }

    /// <summary>The paper's start is one of a cell's starts, and is not a short run.</summary>
    private int ShortRuns(Cell cell) =>
        cell switch
        {
            { IsOneNormal: true } => 0,
            { Clusters: 1 } => 1,
            _ => (run.Options.Starts ?? _budget.Starts) - 1,
        };

    private async Task ShareAsync(double until)
    {
        for (var round = 0; round < _budget.Rounds; round++)
        {
            // Offers dry up, so each round fills a large part of what is left of the bar.
            var part = Math.Max(0.4, 1.0 / (_budget.Rounds - round));
            run.Meter.Begin("sharing", run.Meter.Reached + ((until - run.Meter.Reached) * part));
            await run.ToggleTailsAsync(Grid.Races);
            await run.RunAsync(Offers(Grid.Races, round));
        }
    }

    /// <summary>
    /// Starts each cell that lies below a model nested in it from that model's fit, from where it can only climb.
    /// </summary>
    private async Task RaiseNestedAsync()
    {
        bool IsWorthRaising(CellRace race, CellRace inner) =>
            (
                race.Best is null
                || inner.Best!.Objective > race.Best.Objective + (Grid.TolerancesApart * run.Stage.Tolerance)
            ) && race.IsNews(inner, StartKind.Continue);
        IEnumerable<FitSpec> Raises() =>
            from pair in Grid.Overtaken(sameClusters: true)
            where IsWorthRaising(pair.Key, pair.Value)
            orderby Grid.PlanOrder(pair.Key.Cell)
            select run.Continuation(pair.Key, pair.Value.Best!.Estimate!);
        while (await run.RunAsync(Raises())) { }
    }

    private List<CellRace> Ranked() => [.. Grid.Ranked(run.Stage.Rows)];

    private IEnumerable<FitSpec> Offers(IEnumerable<CellRace> races, int round) =>
        run.Offers(_budget, races, Ranked(), round);
}
