using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Decides which grids a search has: one for each transformation that could win, each widened for as long as that pays.
/// </summary>
internal sealed class GridsPlan(WorkingData whole, SearchOptions options, Rounds rounds)
{
    /// <summary>
    /// A whole grid seldom gains this much more BIC on its scout under one transformation than under another.
    /// </summary>
    private const double ScoutMargin = 50;

    /// <summary>
    /// A curve that gains more BIC than this for each row does more than make up for missing components.
    /// </summary>
    private const double MostMadeUp = 0.5;

    /// <summary>
    /// The criterion has turned once this many larger numbers of components have all failed to beat the best.
    /// </summary>
    public const int TurnedAfter = 3;

    /// <summary>
    /// Only this many of the best structures are taken beyond the first range, where each cell costs most.
    /// </summary>
    private const int StructuresWidened = 4;

    /// <summary>
    /// Each widening multiplies the top of the range by this, so that few reach the limit and little is overshot.
    /// </summary>
    private const double Growth = 1.6;

    public async Task<Searched> RunAsync()
    {
        var scouts = options.UsesViews ? await new Scouts(whole, options, rounds).RunAsync() : [];
        var views = Contenders(scouts);
        var grids = new List<Grid>();

        // A pruned plan widens its own range as it climbs.
        var widensAfter = options.Widens && !options.Prunes(whole.Source);
        foreach (var view in views)
        {
            var data = await rounds.ComputeAsync(() => whole.Views.Get(view));
            // A bootstrap takes as much of the progress bar as a grid, and widening half as much.
            var partsLeft = views.Count - grids.Count + (options.Replicates > 0 ? 1 : 0) + (widensAfter ? 0.5 : 0);
            rounds.Meter.Allot(1 / partsLeft);
            grids.Add(await SearchAsync(data, options));
        }

        while (widensAfter && grids.FindIndex(CanWiden) is >= 0 and var next)
        {
            grids[next] = await WidenAsync(grids[next]);
        }

        return new Searched(grids, scouts.FirstOrDefault(grid => grid.Data.Transformation == Transformation.None));
    }

    private static double BestScore(Grid grid) =>
        grid.Leader is { } leader ? grid.Score(leader, grid.Data.Rows) : double.PositiveInfinity;

    private static bool HasTurned(Grid grid) => !(grid.Leader?.Cell.Clusters > grid.Options.Range[^1] - TurnedAfter);

    private static bool CanWiden(Grid grid) => !HasTurned(grid) && grid.Options.Range[^1] < Limits.Clusters;

    /// <summary>The views whose scouts are near the best, in the order of their kinds.</summary>
    private List<DataView> Contenders(IReadOnlyList<Grid> scouts)
    {
        if (scouts is not [var best, ..])
        {
            return [DataView.Whole];
        }

        // While there are too few components, a curve can win only by making up for that. So the plain view then stays
        // in.
        bool IsContender(Grid scout) =>
            BestScore(scout) <= BestScore(best) + ScoutMargin
            || (
                options.Widens
                && !HasTurned(best)
                && scout.Data.Transformation == Transformation.None
                && BestScore(scout) <= BestScore(best) + (MostMadeUp * scout.Data.Source.Mass)
            );
        return
        [
            .. scouts
                .Where(IsContender)
                .Select(scout => new DataView(scout.Data.Transformation, scout.Data.View.SetAside))
                .OrderBy(view => view.Transformation.Kind),
        ];
    }

    private Task<Grid> SearchAsync(WorkingData data, SearchOptions cells) =>
        GridPlan.For(data, cells, rounds).RunAsync();

    private async Task<Grid> WidenAsync(Grid grid)
    {
        var top = grid.Options.Range[^1];
        var newTop = Math.Min(Limits.Clusters, (int)Math.Ceiling(Growth * top));
        var leading = Grid.LeadingStructures(grid.Ranked(grid.Data.Rows), StructuresWidened);
        rounds.Meter.Allot(0.5);
        var further = options with
        {
            Structures = [.. leading.Order()],
            Clusters = [.. Enumerable.Range(top + 1, newTop - top)],
        };
        return new Grid(grid, await SearchAsync(grid.Data, further));
    }

    /// <param name="Grids">One for each transformation that could win.</param>
    /// <param name="Plain">
    /// The scout of the untransformed columns. Null if the options rule it out.
    /// </param>
    internal sealed record Searched(IReadOnlyList<Grid> Grids, Grid? Plain);
}
