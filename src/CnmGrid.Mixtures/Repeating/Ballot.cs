using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Repeating;

/// <summary>A run's say: the clusters of its best model first, and then those of the models that nearly tie.</summary>
/// <param name="Votes">Their weights sum to 1. Empty if the run had no sound fit.</param>
internal sealed record Ballot(IReadOnlyList<Vote> Votes) : WorkResult(Outcome.Converged, Iterations: 0)
{
    /// <summary>A model with less than this share of the leader's weight is not worth merging.</summary>
    private const double LeastWeight = 0.05;

    /// <summary>
    /// Where some classes have a dip between them, others may overlap with none. So this share of a model's weight
    /// goes to its components as they are. Runs draw classes alike and tiles differently, so classes gather those votes.
    /// </summary>
    private const double ComponentsShare = 0.4;

    public static Ballot Blank { get; } = new([]);

    /// <summary>The run's own answer.</summary>
    public int[] Leader => Votes[0].Labels;

    /// <summary>Of the best model of each size near the leader's, on each scale.</summary>
    /// <remarks>
    /// Other rows would move the difference of two log-likelihoods by about the root of their number. So that is the
    /// scale on which a model's weight falls.
    /// </remarks>
    /// <param name="all">The table whose rows it labels. The run may have seen only some of them.</param>
    public static Ballot Of(IReadOnlyList<Grid> grids, DataSet all, CancellationToken cancellation)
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
            where weight >= LeastWeight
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
        var mayBeClasses = grid.GainsMuchByTwo;
        var models = ties.Select(tie => (Mixture: grid.MixtureOf(tie.Race), tie.Weight)).ToList();
        return ParallelLoop
            .Map(models.Count, k => VotesOf(models[k].Mixture, seen, compared, mayBeClasses, cancellation))
            .SelectMany((votes, k) => votes.Select(vote => vote with { Weight = vote.Weight * models[k].Weight }));
    }

    /// <summary>One model's votes, whose weights sum to 1.</summary>
    /// <param name="seen">The rows that merge its components.</param>
    /// <param name="compared">The rows that it labels.</param>
    private static Vote[] VotesOf(
        Mixture mixture,
        ScaledRows seen,
        ScaledRows compared,
        bool mayBeClasses,
        CancellationToken cancellation
    )
    {
        var count = mixture.Components.Count;
        var grouping = count == 1 ? null : new Grouping(mixture, seen, cancellation);
        var clusters = grouping?.Clusters(mayBeClasses) ?? [0];
        var found = clusters.Distinct().Count();
        if (found == 1)
        {
            return [new Vote(new int[compared.Rows.Length])];
        }

        var members = new Memberships(mixture, compared, cancellation);
        return mayBeClasses && grouping!.MayHideClasses && found < count
            ?
            [
                new Vote(members.Labels(clusters), 1 - ComponentsShare),
                new Vote(members.Labels([.. Enumerable.Range(0, count)]), ComponentsShare),
            ]
            : [new Vote(members.Labels(clusters))];
    }
}
