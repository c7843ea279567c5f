namespace CnmGrid.Mixtures.Searching;

/// <summary>A grid that has been searched.</summary>
/// <param name="ForScores">The grids whose models make the outlier score, if this one has the winner.</param>
internal sealed record SearchedGrid(Grid Grid, IReadOnlyList<Grid> ForScores);

/// <summary>
/// The one plan of a search. It says what comes in which order, and leaves the choices to its policies:
/// <see cref="Sampling"/>, an <see cref="IRacePolicy"/> and <see cref="Widening"/>.
/// </summary>
internal static class Planner
{
    /// <summary>
    /// A cell could win if it is within this much of the leader, and this many of its own coarse tolerances.
    /// </summary>
    private const double ContenderMargin = 10;

    private const double ContenderTolerances = 100;

    /// <summary>Does all the searching, and gives a grid for each transformation that could win.</summary>
    public static async Task<List<SearchedGrid>> RunAsync(WorkingData whole, SearchOptions options, Rounds rounds)
    {
        var pilot = new PilotSearch(whole, options, rounds);
        var pilots = options.UsesViews ? await pilot.RunAsync() : [];
        var views = PilotSearch.Contenders(pilots);
        var searched = new List<SearchedGrid>();
        foreach (var view in views)
        {
            var data = await rounds.ComputeAsync(() => whole.Views.Get(view));

            // A bootstrap takes as much of the progress bar as a grid, and what may follow the grid half as much.
            var mayGoOn = (options.Widens && !options.Prunes(data.Source)) || whole.Source.MaskedPiles is not null;
            rounds.Meter.Allot(
                1
                    / (
                        views.Count
                        - searched.Count
                        + (options.Replicates > 0 ? 1 : 0)
                        + (mayGoOn || options.Consensus ? 0.5 : 0)
                    )
            );
            var grid = await SearchAsync(data, options.For(data.Columns), rounds);
            searched.Add(new SearchedGrid(grid, await pilot.ForScoresAsync(grid, pilots)));
        }

        rounds.Forget();
        return searched;
    }

    /// <summary>Searches one grid.</summary>
    public static async Task<Grid> SearchAsync(WorkingData data, SearchOptions options, Rounds rounds)
    {
        var sampling = new Sampling(data, options);
        var stages = sampling.Stages();
        var run = new GridRun(data, options, stages[0], rounds);
        IRacePolicy policy = options.Prunes(data.Source) ? new PrunedRace(run) : new FullRace(run);
        await policy.StartAsync();
        foreach (var stage in stages.Skip(1))
        {
            await CarryAsync(run, policy.Survivors(), stage);
            await policy.ResumeAsync();
        }

        await PolishAsync(run, sampling.FinalTolerance);
        if (options.Criterion.NeedsLabels)
        {
            await AssessAsync(run);
        }

        foreach (var race in policy.Dropped())
        {
            race.IsPruned = true;
        }

        // A pruned race has widened the grid as it climbed.
        var grid = run.Grid;
        while (options.Widens && policy is FullRace && Widening.Beyond(grid) is { } further)
        {
            rounds.Meter.Allot(0.5);
            grid = new Grid(grid, await SearchAsync(data, further, rounds));
        }

        return grid;
    }

    /// <summary>
    /// Takes some races' best fits on to a stage. If one collapses there, the race's next best takes its place.
    /// </summary>
    /// <remarks>Every race forgets its fits on the earlier sample.</remarks>
    private static async Task CarryAsync(GridRun run, IReadOnlyList<CellRace> races, Stage stage)
    {
        run.Stage = stage;
        run.Meter.Begin("finishing", stage.Purpose == Purpose.Refitting ? 0.9 : run.Meter.Reached + 0.05);
        var waiting = run.Grid.Races.ToDictionary(race => race, race => race.LeaveSample());
        IEnumerable<FitSpec> Next() =>
            races
                .Where(race => race.Best is null && waiting[race].Count > 0)
                .Select(race => run.Continuation(race, waiting[race].Dequeue()));
        while (await run.CarryOnAsync(Next()))
        {
            run.Meter.Begin("finishing", run.Meter.Reached + 0.002);
        }
    }

    /// <summary>Only the cells that could win are held to the final tolerance.</summary>
    private static async Task PolishAsync(GridRun run, double tolerance)
    {
        var (grid, rows) = (run.Grid, run.Stage.Rows);
        var margin = ContenderMargin + (ContenderTolerances * run.Stage.Tolerance);
        run.Meter.Begin("finishing", 0.99);
        run.Stage = run.Stage with { Tolerance = tolerance };
        List<CellRace> Contenders()
        {
            var ranked = grid.Ranked(rows).ToList();
            return ranked.FindAll(race =>
                race.Leaders[0].Spec.Tolerance > tolerance
                && grid.Score(race, rows) <= grid.Score(ranked[0], rows) + margin
            );
        }

        while (await run.CarryOnAsync(Contenders().Select(race => run.Continuation(race, race.Reopen())))) { }
    }

    private static async Task AssessAsync(GridRun run)
    {
        int?[] folds =
            run.Options.Criterion == Criterion.Cv ? [.. Enumerable.Range(0, run.Options.Folds).Cast<int?>()] : [null];
        var round = GridRun.LargestFirst(
            run.Grid.Ranked(run.Stage.Rows)
                .SelectMany(race =>
                    folds.Select(fold => new Assessment(run.Continuation(race, race.Best!.Estimate!), fold))
                )
        );
        run.Meter.Begin("assessing", 1);
        await run.RunInPartsAsync<Assessment, AssessmentResult>(round, round.Count, (race, _, result) =>
            race.Record(result)
        );
    }
}
