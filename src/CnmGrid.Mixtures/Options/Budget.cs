namespace CnmGrid.Mixtures.Options;

/// <summary>What an <see cref="Effort"/> buys for each cell.</summary>
/// <param name="Starts">Seeded starts.</param>
/// <param name="Finalists">Short runs that go on to the end.</param>
/// <param name="Rounds">The most rounds of sharing.</param>
/// <param name="Donors">Cells of the same G from which one round takes partitions.</param>
/// <param name="Moves">Starts of each kind from the cells at G − 1 and G + 1.</param>
/// <param name="Shakes">Shakes, and relocations, of the cell's own best in a round.</param>
/// <param name="SampleRows">The racing sample's rows for each column.</param>
/// <param name="Repeats">The most repeats of the whole search, for a consensus.</param>
/// <param name="Persists">Whether a cell is shaken in every round, and not only after its best has changed.</param>
internal sealed record Budget(
    int Starts,
    int Finalists,
    int Rounds,
    int Donors,
    int Moves,
    int Shakes,
    int SampleRows,
    int Repeats,
    bool Persists = false
)
{
    /// <summary>Two families of 14 structures. A grid of this many cells has enough to share.</summary>
    private const int WideGridCells = 28;

    /// <summary>Caps the cost of a search of one cell.</summary>
    private const int MostFactor = 6;

    /// <summary>A cell within this many clusters of the leader may yet overtake it.</summary>
    private const int NearClusters = 2;

    public static Budget Of(Effort effort) =>
        effort switch
        {
            Effort.Quick => new(
                Starts: 3,
                Finalists: 1,
                Rounds: 2,
                Donors: 1,
                Moves: 1,
                Shakes: 1,
                SampleRows: 400,
                Repeats: 2
            ),
            Effort.Standard => new(
                Starts: 8,
                Finalists: 3,
                Rounds: 6,
                Donors: 2,
                Moves: 2,
                Shakes: 2,
                SampleRows: 400,
                Repeats: 24
            ),
            _ => new(
                Starts: 40,
                Finalists: 8,
                Rounds: 12,
                Donors: 8,
                Moves: 4,
                Shakes: 8,
                SampleRows: 1200,
                Repeats: 72,
                Persists: true
            ),
        };

    /// <summary>
    /// The most costly cells, with far more clusters than the leader, are the least likely to win. They get less until
    /// the leader nears.
    /// </summary>
    public Budget For(Cell cell, Cell? leader)
    {
        if (!(cell.Clusters > leader?.Clusters + NearClusters))
        {
            return this;
        }

        return Persists
            ? this with
            {
                Persists = false,
            }
            : this with
            {
                Rounds = 1,
                Finalists = 1,
                Donors = 1,
                Moves = 1,
                Shakes = 1,
            };
    }

    /// <summary>
    /// A narrow grid has few neighbours to learn from and time to spare, so each of its cells gets more.
    /// </summary>
    public Budget For(int cells)
    {
        var factor = Math.Clamp(WideGridCells / Math.Max(cells, 1), 1, MostFactor);
        return this with { Starts = Starts * factor, Finalists = Finalists * factor, Shakes = Shakes * factor };
    }
}
