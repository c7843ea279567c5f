using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Races the cells as well as the starts. It looks for the winner and the best model of each number of components, and
/// leaves the other cells as soon as they fall behind.
/// </summary>
internal sealed class PrunedRace(GridRun run) : IRacePolicy
{
    /// <summary>
    /// In a larger sample, the leader tries this many new components among the rows that it fits worst.
    /// </summary>
    private const int RareTries = 8;

    /// <summary>A cell within this much of another's criterion could yet overtake it.</summary>
    public const double Margin = 30;

    /// <summary>After one turn for every structure, only this many of the best get more.</summary>
    private const int StructuresKept = 5;

    /// <summary>
    /// A bound for rounds that would otherwise go on for ever smaller gains. It allows for a climb to the limit of
    /// components.
    /// </summary>
    private const int MostRounds = 2 * Limits.Clusters;

    private readonly Budget _budget = Budget.Of(run.Options.Effort);

    private readonly Opening _opening = new(run);

    private readonly int _firstRows = run.Stage.Rows;

    private Grid Grid => run.Grid;

    private (int Step, StartKind Kind)[] Upwards =>
        run.IsSteady ? [(1, StartKind.Halve), (1, StartKind.Gather)] : Sharing.Upwards;

    public async Task StartAsync()
    {
        await RaceAsync();
        await ImproveAsync();
        foreach (var judge in run.Options.Widens ? Descent.Judges(Grid.Data) : [])
        {
            if (await _opening.DescendAsync(judge))
            {
                await ImproveAsync();
            }
        }
    }

    public IReadOnlyList<CellRace> Survivors() =>
        [
            .. run.Levels()
                .Union(Contenders())
                .Union(run.Ranked().Where(_opening.GoesFirst).DistinctBy(race => race.Cell.Clusters)),
        ];

    public async Task ResumeAsync()
    {
        if (run.Ranked() is not [var leader, ..])
        {
            await RaceAsync();
        }
        else if (run.Stage.Purpose != Purpose.Refitting)
        {
            Widen(leader.Cell);
            var larger = Grid[leader.Cell with { Clusters = leader.Cell.Clusters + 1 }];
            var kind = run.IsSteady ? StartKind.Gather : StartKind.Insert;
            await run.RunAsync(
                larger is null ? [] : run.Specs(larger, kind, RareTries).Select(spec => From(leader, spec))
            );
        }

        await ImproveAsync();
    }

    public IReadOnlyList<CellRace> Dropped() =>
        [.. Grid.Races.Except(Contenders()).Where(race => !race.HasOnlyCollapsed)];

    private async Task RaceAsync()
    {
        await _opening.RaceAsync();
        await run.RunAsync(Moves(Upwards, _ => true));
    }

    private async Task ImproveAsync()
    {
        if (run.Stage.Purpose != Purpose.Refitting)
        {
            await SettleAsync();
        }

        if (run.Stage.Rows == Grid.Data.Rows)
        {
            await FitChosenAsync();
        }
    }

    private void Widen(Cell leader)
    {
        if (run.Options.Widens && Widening.Ahead(Grid, leader) is { } further)
        {
            run.Grid = new Grid(Grid, new Grid(Grid.Data, further));
        }
    }

    private List<CellRace> Contenders()
    {
        var ranked = run.Ranked();
        return [.. ranked.Take(_budget.Finalists).Where(race => run.Score(race) <= run.Score(ranked[0]) + Margin)];
    }

    /// <summary>
    /// Runs rounds on the stage's rows until none has anything new to try.
    /// </summary>
    private async Task SettleAsync()
    {
        var turns = new TurnCounts();
        for (var round = 0; round < MostRounds && run.Ranked() is [var leader, ..]; round++)
        {
            run.Meter.Begin("sharing", run.Meter.Reached + (0.1 * (run.Stage.Progress - run.Meter.Reached)));
            var lead = leader.Cell.Clusters;
            Widen(leader.Cell);
            await run.ToggleTailsAsync(Contenders());
            if (!await run.RunAsync(NextMoves(lead, turns)))
            {
                return;
            }
        }
    }

    /// <summary>
    /// The first of these that has anything new: climb, step down, try other structures, better every level, refine.
    /// </summary>
    private List<FitSpec> NextMoves(int lead, TurnCounts turns)
    {
        var isLast = run.Stage.Purpose == Purpose.Choosing;

        // An analysis betters only the levels that it may report, and on the first sample, where that costs least.
        var bettersLevels = run.IsSteady ? run.Stage.Rows == _firstRows : isLast;
        bool Matters(int level) =>
            run.IsSteady ? Math.Abs(level - lead) <= Widening.TurnedAfter : run.Options.Range.Contains(level);
        Func<List<FitSpec>>[] kinds =
        [
            () => Moves(Upwards, target => target >= lead && target <= lead + Widening.TurnedAfter),
            () => Moves(Sharing.Downwards, target => target >= lead - 1 && target <= lead),
            () =>
                turns.Structures <= (isLast ? _budget.Donors : 0)
                    ? OtherStructures(lead, isFirst: turns.Structures++ == 0)
                    : [],
            () =>
                bettersLevels && turns.Levels++ < _budget.Moves
                    ? Moves([.. Upwards, .. Sharing.Downwards], Matters)
                    : [],
            () =>
                isLast
                && (!run.IsSteady || _budget.Persists || run.Options.Starts > 1)
                && turns.Refinements < _budget.Rounds / 2
                    ? Refinements(turns.Refinements++)
                    : [],
            () => _opening.PlainGoesFirst && turns.Families++ == 0 ? OtherFamilies(lead) : [],
        ];
        return kinds.Select(kind => kind()).FirstOrDefault(round => round.Count > 0) ?? [];
    }

    /// <summary>The best model of each level starts its neighbour with a component more, or one fewer.</summary>
    private List<FitSpec> Moves((int Step, StartKind Kind)[] moves, Func<int, bool> isWanted) =>
        [
            .. from donor in run.Levels()
            from move in moves
            let race = Grid[donor.Cell with { Clusters = donor.Cell.Clusters + move.Step }]
            where race is { Cell.IsOneNormal: false } && isWanted(race.Cell.Clusters) && race.IsNews(donor, move.Kind)
            from spec in run.Specs(
                race,
                move.Kind,
                move.Kind is StartKind.Split or StartKind.Halve or StartKind.Merge ? _budget.Moves : 1
            )
            select From(donor, spec),
        ];

    /// <summary>
    /// The other cells take the partition of the best at their level: the leader's, and a higher one that suits leaner
    /// structures.
    /// </summary>
    private List<FitSpec> OtherStructures(int lead, bool isFirst)
    {
        var kept = Grid.LeadingStructures(run.Ranked(), StructuresKept);
        var level = Math.Max(lead, 2);
        return
        [
            .. from donor in run.Levels()
            where donor.Cell.Clusters == level || donor.Cell.Clusters == level + 2
            from race in Grid.Races
            where
                race != donor
                && race.Cell.Clusters == donor.Cell.Clusters
                && (!_opening.PlainGoesFirst || race.Cell.Family == donor.Cell.Family)
                && (isFirst || kept.Contains(race.Cell.Structure))
            where race.IsNews(donor, StartKind.Adopt)
            select Adoption(race, donor, run.Score(donor) + Margin),
        ];
    }

    /// <summary>
    /// Plain normals are quickest, and spend further components on tails and on clutter. So a family that has those
    /// starts from each level up to the leader's.
    /// </summary>
    private List<FitSpec> OtherFamilies(int lead)
    {
        var best = run.Score(run.Ranked()[0]);
        double Handicap(CellRace race) =>
            race.Cell.Rules.UncountedParameters(Grid.Data.Columns) * PortableMath.Log(Grid.Data.Source.Mass);
        return
        [
            .. from donor in run.Levels()
            where donor.Cell.Clusters <= lead
            from race in Grid.Races
            where !_opening.GoesFirst(race) && race.Cell with { Family = donor.Cell.Family } == donor.Cell
            select Adoption(race, donor, best - Handicap(race)),
        ];
    }

    /// <summary>It gives up once it cannot reach a score.</summary>
    private FitSpec Adoption(CellRace race, CellRace donor, double score)
    {
        var spec = From(donor, run.Spec(race, StartKind.Adopt));
        return spec with { ToBeat = Math.Max(spec.ToBeat, run.ObjectiveFor(race, score, like: donor)) };
    }

    /// <summary>The contenders get what every cell gets in a search that is not pruned, for fewer rounds.</summary>
    private List<FitSpec> Refinements(int round)
    {
        var contenders = Contenders();
        var starts = round == 0 && contenders[0].Cell.Clusters > 1 ? run.Options.Starts ?? _budget.Starts / 2 : 0;
        var seeded = run.Specs(contenders[0], StartKind.Seeded, starts)
            .Select(spec => spec with { ToBeat = GridRun.ToBeat(contenders[0]) });
        return [.. seeded, .. run.Offers(_budget, contenders, run.Ranked(), round)];
    }

    /// <summary>Where the options let only pruned cells win, those start from the best models of their sizes.</summary>
    private async Task FitChosenAsync()
    {
        var allowed = Grid.Races.Where(race => run.Options.LetsWin(Grid.ListedAs(race))).ToList();
        if (
            allowed.TrueForAll(race => race.Best is null or { Estimate.Clusters.Length: 1 })
            && allowed.Count < Grid.Races.Count
        )
        {
            await run.RunAsync(
                from donor in run.Levels()
                from race in allowed
                where race.Cell.Clusters == donor.Cell.Clusters && race.Best is null
                select From(donor, run.Spec(race, StartKind.Adopt))
            );
        }
    }

    private FitSpec From(CellRace donor, FitSpec spec) =>
        spec with
        {
            Parent = donor.Best!.Estimate,
            ToBeat = GridRun.ToBeat(Grid[spec.Cell]!),
        };

    /// <summary>How often each limited kind of round has had its turn.</summary>
    private sealed class TurnCounts
    {
        public int Structures { get; set; }

        public int Levels { get; set; }

        public int Refinements { get; set; }

        public int Families { get; set; }
    }
}
