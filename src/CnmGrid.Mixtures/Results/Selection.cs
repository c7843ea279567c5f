using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Results;

/// <summary>The winner of a finished grid.</summary>
/// <param name="Model">Its parameters, with the clusters in their final order.</param>
/// <param name="Result">The result before any step has added to it.</param>
internal sealed record Selection(Grid Grid, CellRace Winner, FittedModel Model, SearchResult Result)
{
    public WorkingData Data => Grid.Data;

    /// <exception cref="NoModelException">No cell has a sound fit.</exception>
    public static Selection From(Grid grid)
    {
        var data = grid.Data;
        var cells = grid.Results();
        var winner = grid.Ranked(data.Rows).FirstOrDefault() ?? throw NoModel(cells, data.Classes);
        var estimate = data.InCanonicalOrder(winner.Best!.Estimate!);
        var result = new SearchResult
        {
            Best = cells.First(cell => cell.Cell == grid.ListedAs(winner)),
            Mixture = data.ToMixture(estimate, grid.Options),
            Grid = cells,
            Options = grid.Options,
        };
        return new Selection(grid, winner, new FittedModel(estimate, data, grid.Options), result);
    }

    private static NoModelException NoModel(IReadOnlyList<CellResult> cells, int classes)
    {
        var example = cells.FirstOrDefault(cell => cell.Status == CellStatus.Degenerate)
            ?? cells.FirstOrDefault(cell => cell.Cell.Clusters >= classes)
            ?? cells[0];
        var fewer = classes > 0 ? "merging the smallest classes" : "fewer clusters";
        var remedy = example.Cause!.Remedy ?? $"{fewer}, simpler structures such as EII, or fewer columns";
        return new NoModelException($"No model could be fitted. For {example.Cell}, {example.Reason}. Try {remedy}.");
    }
}
