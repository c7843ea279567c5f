using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Results;

/// <summary>The winner of a finished search.</summary>
/// <param name="Whole">The search's data, with any rows that were set aside.</param>
/// <param name="ForScores">See <see cref="SearchedGrid"/>.</param>
/// <param name="Grid">The winner's.</param>
/// <param name="Result">The result before any step has added to it.</param>
internal sealed record Selection(
    WorkingData Whole,
    IReadOnlyList<Grid> ForScores,
    Grid Grid,
    CellRace Winner,
    SearchResult Result,
    CancellationToken Cancellation
)
{
    /// <summary>The view that the winner was fitted to.</summary>
    public WorkingData Data => Grid.Data;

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
        var candidates = grids.Zip(results, (grid, result) => BestOf(grid, result, options)).OfType<Candidate>();
        var (grid, winner, best) = candidates.MinBy(each =>
            (each.Race.Assessment, each.Grid.Score(each.Race, each.Grid.Data.Rows))
        ) ?? throw NoModel(cells, grids[0].Data.Classes);
        var estimate = winner.Best!.Estimate!.InCanonicalOrder(grid.Data.Classes);
        var mixture = grid.Data.ToMixture(estimate, grid.Options);
        var result = new SearchResult
        {
            Best = best,
            Mixture = mixture,
            Clusters = ClusterSet.Of(mixture.Components.Select(component => (component, (0, 0))), noiseRows: null),
            Grid = cells,
            Options = options,
            Estimate = estimate,
        };
        return new Selection(data, searched[grids.IndexOf(grid)].ForScores, grid, winner, result, cancellation);
    }

    private static Candidate? BestOf(Grid grid, IReadOnlyList<CellResult> cells, SearchOptions options)
    {
        // A cell that only reports a simpler model's fit has no answer of its own to give.
        var allowed = cells
            .Where(cell => cell.HeldAt is null && options.LetsWin(cell.Cell))
            .ToLookup(cell => cell.Cell.Canonical);
        var race = grid.Ranked(grid.Data.Rows).FirstOrDefault(race => allowed.Contains(race.Cell));
        return race is null ? null : new Candidate(grid, race, allowed[race.Cell].First());
    }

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

    private sealed record Candidate(Grid Grid, CellRace Race, CellResult Cell);
}
