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
) : IWorkItem<Ballot>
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
        var (block, fold) = Math.DivRem(Number, RowSamples.Folds);
        var draw = new RandomStream(settings.Seed, block).Next(int.MaxValue);
        int[] rows = [.. whole.Source.ByValues(RowsOf(whole), draw, fold).Except(Views[0].SetAside)];
        if (!whole.Source.AreEnough(rows))
        {
            return () => Ballot.Blank;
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
            Seed = new RandomStream(draw, fold).Next(int.MaxValue),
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

            return await rounds.ComputeAsync(() => Ballot.Of(grids, whole.Source, cancellation));
        }

        Func<WorkResult?> BeginFit(FitSpec spec) => spec.Begin(data.Views.Get(spec.View), options, cancellation);
        return InlineRunner.Begin(RunAsync, item => BeginFit((FitSpec)item), cancellation);
    }
}
