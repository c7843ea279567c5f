using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Repeating;

/// <summary>A run's say: the clusters of its best model first, and then those of the models that nearly tie.</summary>
/// <param name="Votes">Their weights sum to 1. Empty if the run had no sound fit.</param>
internal sealed record Ballot(IReadOnlyList<Vote> Votes) : WorkResult(Outcome.Converged, Iterations: 0)
{
    /// <summary>A model with less than this share of the leader's weight is not worth merging.</summary>
    private const double LeastWeight = 0.05;

    public static Ballot Blank { get; } = new([]);

    /// <summary>The run's own answer.</summary>
    public int[] Leader => Votes[0].Labels;

    /// <summary>Of the best model of each size near the leader's, on each scale.</summary>
    /// <remarks>
    /// Other rows would move the difference of two log-likelihoods by about the root of their number. So that is the
    /// scale on which a model's weight falls.
    /// </remarks>
    /// <param name="all">The table whose rows it labels. The run may have seen only some of them.</param>
    public static Ballot Of(IReadOnlyList<Grid> grids, DataSet all, bool withTies, CancellationToken cancellation)
    {
        var best = grids.MinBy(grid => grid.BestScore)!;
        if (best.Leader is not { } leader)
        {
            return Blank;
        }

        var luck = 2 * Math.Sqrt(best.Data.Source.Mass);
        var ties = (
            from grid in grids
            from race in grid.Ranked(grid.Data.Rows).DistinctBy(race => race.Cell.Clusters)
            where Math.Abs(race.Cell.Clusters - leader.Cell.Clusters) <= Widening.TurnedAfter
            let weight = PortableMath.Exp((best.BestScore - grid.Score(race, grid.Data.Rows)) / luck)
            where weight >= LeastWeight && (withTies || race == leader)
            orderby weight descending
            select (Grid: grid, Race: race, Weight: weight)
        ).ToList();
        var total = ties.Sum(tie => tie.Weight);
        return new Ballot([
            .. ties.GroupBy(tie => tie.Grid, tie => (tie.Race, tie.Weight / total))
                .SelectMany(ofGrid => Cast(ofGrid.Key, ofGrid, all, cancellation)),
        ]);
    }

    private static IEnumerable<Vote> Cast(
        Grid grid,
        IEnumerable<(CellRace Race, double Weight)> ties,
        DataSet all,
        CancellationToken cancellation
    )
    {
        var seen = Grouping.RowsOf(grid.Data.Source, grid.Data.Transformation);
        var compared = Vote.RowsOf(all, grid.Data.Transformation);
        var mayHalve = grid.GainsMuchByTwo;
        foreach (var (race, weight) in ties)
        {
            var mixture = grid.MixtureOf(race);
            var clusters = race.Cell.Clusters == 1 ? [0] : new Grouping(mixture, seen, cancellation).Clusters(mayHalve);
            var labels = Array.Exists(clusters, cluster => cluster != clusters[0])
                ? new Memberships(mixture, compared, cancellation).Labels(clusters)
                : new int[compared.Rows.Length];
            yield return new Vote(labels, weight);
        }
    }
}
