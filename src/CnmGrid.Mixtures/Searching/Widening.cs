namespace CnmGrid.Mixtures.Searching;

/// <summary>The policy for an open range: which larger numbers of components a grid goes on to.</summary>
internal static class Widening
{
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

    /// <summary>
    /// A leader with this many parameters climbs no further. On real rows BIC would go on buying components for every
    /// ripple, each dearer than the last.
    /// </summary>
    private const int MostParameters = 1000;

    /// <summary>While a pruned grid climbs: the cells just ahead of its leader. Null if it has them.</summary>
    public static SearchOptions? Ahead(Grid grid, Cell leader) =>
        grid.Data.OwnParameters(leader) < MostParameters ? UpTo(grid.Options, leader.Clusters + TurnedAfter) : null;

    /// <summary>
    /// Once any other grid is searched: larger cells of its leading structures. Null if it has turned.
    /// </summary>
    public static SearchOptions? Beyond(Grid grid)
    {
        var leading = Grid.LeadingStructures(grid.Ranked(grid.Data.Rows), StructuresWidened);
        var top = (int)Math.Ceiling(Growth * grid.Options.Range[^1]);
        return HasTurned(grid) ? null : UpTo(grid.Options with { Structures = [.. leading.Order()] }, top);
    }

    /// <summary>The cells between a range and a higher top. Null if there are none.</summary>
    public static SearchOptions? UpTo(SearchOptions options, int top)
    {
        var added = Math.Min(top, Limits.Clusters) - options.Range[^1];
        return added > 0 ? options with { Clusters = [.. Enumerable.Range(options.Range[^1] + 1, added)] } : null;
    }

    private static bool HasTurned(Grid grid) => !(grid.Leader?.Cell.Clusters > grid.Options.Range[^1] - TurnedAfter);
}
