using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Mixtures.Searching;

/// <summary>Decides which fits to run. It looks only at complete rounds, never at the clock or the order of arrival.</summary>
/// <remarks>Replaying a plan over stored results therefore retraces it exactly, which is all that resuming needs.</remarks>
internal sealed class SearchPlan
{
    /// <summary>A larger round is run in parts, which bounds memory.</summary>
    public const int PartSize = 32_768;

    private const int ShortRunIterations = 10;

    /// <summary>A fit on the sample is only a start for one on all rows, so it need not be polished.</summary>
    private const double SampleTolerance = 0.02;

    /// <summary>For the cells of a large data set that cannot win. It keeps their iterations from growing with the rows.</summary>
    private const double ToleranceByRow = 2e-6;

    private readonly WorkingData _data;
    private readonly SearchOptions _options;
    private readonly IFitRunner _runner;
    private readonly CancellationToken _cancellation;
    private readonly Grid _grid;
    private readonly Budget _budget;
    private readonly Sharing _sharing;
    private readonly int _sampleRows;
    private readonly ProgressMeter _meter;

    /// <summary>The rows and tolerance of the stage in hand.</summary>
    private (int Rows, double Tolerance) _stage;

    public SearchPlan(
        WorkingData data,
        SearchOptions options,
        IFitRunner runner,
        IProgress<SearchProgress>? progress,
        CancellationToken cancellation
    )
    {
        (_data, _options, _runner, _cancellation) = (data, options, runner, cancellation);
        _grid = new Grid(data, options);
        _budget = Budget.Of(options.Effort).For(_grid.Races.Count(race => race.Cell.Clusters > 1));
        _sharing = new Sharing(_grid, _budget);
        _meter = new ProgressMeter(progress) { Scale = options.Replicates > 0 ? 0.5 : 1 };

        // Enough for a cluster of 1% to have a few times the rows that its covariance needs.
        var sample = Math.Max(
            _budget.SampleRows * Math.Clamp(data.Columns + 1, 5, 125),
            4 * options.Range[^1] * (data.Columns + 1)
        );
        _sampleRows =
            data.Rows > 2 * sample && data.Source is { Partition: null, Supervision: null, Weights: null }
                ? sample
                : data.Rows;
    }

    private bool Sampled => _sampleRows < _data.Rows;

    public async Task<Grid> RunAsync()
    {
        await SearchAsync();
        if (_options.Replicates > 0 && _grid.Ranked(_data.Rows).FirstOrDefault() is { } winner)
        {
            _meter.Scale = 1;
            _grid.Resamples = await new Resampling.BootstrapPlan(
                _data,
                _options,
                _grid,
                _runner,
                _meter,
                _cancellation
            ).RunAsync(winner);
        }

        return _grid;
    }

    private async Task SearchAsync()
    {
        _stage = (_sampleRows, Sampled ? Math.Max(_options.Tolerance, SampleTolerance) : _options.Tolerance);
        if (_data.Source.Partition is not null)
        {
            _meter.Begin("fitting", 1);
            await RunAsync(
                _grid.Races.SelectMany(race =>
                    Enumerable
                        .Range(0, race.Cell.Rules.StartsFromPlainFit ? 2 : 1)
                        .Select(number => Spec(race, StartKind.Given, number))
                )
            );
            await ToggleTailsAsync(_grid.Races);
            return;
        }

        var early = Sampled ? Math.Clamp(25.0 * _sampleRows / _data.Rows, 0.1, 0.7) : 0.98;
        await RaceAsync(0.3 * early);
        await ShareAsync(early);
        _meter.Begin("checking", early + 0.01);
        await ToggleTailsAsync(_grid.Races);
        await RaiseNestedAsync();
        await ToggleTailsAsync(_grid.Races);
        if (Sampled)
        {
            await FinishAsync();
        }

        if (_options.Criterion.NeedsLabels)
        {
            var (kind, count) =
                _options.Criterion == Criterion.Cv ? (StartKind.Fold, _options.Folds) : (StartKind.Unlabelled, 1);
            _meter.Begin("assessing", 1);
            await RunAsync(
                _grid
                    .Ranked(_data.Rows)
                    .SelectMany(race =>
                        Enumerable
                            .Range(0, count)
                            .Select(fold => Spec(race, kind, fold) with { Parent = race.Best!.Estimate })
                    )
            );
        }
    }

    /// <summary>Short runs from every seeded start, then the best distinct ones, and the paper's start, to the end.</summary>
    private async Task RaceAsync(double until)
    {
        int ShortRuns(CellRace race) =>
            race.Cell.Clusters == 1 ? (race.Cell.IsOneNormal ? 0 : 1) : (_options.Starts ?? _budget.Starts) - 1;
        _meter.Begin("racing", until / 2);
        await RunAsync(
            _grid.Races.SelectMany(race =>
                Enumerable
                    .Range(0, ShortRuns(race))
                    .Select(number =>
                        Spec(race, StartKind.Seeded, number) with
                        {
                            ShortRunIterations = ShortRunIterations,
                        }
                    )
            ),
            _grid.Races.Sum(ShortRuns)
        );

        // A short run is run again from its seed, which costs less than keeping the parameters of every start.
        var leader = _grid
            .Races.Where(race => race.BestShortRun is not null)
            .MinBy(race => _grid.Score(race.Cell, race.BestShortRun!, _stage.Rows))
            ?.Cell;
        int Finalists(CellRace race) =>
            Math.Max(_budget.For(race.Cell, leader).Finalists, (int)Math.Sqrt(_options.Starts ?? 0));
        _meter.Begin("racing", until);
        await RunAsync(
            _grid.Races.SelectMany(race => race.TakeFinalists(Finalists(race)).Append(Spec(race, StartKind.Paper, 0))),
            isNew: spec => spec.Start == StartKind.Paper
        );
        await RunAsync(
            _grid.Races.Where(race => race.Best is null).SelectMany(race => race.TakeFinalists(Finalists(race))),
            isNew: _ => false
        );
    }

    private async Task ShareAsync(double until)
    {
        for (var round = 0; round < _budget.Rounds; round++)
        {
            _meter.Begin(
                "sharing",
                _meter.Reached + ((until - _meter.Reached) * Math.Max(0.4, 1.0 / (_budget.Rounds - round)))
            );
            await ToggleTailsAsync(_grid.Races);
            await RunAsync(Offers(_grid.Races, round));
        }
    }

    /// <summary>Takes optional tails away or gives them back, one at a time, while that pays.</summary>
    private async Task ToggleTailsAsync(IReadOnlyList<CellRace> races)
    {
        while (
            await RunAsync(
                races
                    .Where(race => race.Cell.Rules.OptionalTails is not null && race.IsNews(race, StartKind.Toggle))
                    .SelectMany(race =>
                        Enumerable
                            .Range(0, race.Cell.Clusters)
                            .Select(g =>
                                Spec(race, StartKind.Toggle, g) with
                                {
                                    Parent = race.Best!.Estimate,
                                    ToBeat = race.Best.Objective + 0.01,
                                }
                            )
                    ),
                isNew: _ => false
            )
        ) { }
    }

    /// <summary>Starts each cell that lies below a model nested in it from that model's fit, from where it can only climb.</summary>
    private async Task RaiseNestedAsync()
    {
        bool IsWorthRaising(KeyValuePair<CellRace, CellRace> pair) =>
            !(pair.Value.Best!.Objective <= pair.Key.Best?.Objective + (10 * _stage.Tolerance))
            && pair.Key.IsNews(pair.Value, StartKind.Continue);
        while (
            await RunAsync(
                _grid
                    .Overtaken(sameClusters: true)
                    .Where(IsWorthRaising)
                    .OrderBy(pair => (pair.Key.Cell.Clusters, pair.Key.Cell.Family, pair.Key.Cell.Structure))
                    .Select(pair => Spec(pair.Key, StartKind.Continue, 0) with { Parent = pair.Value.Best!.Estimate })
            )
        ) { }
    }

    /// <summary>Carries each cell from the sample to all rows. Only the cells that could win are held to the full tolerance.</summary>
    private async Task FinishAsync()
    {
        _stage = (_data.Rows, Math.Max(_options.Tolerance, ToleranceByRow * _data.Rows));
        _meter.Begin("finishing", 0.9);
        var waiting = _grid.Races.ToDictionary(race => race, race => race.LeaveSample());
        while (
            await RunAsync(
                _grid
                    .Races.Where(race => race.Best is null && waiting[race].Count > 0)
                    .Select(race => Spec(race, StartKind.Continue, 0) with { Parent = waiting[race].Dequeue() }),
                isNew: _ => false
            )
        )
        {
            _meter.Begin("finishing", 0.91);
        }

        // A cluster too small to survive in the sample may be sound on all rows.
        await RunAsync(_grid.Races.Where(race => race.Best is null).Select(race => Spec(race, StartKind.Seeded, 0)));

        // The sample's best maximum need not be the whole data's, so the leaders get one more round of sharing.
        _meter.Begin("finishing", 0.96);
        await RunAsync(Offers([.. _grid.Ranked(_stage.Rows).Take(_budget.Moves + 1)], _budget.Rounds));
        await RaiseNestedAsync();
        await ToggleTailsAsync([
            .. _grid
                .Ranked(_stage.Rows)
                .Where(race => race.Cell.Rules.OptionalTails is not null)
                .Take(_budget.Moves + 3),
        ]);

        _meter.Begin("finishing", 0.99);
        var margin = 10 + (100 * _stage.Tolerance);
        _stage = (_data.Rows, _options.Tolerance);
        IEnumerable<CellRace> Contenders(List<CellRace> ranked) =>
            ranked.Where(race =>
                race.Leaders[0].Spec.Tolerance > _options.Tolerance
                && _grid.Score(race, _data.Rows) <= _grid.Score(ranked[0], _data.Rows) + margin
            );
        while (
            await RunAsync(
                Contenders([.. _grid.Ranked(_data.Rows)])
                    .ToList()
                    .Select(race => Spec(race, StartKind.Continue, 0) with { Parent = race.Reopen() }),
                isNew: _ => false
            )
        ) { }
    }

    private IEnumerable<FitSpec> Offers(IEnumerable<CellRace> races, int round)
    {
        var ranked = _grid.Ranked(_stage.Rows).ToList();
        return races.SelectMany(race =>
            _sharing
                .Offers(race, ranked, round)
                .Select(offer =>
                    Spec(race, offer.Kind, offer.Number) with
                    {
                        Parent = offer.Parent,
                        ToBeat = race.Best?.Objective + 0.01 ?? double.NegativeInfinity,
                    }
                )
        );
    }

    private FitSpec Spec(CellRace race, StartKind kind, int number) =>
        new(race.Cell, kind, number, _stage.Rows, _stage.Tolerance)
        {
            StartRows = _sampleRows,
            Price = _grid.Price(race.Cell),
        };

    /// <summary>Runs a round and records it. False if it was empty.</summary>
    /// <param name="count">The round's size, if it may be drawn lazily: that is, if no result can change its later fits.</param>
    private async Task<bool> RunAsync(IEnumerable<FitSpec> round, int? count = null, Func<FitSpec, bool>? isNew = null)
    {
        // The largest models go first, so that no thread is left with a long fit at the end.
        round = count is null
            ? [.. round.OrderByDescending(spec => (spec.Cell.Clusters, !spec.Cell.Structure.IsDiagonal))]
            : round;
        count ??= round.Count();
        if (count == 0)
        {
            return false;
        }

        _meter.Expect(count.Value);
        foreach (var part in round.Chunk(PartSize))
        {
            var results = await _runner.RunAsync(part, _meter.FitFinished, _cancellation);
            for (var i = 0; i < part.Length; i++)
            {
                _grid[part[i].Cell]!.Record(part[i], results[i], isNew?.Invoke(part[i]) ?? true);
            }
        }

        double Shown(CellRace race) => _grid.Assessed(race) ?? _grid.Score(race, _stage.Rows);
        if (
            _grid.Ranked(_stage.Rows).FirstOrDefault() is { } leader
            && (leader.Assessment is not null || !_options.Criterion.NeedsLabels)
        )
        {
            _meter.Lead(_grid.ListedAs(leader), Shown(leader));
            _runner.Show(
                _options.Cells.Where(cell => _grid[cell]?.Best is not null).Select(cell => (cell, Shown(_grid[cell]!)))
            );
        }

        return true;
    }
}
