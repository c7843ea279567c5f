using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Searching;

/// <summary>The starts of a <see cref="PrunedRace"/> that come from the rows, and not from another fit.</summary>
internal sealed class Opening(GridRun run)
{
    /// <inheritdoc cref="Grid.PlainGoesFirst"/>
    public bool PlainGoesFirst { get; } = run.Grid.PlainGoesFirst;

    private Grid Grid => run.Grid;

    /// <summary>
    /// One start for each cell of the cheap structures, and more for all cells only if none of those is sound.
    /// </summary>
    public async Task RaceAsync()
    {
        run.Meter.Begin("racing", 0.1);
        var cheap = Grid.Races.Where(race => GoesFirst(race) && (IsCheap(race) || race.Cell.Clusters == 1)).ToList();
        var first = cheap.Exists(race => race.Cell.Clusters > 1) ? cheap : [.. Grid.Races.Where(GoesFirst)];
        await run.RunAsync(first.Where(SetsPace).Select(FirstStart));
        var pace = run.Levels().ToDictionary(race => race.Cell.Clusters);
        await run.RunAsync(
            from race in first
            where !SetsPace(race)
            select pace.TryGetValue(race.Cell.Clusters, out var best)
                ? FirstStart(race) with
                {
                    ToBeat = run.ObjectiveFor(race, run.Score(best), like: best),
                }
                : FirstStart(race)
        );
        var reached = run.Levels().Select(race => race.Cell.Clusters).ToList();
        var unreached = (reached.Count == 0 ? Grid.Races : first).Where(race => !reached.Contains(race.Cell.Clusters));
        await run.RunAsync(
            unreached.SelectMany(race => run.Specs(race, StartKind.Seeded, Budget.Of(run.Options.Effort).Moves))
        );
    }

    /// <summary>
    /// Fits the best level of a <see cref="Descent"/>, if that lies beyond the first range and promises to beat the leader.
    /// </summary>
    public async Task<bool> DescendAsync(Structure judge)
    {
        if (run.Ranked() is not [var leader, ..])
        {
            return false;
        }

        double ScoreOf((Estimate Estimate, double LogLikelihood) level) =>
            Grid.ScoreOnSample(
                leader.Cell with
                {
                    Structure = judge,
                    Clusters = level.Estimate.Clusters.Length,
                },
                leader.Best! with
                {
                    Objective = level.LogLikelihood,
                },
                run.Stage.Rows
            );
        var better = await run.ComputeAsync(() =>
            Descent
                .Levels(Grid.Data, Grid.Data.Sample(run.Stage.Rows, run.Options.Seed), judge)
                .Where(level => ScoreOf(level) < run.Score(leader))
                .OrderBy(ScoreOf)
                .Select(level => level.Estimate)
                .ToList()
        );

        // Blobs that are best beyond the limit lie along a curve, which tiles follow better.
        var start = better
            .Take(judge.IsDiagonal ? 1 : better.Count)
            .FirstOrDefault(level => level.Clusters.Length <= Limits.Clusters);
        if (!(start?.Clusters.Length > OpenRange.Instance.Count))
        {
            return false;
        }

        if (Widening.UpTo(Grid.Options, start.Clusters.Length) is { } further)
        {
            run.Grid = new Grid(Grid, new Grid(Grid.Data, further));
        }

        return await run.RunAsync(
            from race in Grid.Races
            where race.Cell.Clusters == start.Clusters.Length && GoesFirst(race)
            where IsCheap(race) || race.Cell.Structure == judge
            select run.Spec(race, StartKind.Adopt) with
            {
                Parent = start,
            }
        );
    }

    /// <summary>Whether it has starts of its own. Other families start from the plain models.</summary>
    public bool GoesFirst(CellRace race) => !PlainGoesFirst || race.Cell.Rules.IsPlain;

    /// <summary>
    /// In an analysis one structure goes ahead, and the others give up once they cannot beat it at their size. It lies
    /// between the rigid and the free, and so is seldom far from the best.
    /// </summary>
    private bool SetsPace(CellRace race) =>
        !run.IsSteady || race.Cell.Clusters == 1 || race.Cell.Structure == Structure.VEE;

    private FitSpec FirstStart(CellRace race) =>
        run.Spec(
            race,
            run.IsSteady && run.Options.Starts is null && race.Cell.Rules.IsPlain ? StartKind.Divide : StartKind.Paper
        );

    private bool IsCheap(CellRace race) => PilotSearch.Structures.Contains(Grid.ListedAs(race).Structure);
}
