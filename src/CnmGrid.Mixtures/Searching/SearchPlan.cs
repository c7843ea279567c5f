using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>Decides which fits to run, to find the best maximum of every cell of a grid.</summary>
internal sealed class SearchPlan : GridPlan
{
    private readonly Budget _budget;
    private readonly Sharing _sharing;

    public SearchPlan(WorkingData data, SearchOptions options, Rounds rounds)
        : base(data, options, rounds)
    {
        _budget = Budget.Of(options.Effort).For(Grid.Races.Count(race => race.Cell.Clusters > 1));
        _sharing = new Sharing(Grid, _budget);
        var sample = SampleRows(options, data.Columns);
        var canSample = data.Source is { Partition: null, Supervision: null, Weights: null };
        StartRows = canSample && data.Rows > 2 * sample ? sample : data.Rows;
        Stage = (StartRows, Sampled ? Math.Max(options.Tolerance, SampleTolerance) : options.Tolerance);
    }

    private bool Sampled => StartRows < Data.Rows;

    public override async Task<Grid> RunAsync()
    {
        if (Data.Source.Partition is not null)
        {
            await FitGivenAsync();
            return Grid;
        }

        // The part of the progress bar for the work before the fits go on to all rows.
        var early = Sampled ? Math.Clamp(25.0 * StartRows / Data.Rows, 0.1, 0.7) : 0.98;
        await RaceAsync(0.3 * early);
        await ShareAsync(early);
        Meter.Begin("checking", early + 0.01);
        await ToggleTailsAsync(Grid.Races);
        await RaiseNestedAsync();
        await ToggleTailsAsync(Grid.Races);
        if (Sampled)
        {
            await CarryToAllRowsAsync();
            await PolishContendersAsync(Options.Tolerance);
        }

        if (Options.Criterion.NeedsLabels)
        {
            await AssessAsync();
        }

        return Grid;
    }

    private async Task FitGivenAsync()
    {
        Meter.Begin("fitting", 1);
        await RunAsync(
            Grid.Races.SelectMany(race => Specs(race, StartKind.Given, race.Cell.Rules.StartsFromPlainFit ? 2 : 1))
        );
        await ToggleTailsAsync(Grid.Races);
    }

    /// <summary>
    /// Short runs from every seeded start, then the best distinct ones, and the paper's start, to the end.
    /// </summary>
    private async Task RaceAsync(double until)
    {
        Meter.Begin("racing", until / 2);
        var seeded = Grid.Races.SelectMany(race => Specs(race, StartKind.Seeded, ShortRuns(race.Cell)));
        await RunLazilyAsync(
            seeded.Select(spec => spec with { ShortRunIterations = ShortRunIterations }),
            Grid.Races.Sum(race => ShortRuns(race.Cell)),
            _ => true
        );

        // A finalist is run again from its seed, which costs less than keeping the parameters of every start.
        var leader = Grid
            .Races.Where(race => race.BestShortRun is not null)
            .MinBy(race => Grid.Score(race.Cell, race.BestShortRun!, Stage.Rows))
            ?.Cell;
        List<FitSpec> Finalists(CellRace race) =>
            race.TakeFinalists(Math.Max(_budget.For(race.Cell, leader).Finalists, (int)Math.Sqrt(Options.Starts ?? 0)));
        Meter.Begin("racing", until);
        await RunAsync(
            Grid.Races.SelectMany(race => Finalists(race).Append(Spec(race, StartKind.Paper))),
            isNew: spec => spec.Start == StartKind.Paper
        );
        await CarryOnAsync(Grid.Races.Where(race => race.Best is null).SelectMany(Finalists));
    }

    /// <summary>The paper's start is one of a cell's starts, and is not a short run.</summary>
    private int ShortRuns(Cell cell) =>
        cell switch
        {
            { IsOneNormal: true } => 0,
            { Clusters: 1 } => 1,
            _ => (Options.Starts ?? _budget.Starts) - 1,
        };

    private async Task ShareAsync(double until)
    {
        for (var round = 0; round < _budget.Rounds; round++)
        {
            // Offers dry up, so each round fills a large part of what is left of the bar.
            var part = Math.Max(0.4, 1.0 / (_budget.Rounds - round));
            Meter.Begin("sharing", Meter.Reached + ((until - Meter.Reached) * part));
            await ToggleTailsAsync(Grid.Races);
            await RunAsync(Offers(Grid.Races, round));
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
                || inner.Best!.Objective > race.Best.Objective + (Grid.TolerancesApart * Stage.Tolerance)
            ) && race.IsNews(inner, StartKind.Continue);
        IEnumerable<FitSpec> Raises() =>
            from pair in Grid.Overtaken(sameClusters: true)
            where IsWorthRaising(pair.Key, pair.Value)
            orderby Grid.PlanOrder(pair.Key.Cell)
            select Continuation(pair.Key, pair.Value.Best!.Estimate!);
        while (await RunAsync(Raises())) { }
    }

    /// <summary>Carries each cell from the sample to all rows, at a coarse tolerance.</summary>
    private async Task CarryToAllRowsAsync()
    {
        Stage = (Data.Rows, CoarseTolerance(Data.Rows));
        Meter.Begin("finishing", 0.9);
        await CarryAsync(Grid.Races);

        // A cluster too small to survive in the sample may be sound on all rows.
        await RunAsync(Grid.Races.Where(race => race.Best is null).Select(race => Spec(race, StartKind.Seeded)));

        // The sample's best maximum need not be the whole data's, so the leaders get one more round of sharing.
        Meter.Begin("finishing", 0.96);
        await RunAsync(Offers([.. Grid.Ranked(Stage.Rows).Take(_budget.Moves + 1)], _budget.Rounds));
        await RaiseNestedAsync();
        await ToggleTailsAsync([
            .. Grid.Ranked(Stage.Rows).Where(race => race.Cell.Rules.OptionalTails is not null).Take(_budget.Moves + 3),
        ]);
    }

    private async Task AssessAsync()
    {
        int?[] folds =
            Options.Criterion == Criterion.Cv ? [.. Enumerable.Range(0, Options.Folds).Cast<int?>()] : [null];
        var round = LargestFirst(
            Grid.Ranked(Data.Rows)
                .SelectMany(race =>
                    folds.Select(fold => new Assessment(Continuation(race, race.Best!.Estimate!), fold))
                )
        );
        Meter.Begin("assessing", 1);
        await RunInPartsAsync<Assessment, AssessmentResult>(round, round.Count, (race, _, result) =>
            race.Record(result)
        );
    }

    private IEnumerable<FitSpec> Offers(IEnumerable<CellRace> races, int round) =>
        Offers(_sharing, races, [.. Grid.Ranked(Stage.Rows)], round);
}
