using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>Decides which fits to run, to find the best maximum of every cell of a grid.</summary>
internal sealed class SearchPlan
{
    /// <summary>Enough to tell a promising start from a poor one, at a tenth of a whole fit's cost.</summary>
    private const int ShortRunIterations = 10;

    /// <summary>A fit on the sample is only a start for one on all rows, so it need not be polished.</summary>
    private const double SampleTolerance = 0.02;

    /// <summary>
    /// For the cells of a large data set that cannot win. It keeps their iterations from growing with the rows.
    /// </summary>
    private const double ToleranceByRow = 2e-6;

    /// <summary>
    /// A cell could win if it is within this much of the leader, and this many of its own coarse tolerances.
    /// </summary>
    private const double ContenderMargin = 10;
    private const double ContenderTolerances = 100;

    /// <summary>
    /// The sample grows with p + 1 between these bounds. Below, a small cluster needs the rows anyway; above, cost
    /// forbids.
    /// </summary>
    private const int LeastSampleColumns = 5;
    private const int MostSampleColumns = 125;

    private readonly WorkingData _data;
    private readonly SearchOptions _options;
    private readonly Rounds _rounds;
    private readonly Grid _grid;
    private readonly Budget _budget;
    private readonly Sharing _sharing;
    private readonly int _sampleRows;

    /// <summary>The rows and tolerance of the stage in hand.</summary>
    private (int Rows, double Tolerance) _stage;

    public SearchPlan(WorkingData data, SearchOptions options, Rounds rounds)
    {
        _data = data;
        _options = options;
        _rounds = rounds;
        _grid = new Grid(data, options);
        _budget = Budget.Of(options.Effort).For(_grid.Races.Count(race => race.Cell.Clusters > 1));
        _sharing = new Sharing(_grid, _budget);

        // Enough for a cluster of 1% to have a few times the rows that its covariance needs.
        var forSmallCluster = _budget.SampleRows * Math.Clamp(data.Columns + 1, LeastSampleColumns, MostSampleColumns);
        var sample = Math.Max(forSmallCluster, 4 * options.Range[^1] * (data.Columns + 1));
        var canSample = data.Source is { Partition: null, Supervision: null, Weights: null };
        _sampleRows = canSample && data.Rows > 2 * sample ? sample : data.Rows;
        _stage = (_sampleRows, Sampled ? Math.Max(options.Tolerance, SampleTolerance) : options.Tolerance);
    }

    private bool Sampled => _sampleRows < _data.Rows;

    private ProgressMeter Meter => _rounds.Meter;

    public async Task<Grid> RunAsync()
    {
        if (_data.Source.Partition is not null)
        {
            await FitGivenAsync();
            return _grid;
        }

        // The part of the progress bar for the work before the fits go on to all rows.
        var early = Sampled ? Math.Clamp(25.0 * _sampleRows / _data.Rows, 0.1, 0.7) : 0.98;
        await RaceAsync(0.3 * early);
        await ShareAsync(early);
        Meter.Begin("checking", early + 0.01);
        await ToggleTailsAsync(_grid.Races);
        await RaiseNestedAsync();
        await ToggleTailsAsync(_grid.Races);
        if (Sampled)
        {
            await CarryToAllRowsAsync();
            await PolishContendersAsync();
        }

        if (_options.Criterion.NeedsLabels)
        {
            await AssessAsync();
        }

        return _grid;
    }

    /// <summary>The largest models go first, so that no thread is left with a long fit at the end.</summary>
    private static List<T> LargestFirst<T>(IEnumerable<T> items)
        where T : IWorkItem =>
        [.. items.OrderByDescending(item => (item.Cell.Clusters, !item.Cell.Structure.IsDiagonal))];

    private async Task FitGivenAsync()
    {
        Meter.Begin("fitting", 1);
        await RunAsync(
            _grid.Races.SelectMany(race => Specs(race, StartKind.Given, race.Cell.Rules.StartsFromPlainFit ? 2 : 1))
        );
        await ToggleTailsAsync(_grid.Races);
    }

    /// <summary>
    /// Short runs from every seeded start, then the best distinct ones, and the paper's start, to the end.
    /// </summary>
    private async Task RaceAsync(double until)
    {
        Meter.Begin("racing", until / 2);
        var seeded = _grid.Races.SelectMany(race => Specs(race, StartKind.Seeded, ShortRuns(race.Cell)));
        await RunLazilyAsync(
            seeded.Select(spec => spec with { ShortRunIterations = ShortRunIterations }),
            _grid.Races.Sum(race => ShortRuns(race.Cell)),
            _ => true
        );

        // A finalist is run again from its seed, which costs less than keeping the parameters of every start.
        var leader = _grid
            .Races.Where(race => race.BestShortRun is not null)
            .MinBy(race => _grid.Score(race.Cell, race.BestShortRun!, _stage.Rows))
            ?.Cell;
        List<FitSpec> Finalists(CellRace race) =>
            race.TakeFinalists(
                Math.Max(_budget.For(race.Cell, leader).Finalists, (int)Math.Sqrt(_options.Starts ?? 0))
            );
        Meter.Begin("racing", until);
        await RunAsync(
            _grid.Races.SelectMany(race => Finalists(race).Append(Spec(race, StartKind.Paper))),
            isNew: spec => spec.Start == StartKind.Paper
        );
        await CarryOnAsync(_grid.Races.Where(race => race.Best is null).SelectMany(Finalists));
    }

    /// <summary>The paper's start is one of a cell's starts, and is not a short run.</summary>
    private int ShortRuns(Cell cell) =>
        cell switch
        {
            { IsOneNormal: true } => 0,
            { Clusters: 1 } => 1,
            _ => (_options.Starts ?? _budget.Starts) - 1,
        };

    private async Task ShareAsync(double until)
    {
        for (var round = 0; round < _budget.Rounds; round++)
        {
            // Offers dry up, so each round fills a large part of what is left of the bar.
            var part = Math.Max(0.4, 1.0 / (_budget.Rounds - round));
            Meter.Begin("sharing", Meter.Reached + ((until - Meter.Reached) * part));
            await ToggleTailsAsync(_grid.Races);
            await RunAsync(Offers(_grid.Races, round));
        }
    }

    /// <summary>Takes optional tails away or gives them back, one at a time, while that pays.</summary>
    private async Task ToggleTailsAsync(IReadOnlyList<CellRace> races)
    {
        IEnumerable<FitSpec> Toggles(CellRace race) =>
            Specs(race, StartKind.Toggle, race.Cell.Clusters)
                .Select(spec => spec with { Parent = race.Best!.Estimate, ToBeat = ToBeat(race) });
        var changed = races.Where(race =>
            race.Cell.Rules.OptionalTails is not null && race.IsNews(race, StartKind.Toggle)
        );
        while (await CarryOnAsync(changed.SelectMany(Toggles))) { }
    }

    /// <summary>
    /// Starts each cell that lies below a model nested in it from that model's fit, from where it can only climb.
    /// </summary>
    private async Task RaiseNestedAsync()
    {
        bool IsWorthRaising(CellRace race, CellRace inner) =>
            (
                race.Best is null
                || inner.Best!.Objective > race.Best.Objective + (Grid.TolerancesApart * _stage.Tolerance)
            ) && race.IsNews(inner, StartKind.Continue);
        IEnumerable<FitSpec> Raises() =>
            from pair in _grid.Overtaken(sameClusters: true)
            where IsWorthRaising(pair.Key, pair.Value)
            orderby Grid.PlanOrder(pair.Key.Cell)
            select Continuation(pair.Key, pair.Value.Best!.Estimate!);
        while (await RunAsync(Raises())) { }
    }

    /// <summary>Carries each cell from the sample to all rows, at a coarse tolerance.</summary>
    private async Task CarryToAllRowsAsync()
    {
        _stage = (_data.Rows, Math.Max(_options.Tolerance, ToleranceByRow * _data.Rows));
        Meter.Begin("finishing", 0.9);
        var waiting = _grid.Races.ToDictionary(race => race, race => race.LeaveSample());
        var unfitted = _grid.Races.Where(race => race.Best is null);
        while (
            await CarryOnAsync(
                unfitted
                    .Where(race => waiting[race].Count > 0)
                    .Select(race => Continuation(race, waiting[race].Dequeue()))
            )
        )
        {
            Meter.Begin("finishing", 0.91);
        }

        // A cluster too small to survive in the sample may be sound on all rows.
        await RunAsync(unfitted.Select(race => Spec(race, StartKind.Seeded)));

        // The sample's best maximum need not be the whole data's, so the leaders get one more round of sharing.
        Meter.Begin("finishing", 0.96);
        await RunAsync(Offers([.. _grid.Ranked(_stage.Rows).Take(_budget.Moves + 1)], _budget.Rounds));
        await RaiseNestedAsync();
        await ToggleTailsAsync([
            .. _grid
                .Ranked(_stage.Rows)
                .Where(race => race.Cell.Rules.OptionalTails is not null)
                .Take(_budget.Moves + 3),
        ]);
    }

    /// <summary>Only the cells that could win are held to the full tolerance.</summary>
    private async Task PolishContendersAsync()
    {
        Meter.Begin("finishing", 0.99);
        var margin = ContenderMargin + (ContenderTolerances * _stage.Tolerance);
        _stage = (_data.Rows, _options.Tolerance);
        List<CellRace> Contenders()
        {
            var ranked = _grid.Ranked(_data.Rows).ToList();
            return ranked.FindAll(race =>
                race.Leaders[0].Spec.Tolerance > _options.Tolerance
                && _grid.Score(race, _data.Rows) <= _grid.Score(ranked[0], _data.Rows) + margin
            );
        }

        while (await CarryOnAsync(Contenders().Select(race => Continuation(race, race.Reopen())))) { }
    }

    private async Task AssessAsync()
    {
        int?[] folds =
            _options.Criterion == Criterion.Cv ? [.. Enumerable.Range(0, _options.Folds).Cast<int?>()] : [null];
        var round = LargestFirst(
            _grid
                .Ranked(_data.Rows)
                .SelectMany(race =>
                    folds.Select(fold => new Assessment(Continuation(race, race.Best!.Estimate!), fold))
                )
        );
        Meter.Begin("assessing", 1);
        await RunInPartsAsync<Assessment, AssessmentResult>(round, round.Count, (race, _, result) =>
            race.Record(result)
        );
    }

    private IEnumerable<FitSpec> Offers(IEnumerable<CellRace> races, int round)
    {
        var ranked = _grid.Ranked(_stage.Rows).ToList();
        return from race in races
            from offer in _sharing.Offers(race, ranked, round)
            select Spec(race, offer.Kind, offer.Number) with
            {
                Parent = offer.Parent,
                ToBeat = ToBeat(race),
            };
    }

    private static double ToBeat(CellRace race) =>
        race.Best?.Objective + FitSpec.LeastImprovement ?? double.NegativeInfinity;

    private FitSpec Spec(CellRace race, StartKind kind, int number = 0) =>
        new(race.Cell, kind, number, _stage.Rows, _stage.Tolerance)
        {
            StartRows = _sampleRows,
            Price = _grid.Price(race.Cell),
        };

    private IEnumerable<FitSpec> Specs(CellRace race, StartKind kind, int count) =>
        Enumerable.Range(0, count).Select(number => Spec(race, kind, number));

    private FitSpec Continuation(CellRace race, Estimate parent) =>
        Spec(race, StartKind.Continue) with
        {
            Parent = parent,
        };

    /// <summary>Runs fits that carry on starts which were counted already. False if there were none.</summary>
    private Task<bool> CarryOnAsync(IEnumerable<FitSpec> round) => RunAsync(round, isNew: _ => false);

    /// <summary>Runs a round of fits and records it. False if it was empty.</summary>
    private Task<bool> RunAsync(IEnumerable<FitSpec> round, Func<FitSpec, bool>? isNew = null)
    {
        var specs = LargestFirst(round);
        return RunLazilyAsync(specs, specs.Count, isNew ?? (_ => true));
    }

    /// <summary>The same, drawing the fits as it goes. No result may change the round's later fits.</summary>
    private Task<bool> RunLazilyAsync(IEnumerable<FitSpec> round, int count, Func<FitSpec, bool> isNew) =>
        RunInPartsAsync<FitSpec, FitResult>(round, count, (race, spec, result) =>
            race.Record(spec, result, isNew(spec))
        );

    private async Task<bool> RunInPartsAsync<TItem, TResult>(
        IEnumerable<TItem> round,
        int count,
        Action<CellRace, TItem, TResult?> record
    )
        where TItem : class, IWorkItem<TResult>
        where TResult : WorkResult
    {
        if (count == 0)
        {
            return false;
        }

        Meter.Expect(count);
        foreach (var part in round.Chunk(Rounds.PartSize))
        {
            foreach (var (item, result) in part.Zip(await _rounds.RunAsync<TResult>(part)))
            {
                record(_grid[item.Cell]!, item, result);
            }
        }

        ShowStandings();
        return true;
    }

    private void ShowStandings()
    {
        double Shown(CellRace race) => _grid.Assessed(race) ?? _grid.Score(race, _stage.Rows);
        if (
            _grid.Ranked(_stage.Rows).FirstOrDefault() is { } leader
            && (leader.Assessment is not null || !_options.Criterion.NeedsLabels)
        )
        {
            Meter.Lead(_grid.ListedAs(leader), Shown(leader));
            _rounds.Show(
                _options.Cells.Where(cell => _grid[cell]?.Best is not null).Select(cell => (cell, Shown(_grid[cell]!)))
            );
        }
    }
}
