namespace CnmGrid.Mixtures.Searching;

/// <summary>
/// Which fits to race in a grid, and which of its cells to drop. The <see cref="Planner"/> calls it at each stage.
/// </summary>
internal interface IRacePolicy
{
    /// <summary>Searches the first stage, in which no cell has a fit yet.</summary>
    Task StartAsync();

    /// <summary>The cells that go on to the next stage.</summary>
    IReadOnlyList<CellRace> Survivors();

    /// <summary>Searches a later stage, once the survivors have been refitted to its rows.</summary>
    Task ResumeAsync();

    /// <summary>At the end: the cells whose search it stopped early.</summary>
    IReadOnlyList<CellRace> Dropped();
}
