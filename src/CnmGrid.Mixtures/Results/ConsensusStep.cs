using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Repeating;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Repeats the search on other rows and seeds, and takes the model and the clusters that agree most with all the runs.
/// </summary>
/// <param name="grouping">Of the first search's winner.</param>
internal sealed class ConsensusStep(Selection first, Grouping grouping, Rounds rounds)
{
    /// <summary>If so many repeats agree with the first answer, no more are run.</summary>
    private const int FirstRepeats = 2;

    /// <summary>Runs that agree this far differ only in the rows on their borders.</summary>
    private const double Settled = 0.95;

    /// <summary>Parts with no valley that agree less than this are cuts through one shape.</summary>
    private const double DrawnAlike = 0.4;

    /// <summary>Beyond this many rows times parameters, a search is slow enough to get fewer repeats.</summary>
    private const double MostWork = 3e5;

    private readonly List<RepeatResult> _repeats = [];

    private DataSet Data => first.AllRows;

    private SearchOptions Options => first.Result.Options;

    /// <summary>
    /// The plain clusters that are too rare for a repeat's sample of a long table, as the first search numbers them.
    /// </summary>
    private HashSet<int> Unseen =>
        field ??= [
            .. grouping
                .Tree.Below(PeakTree.PlainEvidence)
                .Zip(first.Result.Mixture.Components)
                .GroupBy(each => each.First, each => each.Second.Weight)
                .Where(group =>
                    Repeat.RowsOf(first.Whole) < Data.Rows / 2
                    && ClusterSize.IsTooSmall(group.Sum() / 2, Repeat.RowsOf(first.Whole))
                )
                .Select(group => group.Key),
        ];

    /// <summary>Labels and a given partition fix the clusters, as a user's own choice does.</summary>
    public static bool Suits(SearchOptions options, DataSet data) =>
        options is { Consensus: true, WinningComponents: null, WinningStructures: null, WinningFamilies: null }
        && options.Merge == Merge.Auto
        && data is { Partition: null, Supervision: null };

    public async Task<Selection> RunAsync()
    {
        var own = await rounds.ComputeAsync(() => Labels(grouping.Clusters));
        await RepeatAsync(0, FirstRepeats);
        if (!_repeats.TrueForAll(repeat => Likeness.AdjustedRand(own, repeat.Labels) >= Settled))
        {
            await RepeatAsync(FirstRepeats, MostRepeats());
        }

        return _repeats.Count == 0 ? first : await rounds.ComputeAsync(() => Choose(own));
    }

    private static bool IsParted(int[] labels) => labels.Distinct().Skip(1).Any();

    private int MostRepeats()
    {
        var most = Budget.Of(Options.Effort).Repeats;
        var work = (double)Repeat.RowsOf(first.Whole) * first.Result.Best.ParameterCount;
        return (int)Math.Clamp(most * MostWork / work, FirstRepeats, most);
    }

    private int[] Labels(int[] clusters) => Votes.Labels(first.Result.Mixture, clusters, Data, first.Cancellation);

    private async Task RepeatAsync(int done, int wanted)
    {
        var grids = first.Grids.Where(grid => grid.BestScore <= first.Grid.BestScore + PrunedRace.Margin).ToList();
        var leading = grids.SelectMany(grid =>
            Grid.LeadingStructures(grid.Ranked(grid.Data.Rows), Budget.Of(Options.Effort).Finalists)
        );
        List<Structure> structures = [.. leading.DefaultIfEmpty(Options.Structures[0]).Distinct().Order()];
        List<Repeat> items =
        [
            .. Enumerable
                .Range(done, wanted - done)
                .Select(number => new Repeat(
                    number,
                    Options.Families,
                    structures,
                    Options.Widens ? [] : Options.Range,
                    Options.Criterion,
                    [.. grids.Select(grid => grid.Data.View)]
                )),
        ];
        rounds.Meter.Allot(0.5);
        rounds.Meter.Begin("repeating", until: 1);
        rounds.Meter.Expect(items.Count);
        var results = items.Count == 0 ? [] : await rounds.RunAsync<RepeatResult>(items);
        _repeats.AddRange(results.OfType<RepeatResult>().Where(result => result.Labels.Length > 0));
    }

    private Selection Choose(int[] own)
    {
        var runs = Runs(own);

        // A run that finds nothing may only lack the rows. So the others decide, unless they are very few.
        var parted = runs.FindAll(IsParted);
        var votes = new Votes(parted.Count > 1 && 4 * parted.Count >= runs.Count ? parted : runs);
        var best = (Selection: first, Clusters: grouping.Clusters, Gain: 0.0);
        foreach (var candidate in votes.Agreement(own) < Settled ? Candidates() : [])
        {
            var mixture = candidate.Result.Mixture;
            var clusters = votes.Regroup(mixture, Data, Data.Mass, first.Cancellation);
            var gain = votes.SureGain(Votes.Labels(mixture, clusters, Data, first.Cancellation), own);
            best = gain > best.Gain ? (candidate, clusters, gain) : best;
        }

        var chosen = best.Selection;
        var joined =
            chosen == first ? grouping : new Grouping(chosen.Result.Mixture, chosen.Data.Source, first.Cancellation);
        chosen = chosen with { Votes = new Votes(runs[1..]) };
        var set = chosen.Rated(joined.ToSet(best.Clusters)).Result.Clusters;

        // Another number of clusters is a near tie if a third of the runs found it.
        var common = runs.CountBy(run => run.Distinct().Count())
            .Where(count => count.Value > 1 && 3 * count.Value >= runs.Count);
        var others = set.OtherCounts.Union(common.Select(count => count.Key)).Except([set.Clusters.Count]);
        set = Unseen.Count > 0 ? set : set with { OtherCounts = [.. others.Order()] };
        return chosen.With(set);
    }

    /// <summary>Each run's labels, the first search's first.</summary>
    private List<int[]> Runs(int[] own)
    {
        List<RepeatResult> runs = [new(grouping.HasValley, own), .. _repeats];
        List<int[]> parted = [.. runs.Select(run => run.Labels).Where(IsParted)];
        var isDrawnAlike = parted.Count > 1 && new Votes(parted).Mutual().Average() >= DrawnAlike;
        var plain = Labels(grouping.Tree.Below(PeakTree.PlainEvidence));

        // A repeat has no say on a cluster that it could not have found.
        return runs.ConvertAll(run =>
            run.Labels.Zip(plain, (label, group) => Unseen.Contains(group) ? Limits.Clusters + group
                    : run.HasValley || isDrawnAlike ? label
                    : 0)
                .ToArray()
        );
    }

    /// <summary>The winner, and the best model of each size near its own. Those may lack a rare cluster.</summary>
    private IEnumerable<Selection> Candidates() =>
        first
            .Grids.SelectMany(grid =>
                Candidate.AllOf(grid, grid.Results()).DistinctBy(candidate => candidate.Cell.Cell.Clusters)
            )
            .Where(candidate =>
                Unseen.Count == 0
                && candidate.Race != first.Winner
                && Math.Abs(candidate.Race.Cell.Clusters - first.Winner.Cell.Clusters) <= Widening.TurnedAfter
            )
            .Select(first.With)
            .Prepend(first);
}
