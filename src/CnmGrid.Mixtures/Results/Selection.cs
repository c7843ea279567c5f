using CnmGrid.Mixtures.Repeating;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Results;

/// <summary>The winner of a finished search.</summary>
/// <param name="Whole">The search's data, with any rows that were set aside.</param>
/// <param name="Grids">One for each transformation that could win.</param>
/// <param name="Judge">The model that scores and flags the rows.</param>
/// <param name="Grid">The winner's.</param>
/// <param name="Result">The result before any step has added to it.</param>
internal sealed record Selection(
    WorkingData Whole,
    IReadOnlyList<Grid> Grids,
    (SearchedGrid Searched, CellRace Race) Judge,
    Grid Grid,
    CellRace Winner,
    SearchResult Result,
    CancellationToken Cancellation
)
{
    /// <summary>The view that the winner was fitted to.</summary>
    public WorkingData Data => Grid.Data;

    /// <summary>The answers of other runs, if there were any.</summary>
    public Votes? Votes { get; init; }

    /// <summary>How many repeats crashed on every try, and so have no vote.</summary>
    public int CrashedRepeats { get; init; }

    public DataSet AllRows => Whole.Source;

    /// <summary>All the rows, with their counts and ratings as they were recorded.</summary>
    public DataSet UnspreadRows => AllRows.Scales.Count == 0 ? AllRows : AllRows.Recorded;

    /// <summary>Those of them that the winner was fitted to.</summary>
    public DataSet FittedRows => AllRows.Scales.Count == 0 ? Data.Source : UnspreadRows.Without(Data.View.SetAside);

    /// <exception cref="NoModelException">
    /// No cell has a sound fit, or none of those that the options choose.
    /// </exception>
    public static Selection From(
        WorkingData data,
        SearchOptions options,
        IReadOnlyList<SearchedGrid> searched,
        CancellationToken cancellation
    )
    {
        var grids = searched.Select(each => each.Grid).ToList();
        var results = grids.Select(grid => grid.Results()).ToList();
        var cells = results.SelectMany(result => result).ToList();
        Candidate? BestAmong(Func<Cell, bool> isAllowed) =>
            grids
                .Zip(results, (grid, result) => BestOf(grid, result, cell => options.LetsWin(cell) && isAllowed(cell)))
                .OfType<Candidate>()
                .MinBy(each => (each.Race.Assessment, each.Grid.Score(each.Race, each.Grid.Data.Rows)));
        var winner = BestAmong(_ => true) ?? throw NoModel(cells, grids[0].Data.Classes);

        // The flag is calibrated for normals, and a tail or a background would shelter the rows that it looks for.
        var judge = (winner.Grid.PlainGoesFirst ? BestAmong(cell => cell.Rules.IsPlain) : null) ?? winner;
        var first = new SearchResult { Grid = cells, Options = options };
        return new Selection(
            data,
            grids,
            (searched[grids.IndexOf(judge.Grid)], judge.Race),
            winner.Grid,
            winner.Race,
            first,
            cancellation
        ).With(winner);
    }

    /// <summary>The same winner with other clusters.</summary>
    public Selection With(ClusterSet clusters) => this with { Result = Result with { Clusters = clusters } };

    /// <summary>The same, with how far any other runs agree with them.</summary>
    public Selection Rated(ClusterSet clusters) =>
        With(Votes?.Rate(clusters, Result.Mixture, AllRows, Cancellation) ?? clusters);

    /// <summary>The same, where a winner from outside the search takes the place of its cell in the grid.</summary>
    public Selection ListingWinner()
    {
        var best = Result.Best;
        var cells = Result.Grid.Where(cell => (cell.Cell, cell.Transform) != (best.Cell, best.Transform)).Append(best);
        var ordered = cells.OrderBy(cell =>
            (cell.Transform, cell.Cell.Family, cell.Cell.Structure, cell.Cell.Clusters)
        );
        return this with { Result = Result with { Grid = [.. ordered] } };
    }

    /// <summary>The same search with another winner.</summary>
    public Selection With(Candidate winner)
    {
        var estimate = winner.Race.Best!.Estimate!.InCanonicalOrder(winner.Grid.Data.Classes);
        var mixture = winner.Grid.Data.ToMixture(estimate, winner.Grid.Options);
        return this with
        {
            Grid = winner.Grid,
            Winner = winner.Race,
            Result = Result with
            {
                Best = winner.Cell,
                Mixture = mixture,
                Clusters = ClusterSet.Of(mixture.Components.Select(component => (component, (0, 0))), noiseRows: null),
                Estimate = estimate,
            },
        };
    }

    private static Candidate? BestOf(Grid grid, IReadOnlyList<CellResult> cells, Func<Cell, bool> isAllowed) =>
        Candidate.AllOf(grid, cells.Where(cell => isAllowed(cell.Cell))).FirstOrDefault();

    private static NoModelException NoModel(List<CellResult> cells, int classes)
    {
        var counts = cells
            .Where(cell => cell is { Status: CellStatus.Fitted, HeldAt: null })
            .Select(cell => cell.Cell.Clusters)
            .ToList();
        if (counts.Count > 0)
        {
            return new NoModelException(
                "The search has no sound fit of the chosen kind. "
                    + $"Its fits have {counts.Min()} to {counts.Max()} components, and its report lists them. "
                    + "Choose one of those, or search again with a wider grid."
            );
        }

        var example = cells.Find(cell => cell.Status == CellStatus.Degenerate)
            ?? cells.Find(cell => cell.Cell.Clusters >= classes)
            ?? cells[0];
        var fewer = classes > 0 ? "merging the smallest classes" : "fewer clusters";
        var remedy = example.Cause!.Remedy ?? $"{fewer}, simpler structures such as EII, or fewer columns";
        return new NoModelException($"No model could be fitted. For {example.Cell}, {example.Reason}. Try {remedy}.");
    }
}

/// <summary>A fit that could be the answer.</summary>
internal sealed record Candidate(Grid Grid, CellRace Race, CellResult Cell)
{
    /// <summary>Those of some cells of a grid, the best first.</summary>
    public static IEnumerable<Candidate> AllOf(Grid grid, IEnumerable<CellResult> cells)
    {
        // A cell that only reports a simpler model's fit has no answer of its own to give.
        var allowed = cells.Where(cell => cell.HeldAt is null).ToLookup(cell => cell.Cell.Canonical);
        return grid.Ranked(grid.Data.Rows)
            .Where(race => allowed.Contains(race.Cell))
            .Select(race => new Candidate(grid, race, allowed[race.Cell].First()));
    }
}
