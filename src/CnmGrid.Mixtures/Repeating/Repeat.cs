using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Repeating;

/// <summary>
/// A whole quick search, on other rows and with another seed. It is one work item, since its fits are too short
/// to send one by one.
/// </summary>
/// <remarks>
/// It takes from the first search only which kinds of model are in the running. It starts afresh, since the first
/// search's accidents are what it is there to find.
/// </remarks>
/// <param name="Number">With the search's seed, it picks the rows and the seed.</param>
/// <param name="Clusters">Empty for the open range.</param>
/// <param name="Views">They all set the same rows aside.</param>
internal sealed record Repeat(
    int Number,
    IReadOnlyList<Family> Families,
    IReadOnlyList<Structure> Structures,
    IReadOnlyList<int> Clusters,
    Criterion Criterion,
    IReadOnlyList<DataView> Views
) : IWorkItem<RepeatResult>
{
    public object Kin => this;

    public Estimate? Parent => null;

    public string Title => $"repeat {Number}";

    /// <summary>The first repeat of a search, with the scales, families and structures that are in the running.</summary>
    public static Repeat Of(IReadOnlyList<Grid> searched, Cell winner, SearchOptions options)
    {
        var reach = searched.Min(grid => grid.BestScore) + PrunedRace.Margin;
        var grids = searched.Where(grid => grid.BestScore <= reach).ToList();
        var structures = grids.SelectMany(grid =>
            Grid.LeadingStructures(grid.Ranked(grid.Data.Rows), Budget.Of(options.Effort).Finalists)
        );
        var families =
            from grid in grids
            from race in grid.Ranked(grid.Data.Rows)
            where race.Cell.Rules.IsPlain || grid.Score(race, grid.Data.Rows) <= reach
            select grid.ListedAs(race).Family;
        var top = winner.Clusters + Widening.TurnedAfter;
        return new Repeat(
            Number: 0,
            [.. options.Families.Intersect(families)],
            [.. structures.DefaultIfEmpty(options.Structures[0]).Distinct().Order()],
            options.Widens && top > options.Range[^1] ? [] : [.. options.Range.Where(count => count <= top)],
            options.Criterion,
            [.. grids.Select(grid => grid.Data.View)]
        );
    }

    /// <summary>On a long table it sees no more rows than a pilot does.</summary>
    public static int RowsOf(WorkingData data) =>
        new Sampling(data, SearchOptions.Analyze).PilotRows is > 0 and var sample
            ? sample
            : (int)(RowSamples.RepeatShare * data.Rows);

    /// <summary>Gives the function that advances it by a short step.</summary>
    public Func<WorkResult?> Begin(WorkingData whole, SearchOptions settings, CancellationToken cancellation)
    {
        Func<WorkResult?>? advance = null;
        return () => (advance ??= Search(whole, settings, cancellation))();
    }

    private Func<WorkResult?> Search(WorkingData whole, SearchOptions settings, CancellationToken cancellation)
    {
        var random = new RandomStream(settings.Seed, Number);
        int[] rows = [.. whole.Source.ByValues(RowsOf(whole), random.Next(int.MaxValue)).Except(Views[0].SetAside)];
        if (!whole.Source.AreEnough(rows))
        {
            return () => RepeatResult.None;
        }

        var data = new WorkingData(whole.Source.Only(rows), settings.Standardize);
        var options = settings with
        {
            Families = Families,
            Structures = Structures,
            Clusters = Clusters is [] ? OpenRange.Instance : Clusters,
            Criterion = Criterion,
            Effort = Effort.Quick,

            // A drawn start cuts one shape elsewhere each time, which tells its tiles from classes.
            Starts = 1,
            Seed = random.Next(int.MaxValue),
            Tolerance = Sampling.RacingTolerance,

            Prune = true,
            Merge = Merge.Auto,
            Outliers = OutlierRule.Calibrated,
        };
        async Task<WorkResult> RunAsync(Rounds rounds)
        {
            List<Grid> grids = [];
            foreach (var view in Views)
            {
                var viewed = await rounds.ComputeAsync(() => data.Views.Get(view.OfAllRows()));
                grids.Add(await Planner.SearchAsync(viewed, options.For(viewed.Columns), rounds));
            }

            return await rounds.ComputeAsync(() =>
                Answer(grids.MinBy(grid => grid.BestScore)!, whole.Source, cancellation)
            );
        }

        Func<WorkResult?> BeginFit(FitSpec spec) => spec.Begin(data.Views.Get(spec.View), options, cancellation);
        return InlineRunner.Begin(RunAsync, item => BeginFit((FitSpec)item), cancellation);
    }

    private static RepeatResult Answer(Grid grid, DataSet all, CancellationToken cancellation)
    {
        if (grid.Leader is not { } leader)
        {
            return RepeatResult.None;
        }

        var mixture = grid.MixtureOf(leader);
        var clusters = new Grouping(mixture, grid.Data.Source, cancellation).Clusters(grid.GainsMuchByTwo);
        return new RepeatResult(Votes.Labels(mixture, clusters, all, cancellation));
    }
}

/// <param name="Labels">See <see cref="Votes.Labels"/>. Empty if it had no sound fit.</param>
internal sealed record RepeatResult(int[] Labels) : WorkResult(Outcome.Converged, Iterations: 0)
{
    public static RepeatResult None { get; } = new([]);
}
