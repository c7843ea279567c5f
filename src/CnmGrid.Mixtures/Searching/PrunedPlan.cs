using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Races the cells as well as the starts. It looks for the winner and the best model of each number of components, and
/// leaves the other cells as soon as they fall behind.
/// </summary>
internal sealed class PrunedPlan(WorkingData data, SearchOptions options, Rounds rounds)
    : GridPlan(data, options, rounds)
{
    /// <summary>On a long table, the last digits of the log-likelihood take many passes and move no row.</summary>
    private const double FinalToleranceByRow = 2e-8;

    /// <summary>Each sample is this many times the one before.</summary>
    private const int SampleGrowth = 8;

    /// <summary>The second sample has at least this many rows, of which a cluster of 0.2% has 80.</summary>
    private const int LeastSecondSample = 40_000;

    /// <summary>
    /// In a larger sample, the leader tries this many new components among the rows that it fits worst.
    /// </summary>
    private const int RareTries = 8;

    /// <summary>A cell within this much of another's criterion could yet overtake it.</summary>
    private const double Margin = 30;

    /// <summary>
    /// Cells differ by far more than this log-likelihood, so only the contenders get a finer tolerance.
    /// </summary>
    private const double RacingTolerance = 0.05;

    /// <summary>After one turn for every structure, only this many of the best get more.</summary>
    private const int StructuresKept = 5;

    /// <summary>
    /// A bound for rounds that would otherwise go on for ever smaller gains. It allows for a climb to the limit of
    /// components.
    /// </summary>
    private const int MostRounds = 2 * Limits.Clusters;

    private readonly Budget _budget = Budget.Of(options.Effort);

    public override async Task<Grid> RunAsync()
    {
        var samples = Samples();
        BeginStage(samples[0]);
        await RaceAsync();
        for (var stage = 0; stage < samples.Count; stage++)
        {
            if (stage > 0)
            {
                await CarryToAsync(samples[stage], isChoosing: true);
            }

            await SettleAsync(isLast: stage == samples.Count - 1, until: 0.8 * (stage + 1) / samples.Count);
        }

        if (samples[^1] < Data.Rows)
        {
            await CarryToAsync(Data.Rows, isChoosing: false);
        }

        await FitChosenAsync();
        await PolishContendersAsync(Math.Max(Options.Tolerance, FinalToleranceByRow * Data.Rows));
        var contenders = Contenders();
        foreach (var race in Grid.Races)
        {
            race.IsPruned = !contenders.Contains(race) && !race.HasOnlyCollapsed;
        }

        return Grid;
    }

    /// <summary>
    /// The sizes on which the model is chosen. Further rows would only add components that refine the same clusters.
    /// </summary>
    private List<int> Samples()
    {
        var first = Data.Source.SampleSize(SampleRows(Options, Data.Columns));
        var second = Math.Max(SampleGrowth * (long)first, LeastSecondSample);
        return [.. new[] { first, second }.Select(size => Data.Rows > 2 * size ? (int)size : Data.Rows).Distinct()];
    }

    private void BeginStage(int rows)
    {
        Stage = (rows, Math.Max(RacingTolerance, CoarseTolerance(rows)));
        StartRows = rows;
    }

    /// <summary>The races with a fit, best first by the criterion of the stage's own rows.</summary>
    private List<CellRace> Ranked() => [.. Grid.Races.Where(race => race.Best is not null).OrderBy(Score)];

    private double Score(CellRace race) => Grid.ScoreOnSample(race.Cell, race.Best!, Stage.Rows);

    /// <summary>The best race of each number of components.</summary>
    private List<CellRace> Levels() => [.. Ranked().DistinctBy(race => race.Cell.Clusters)];

    private List<CellRace> Contenders()
    {
        var ranked = Ranked();
        return [.. ranked.Take(_budget.Finalists).Where(race => Score(race) <= Score(ranked[0]) + Margin)];
    }

    /// <summary>
    /// One start for each cell of the cheap structures, and more for all cells only if none of those is sound.
    /// </summary>
    private async Task RaceAsync()
    {
        Meter.Begin("racing", 0.1);
        var cheap = Grid
            .Races.Where(race => Scouts.Structures.Contains(Grid.ListedAs(race).Structure) || race.Cell.Clusters == 1)
            .ToList();
        var first = cheap.Exists(race => race.Cell.Clusters > 1) ? cheap : Grid.Races;
        await RunAsync(first.Select(race => Spec(race, StartKind.Paper)));
        var reached = Levels().Select(race => race.Cell.Clusters).ToList();
        var unreached = (reached.Count == 0 ? Grid.Races : first).Where(race => !reached.Contains(race.Cell.Clusters));
        await RunAsync(unreached.SelectMany(race => Specs(race, StartKind.Seeded, _budget.Moves)));
        await RunAsync(Moves(Sharing.Upwards, _ => true));
    }

    /// <summary>
    /// Runs rounds on the stage's rows until none has anything new to try.
    /// </summary>
    private async Task SettleAsync(bool isLast, double until)
    {
        var turns = new Turns();
        for (var round = 0; round < MostRounds && Ranked() is [var leader, ..]; round++)
        {
            Meter.Begin("sharing", Meter.Reached + (0.1 * (until - Meter.Reached)));
            var lead = leader.Cell.Clusters;
            Widen(lead);
            await ToggleTailsAsync(Contenders());
            if (!await RunAsync(NextMoves(lead, isLast, turns)))
            {
                return;
            }
        }
    }

    /// <summary>
    /// The first of these that has anything new: climb, step down, try other structures, better every level, refine.
    /// </summary>
    private List<FitSpec> NextMoves(int lead, bool isLast, Turns turns)
    {
        Func<List<FitSpec>>[] kinds =
        [
            () => Moves(Sharing.Upwards, target => target >= lead && target <= lead + GridsPlan.TurnedAfter),
            () => Moves(Sharing.Downwards, target => target >= lead - 1 && target <= lead),
            () =>
                turns.Structures <= (isLast ? _budget.Donors : 0)
                    ? OtherStructures(lead, isFirst: turns.Structures++ == 0)
                    : [],
            () =>
                isLast && turns.Levels++ < _budget.Moves
                    ? Moves([.. Sharing.Upwards, .. Sharing.Downwards], Options.Range.Contains)
                    : [],
            () => isLast && turns.Refinements < _budget.Rounds / 2 ? Refinements(turns.Refinements++) : [],
        ];
        return kinds.Select(kind => kind()).FirstOrDefault(round => round.Count > 0) ?? [];
    }

    private void Widen(int lead)
    {
        var top = Grid.Options.Range[^1];
        var newTop = Math.Min(lead + GridsPlan.TurnedAfter, Limits.Clusters);
        if (Options.Widens && newTop > top)
        {
            Grid = new Grid(
                Grid,
                new Grid(Data, Options with { Clusters = [.. Enumerable.Range(top + 1, newTop - top)] })
            );
        }
    }

    /// <summary>The best model of each level starts its neighbour with a component more, or one fewer.</summary>
    private List<FitSpec> Moves((int Step, StartKind Kind)[] moves, Func<int, bool> isWanted) =>
        [
            .. from donor in Levels()
            from move in moves
            let race = Grid[donor.Cell with { Clusters = donor.Cell.Clusters + move.Step }]
            where race is { Cell.IsOneNormal: false } && isWanted(race.Cell.Clusters) && race.IsNews(donor, move.Kind)
            from spec in Specs(race, move.Kind, move.Kind is StartKind.Split or StartKind.Merge ? _budget.Moves : 1)
            select From(donor, spec),
        ];

    /// <summary>
    /// The other cells take the partition of the best at their level: the leader's, and a higher one that suits leaner
    /// structures.
    /// </summary>
    private List<FitSpec> OtherStructures(int lead, bool isFirst)
    {
        var kept = Grid.LeadingStructures(Ranked(), StructuresKept);
        var level = Math.Max(lead, 2);
        return
        [
            .. from donor in Levels()
            where donor.Cell.Clusters == level || donor.Cell.Clusters == level + 2
            from race in Grid.Races
            where
                race != donor
                && race.Cell.Clusters == donor.Cell.Clusters
                && (isFirst || kept.Contains(race.Cell.Structure))
            where race.IsNews(donor, StartKind.Adopt)
            let spec = From(donor, Spec(race, StartKind.Adopt))
            let zero = Grid.ScoreOnSample(race.Cell, donor.Best! with { Objective = 0 }, Stage.Rows)
            select spec with
            {
                ToBeat = Math.Max(spec.ToBeat, (zero - Score(donor) - Margin) / 2),
            },
        ];
    }

    /// <summary>The contenders get what every cell gets in a search that is not pruned, for fewer rounds.</summary>
    private List<FitSpec> Refinements(int round)
    {
        var contenders = Contenders();
        var starts = round == 0 && contenders[0].Cell.Clusters > 1 ? Options.Starts ?? _budget.Starts / 2 : 0;
        var seeded = Specs(contenders[0], StartKind.Seeded, starts)
            .Select(spec => spec with { ToBeat = ToBeat(contenders[0]) });
        return [.. seeded, .. Offers(new Sharing(Grid, _budget), contenders, Ranked(), round)];
    }

    /// <summary>Takes the contenders and each level's best on to more rows. The rest are left behind.</summary>
    /// <param name="isChoosing">Whether the model is still to be chosen on those rows.</param>
    private async Task CarryToAsync(int rows, bool isChoosing)
    {
        var kept = Levels().Union(Contenders()).ToList();

        BeginStage(rows);
        Meter.Begin("finishing", isChoosing ? Meter.Reached + 0.05 : 0.95);
        await CarryAsync(kept);

        if (Ranked() is not [var leader, ..])
        {
            await RaceAsync();
        }
        else if (isChoosing)
        {
            Widen(leader.Cell.Clusters);
            var larger = Grid[leader.Cell with { Clusters = leader.Cell.Clusters + 1 }];
            await RunAsync(
                larger is null ? [] : Specs(larger, StartKind.Insert, RareTries).Select(spec => From(leader, spec))
            );
        }
    }

    /// <summary>Where the options let only pruned cells win, those start from the best models of their sizes.</summary>
    private async Task FitChosenAsync()
    {
        var allowed = Grid.Races.Where(race => Selection.MayWin(Grid.ListedAs(race), Options)).ToList();
        if (
            allowed.TrueForAll(race => race.Best is null or { Estimate.Clusters.Length: 1 })
            && allowed.Count < Grid.Races.Count
        )
        {
            await RunAsync(
                from donor in Levels()
                from race in allowed
                where race.Cell.Clusters == donor.Cell.Clusters && race.Best is null
                select From(donor, Spec(race, StartKind.Adopt))
            );
        }
    }

    private FitSpec From(CellRace donor, FitSpec spec) =>
        spec with
        {
            Parent = donor.Best!.Estimate,
            ToBeat = ToBeat(Grid[spec.Cell]!),
        };

    /// <summary>How often each limited kind of round has had its turn.</summary>
    private sealed class Turns
    {
        public int Structures { get; set; }

        public int Levels { get; set; }

        public int Refinements { get; set; }
    }
}
