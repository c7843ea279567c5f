using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// What every plan for a grid needs: its stages of rows, and rounds of fits that are recorded in its races.
/// </summary>
internal abstract class GridPlan(WorkingData data, SearchOptions options, Rounds rounds)
{
    /// <summary>Enough to tell a promising start from a poor one, at a tenth of a whole fit's cost.</summary>
    protected const int ShortRunIterations = 10;

    /// <summary>A fit on the sample is only a start for one on all rows, so it need not be polished.</summary>
    protected const double SampleTolerance = 0.02;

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

    protected WorkingData Data => data;

    protected SearchOptions Options => options;

    protected Grid Grid { get; set; } = new(data, options);

    /// <summary>The rows and tolerance of the stage in hand.</summary>
    protected (int Rows, double Tolerance) Stage { get; set; }

    /// <summary>The size of the sample on which starts are drawn.</summary>
    protected int StartRows { get; set; }

    protected ProgressMeter Meter => rounds.Meter;

    /// <summary>The plan that the options ask for.</summary>
    public static GridPlan For(WorkingData data, SearchOptions options, Rounds rounds) =>
        options.Prunes(data.Source) ? new PrunedPlan(data, options, rounds) : new SearchPlan(data, options, rounds);

    /// <summary>Enough rows for a cluster of 1% to have a few times those that its covariance needs.</summary>
    public static int SampleRows(SearchOptions options, int columns) =>
        Math.Max(
            Budget.Of(options.Effort).SampleRows * Math.Clamp(columns + 1, LeastSampleColumns, MostSampleColumns),
            4 * options.Range[^1] * (columns + 1)
        );

    public abstract Task<Grid> RunAsync();

    /// <summary>The largest models go first, so that no thread is left with a long fit at the end.</summary>
    protected static List<T> LargestFirst<T>(IEnumerable<T> items)
        where T : IModelItem =>
        [.. items.OrderByDescending(item => (item.Cell.Clusters, !item.Cell.Structure.IsDiagonal))];

    /// <summary>Takes optional tails away or gives them back, one at a time, while that pays.</summary>
    protected async Task ToggleTailsAsync(IReadOnlyList<CellRace> races)
    {
        IEnumerable<FitSpec> Toggles(CellRace race) =>
            Specs(race, StartKind.Toggle, race.Cell.Clusters)
                .Select(spec => spec with { Parent = race.Best!.Estimate, ToBeat = ToBeat(race) });
        var changed = races.Where(race =>
            race.Cell.Rules.OptionalTails is not null && race.IsNews(race, StartKind.Toggle)
        );
        while (await CarryOnAsync(changed.SelectMany(Toggles))) { }
    }

    /// <summary>Only the cells that could win are held to the final tolerance.</summary>
    protected async Task PolishContendersAsync(double tolerance)
    {
        Meter.Begin("finishing", 0.99);
        var margin = ContenderMargin + (ContenderTolerances * Stage.Tolerance);
        Stage = (Data.Rows, tolerance);
        List<CellRace> Contenders()
        {
            var ranked = Grid.Ranked(Data.Rows).ToList();
            return ranked.FindAll(race =>
                race.Leaders[0].Spec.Tolerance > tolerance
                && Grid.Score(race, Data.Rows) <= Grid.Score(ranked[0], Data.Rows) + margin
            );
        }

        while (await CarryOnAsync(Contenders().Select(race => Continuation(race, race.Reopen())))) { }
    }

    /// <summary>
    /// Takes some races' best fits on to the stage in hand. If one collapses there, the race's next best takes its
    /// place.
    /// </summary>
    /// <remarks>Every race forgets its fits on the earlier sample.</remarks>
    protected async Task CarryAsync(IReadOnlyList<CellRace> races)
    {
        var waiting = Grid.Races.ToDictionary(race => race, race => race.LeaveSample());
        IEnumerable<FitSpec> Next() =>
            races
                .Where(race => race.Best is null && waiting[race].Count > 0)
                .Select(race => Continuation(race, waiting[race].Dequeue()));
        while (await CarryOnAsync(Next()))
        {
            Meter.Begin("finishing", Meter.Reached + 0.002);
        }
    }

    /// <summary>For many rows of a large data set.</summary>
    protected double CoarseTolerance(int rows) => Math.Max(options.Tolerance, ToleranceByRow * rows);

    protected IEnumerable<FitSpec> Offers(
        Sharing sharing,
        IEnumerable<CellRace> races,
        IReadOnlyList<CellRace> ranked,
        int round
    ) =>
        from race in races
        from offer in sharing.Offers(race, ranked, round)
        select Spec(race, offer.Kind, offer.Number) with
        {
            Parent = offer.Parent,
            ToBeat = ToBeat(race),
        };

    protected static double ToBeat(CellRace race) =>
        race.Best?.Objective + FitSpec.LeastImprovement ?? double.NegativeInfinity;

    protected FitSpec Spec(CellRace race, StartKind kind, int number = 0) =>
        new(race.Cell, kind, number, Stage.Rows, Stage.Tolerance)
        {
            StartRows = StartRows,
            View = data.View,
            Price = Grid.Price(race.Cell),
        };

    protected IEnumerable<FitSpec> Specs(CellRace race, StartKind kind, int count) =>
        Enumerable.Range(0, count).Select(number => Spec(race, kind, number));

    protected FitSpec Continuation(CellRace race, Estimate parent) =>
        Spec(race, StartKind.Continue) with
        {
            Parent = parent,
        };

    /// <summary>Runs fits that carry on starts which were counted already. False if there were none.</summary>
    protected Task<bool> CarryOnAsync(IEnumerable<FitSpec> round) => RunAsync(round, isNew: _ => false);

    /// <summary>Runs a round of fits and records it. False if it was empty.</summary>
    protected Task<bool> RunAsync(IEnumerable<FitSpec> round, Func<FitSpec, bool>? isNew = null)
    {
        var specs = LargestFirst(round);
        return RunLazilyAsync(specs, specs.Count, isNew ?? (_ => true));
    }

    /// <summary>The same, drawing the fits as it goes. No result may change the round's later fits.</summary>
    protected Task<bool> RunLazilyAsync(IEnumerable<FitSpec> round, int count, Func<FitSpec, bool> isNew) =>
        RunInPartsAsync<FitSpec, FitResult>(round, count, (race, spec, result) =>
            race.Record(spec, result, isNew(spec))
        );

    protected async Task<bool> RunInPartsAsync<TItem, TResult>(
        IEnumerable<TItem> round,
        int count,
        Action<CellRace, TItem, TResult?> record
    )
        where TItem : class, IModelItem, IWorkItem<TResult>
        where TResult : WorkResult
    {
        if (count == 0)
        {
            return false;
        }

        Meter.Expect(count);
        foreach (var part in round.Chunk(Rounds.PartSize))
        {
            foreach (var (item, result) in part.Zip(await rounds.RunAsync<TResult>(part)))
            {
                record(Grid[item.Cell]!, item, result);
            }
        }

        ShowStandings();
        return true;
    }

    private void ShowStandings()
    {
        double Shown(CellRace race) => Grid.Assessed(race) ?? Grid.Score(race, Stage.Rows);
        if (
            Grid.Ranked(Stage.Rows).FirstOrDefault() is { } leader
            && (leader.Assessment is not null || !Options.Criterion.NeedsLabels)
        )
        {
            Meter.Lead(Grid.ListedAs(leader), Shown(leader));
            rounds.Show(
                Options.Cells.Where(cell => Grid[cell]?.Best is not null).Select(cell => (cell, Shown(Grid[cell]!)))
            );
        }
    }
}
