namespace CnmGrid.Mixtures.Searching;

/// <summary>Names the starts that one cell can take from the best fits of the others, and from its own.</summary>
internal sealed class Sharing(Grid grid, Budget budget)
{
    /// <summary>The starts that add a component to a fit, each with its change in the count.</summary>
    public static readonly (int Step, StartKind Kind)[] Upwards = [(1, StartKind.Split), (1, StartKind.Insert)];

    public static readonly (int Step, StartKind Kind)[] Downwards = [(-1, StartKind.Merge), (-1, StartKind.Drop)];

    /// <summary>
    /// Offers for a round. A donor's fit is offered to a cell once, so the offers dry up as the grid settles.
    /// </summary>
    /// <param name="ranked">The races that have a fit, best first.</param>
    public IEnumerable<(StartKind Kind, int Number, Estimate Parent)> Offers(
        CellRace race,
        IReadOnlyList<CellRace> ranked,
        int round
    )
    {
        var cell = race.Cell;
        var allowed = budget.For(cell, ranked is [var leader, ..] ? leader.Cell : null);
        if (cell.IsOneNormal || (round >= allowed.Rounds && round < budget.Rounds))
        {
            return [];
        }

        // Numbers go on from round to round, so that each offer has a random stream of its own and tries another
        // cluster.
        IEnumerable<(StartKind, int, Estimate)> Several(StartKind kind, int count, CellRace donor) =>
            Enumerable.Range(round * count, count).Select(number => (kind, number, donor.Best!.Estimate!));
        var offers = Enumerable.Empty<(StartKind, int, Estimate)>();
        if (race.IsNews(race, StartKind.Shake) || (race.Best is not null && (allowed.Persists || race.Agreed < 2)))
        {
            offers = Several(StartKind.Shake, allowed.Shakes, race)
                .Concat(Several(StartKind.Relocate, cell.Clusters > 1 ? allowed.Shakes : 0, race));
        }

        if (cell.Clusters > 1)
        {
            // The best cell of this G comes first, then the most similar models.
            var level = ranked.Where(other => other != race && other.Cell.Clusters == cell.Clusters).ToList();
            var donors = level.Take(1).Concat(level.Skip(1).OrderBy(other => Distance(cell, other.Cell)));
            offers = offers
                .Concat(
                    donors
                        .Where(donor => race.IsNews(donor, StartKind.Adopt))
                        .Take(allowed.Donors)
                        .SelectMany(donor => Several(StartKind.Adopt, 1, donor))
                )
                .Concat(
                    Upwards
                        .Concat(Downwards)
                        .SelectMany(move =>
                            grid[cell with { Clusters = cell.Clusters - move.Step }] is { } donor
                            && race.IsNews(donor, move.Kind)
                                ? Several(move.Kind, allowed.Moves, donor)
                                : []
                        )
                );
        }

        return [.. offers];
    }

    private static int Distance(Cell a, Cell b) =>
        (2 * a.Structure.StepsTo(b.Structure)) + (a.Family == b.Family ? 0 : 1);
}
