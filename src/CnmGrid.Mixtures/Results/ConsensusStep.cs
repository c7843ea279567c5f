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
    /// <summary>Beyond this many rows times parameters, a search is slow enough to get fewer repeats.</summary>
    private const double MostWork = 1e5;

    private readonly List<Ballot> _repeats = [];
    private int _crashed;

    /// <summary>The first round has those of a quick search, and each further one ends at four times as many.</summary>
    private static int FirstRepeats => Budget.Of(Effort.Quick).Repeats;

    private DataSet Data => first.AllRows;

    private SearchOptions Options => first.Result.Options;

    private Budget Budget => Budget.Of(Options.Effort);

    private int[] PlainLabels => field ??= FirstAs(grouping.Tree.Below(PeakTree.PlainEvidence)).Labels;

    private int MostRepeats =>
        (int)
            Math.Clamp(
                Budget.Repeats * MostWork / Repeat.RowsOf(first.Whole) / first.Result.Best.ParameterCount,
                FirstRepeats,
                Budget.Repeats
            );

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
        var own = await rounds.ComputeAsync(() => FirstAs(first.Result.Clusters.OfComponents()));
        var done = 0;
        while (done < MostRepeats && (_repeats.Count == 0 || !IsSettled(own, done)))
        {
            var wanted = Math.Clamp(4 * done, FirstRepeats, MostRepeats);
            await RepeatAsync(done, wanted);
            done = wanted;
        }

        var chosen = _repeats.Count == 0 ? first : await rounds.ComputeAsync(() => Choose(own));
        return chosen with { CrashedRepeats = _crashed };
    }

    /// <summary>The more they doubt the first answer, the more repeats are run: all of them if they agree at a half.</summary>
    private bool IsSettled(Answer own, int done)
    {
        // Two runs hardly draw the same clusters by chance, but both may well join all their components.
        var joinsAll = own.Clusters.Length > 1 && own.Clusters.Distinct().Count() == 1;
        var doubt = 1 - Votes.Of(_repeats.Select(ballot => ballot.Leader)).Agreement(own.Labels);
        return (done > FirstRepeats || !joinsAll) && 2 * doubt * Budget.Repeats <= done;
    }

    private Answer FirstAs(int[] clusters) =>
        new(first, clusters, Vote.LabelsOf(first.Result.Mixture, clusters, Data, first.Cancellation));

    private async Task RepeatAsync(int done, int wanted)
    {
        var plan = Repeat.Of(first.Grids, first.Winner.Cell, Options);
        List<Repeat> items = [.. Enumerable.Range(done, wanted - done).Select(number => plan with { Number = number })];
        rounds.Meter.Allot(0.5);
        rounds.Meter.Begin("repeating", until: 1);
        rounds.Meter.Expect(items.Count);
        var results = await rounds.RunAsync<Ballot>(items);
        _crashed += results.Count(result => result is null);
        _repeats.AddRange(results.OfType<Ballot>().Where(ballot => ballot.Votes.Count > 0));
    }

    private Selection Choose(Answer own)
    {
        var repeats = _repeats.ConvertAll(WithUnseen);
        var (chosen, clusters, _) = IsSettled(own, FirstRepeats)
            ? own
            : Elect(own, new Election(WithUnseen(Ballot.Of(first.Grids, Data, first.Cancellation)), repeats));
        List<int[]> runs = [WithUnseen(own.Labels), .. repeats.Select(ballot => ballot.Leader)];
        var joined =
            chosen == first ? grouping : new Grouping(chosen.Result.Mixture, chosen.Data.Source, first.Cancellation);
        chosen = chosen with { Votes = Votes.Of(runs[1..]) };
        var set = chosen.Rated(joined.ToSet(clusters)).Result.Clusters;

        // Another number of clusters is a near tie if a third of the runs found it.
        var common = runs.CountBy(run => run.Distinct().Count())
            .Where(count => count.Value > 1 && 3 * count.Value >= runs.Count);
        var others = set.OtherCounts.Union(common.Select(count => count.Key)).Except([set.Clusters.Count]);
        set = Unseen.Count > 0 ? set : set with { OtherCounts = [.. others.Order()] };
        return chosen.With(set);
    }

    /// <summary>The first answer, or a candidate regrouped if the votes agree more with that, or else one cluster.</summary>
    private Answer Elect(Answer own, Election election)
    {
        if (!election.FindsClusters)
        {
            return new Answer(first, new int[own.Clusters.Length], new int[own.Labels.Length]);
        }

        var votes = election.ForClusters;
        var candidates = (
            from candidate in Candidates()
            group candidate by candidate.Grid into ofGrid
            let rows = Vote.RowsOf(Data, ofGrid.Key.Data.Transformation)
            from candidate in ofGrid
            select (candidate, candidate.Result.Mixture, rows)
        ).ToList();
        var answers = ParallelLoop.Map(candidates.Count, k =>
        {
            var (candidate, mixture, rows) = candidates[k];
            var members = new Memberships(mixture, rows, first.Cancellation);
            var clusters = votes.Regroup(members, Data.Mass);
            return new Answer(candidate, clusters, members.Labels(clusters));
        });
        return answers.Prepend(own).MaxBy(answer => votes.Agreement(answer.Labels))!;
    }

    private Ballot WithUnseen(Ballot ballot) =>
        new([.. ballot.Votes.Select(vote => vote with { Labels = WithUnseen(vote.Labels) })]);

    /// <summary>A repeat has no say on a cluster that it could not have found.</summary>
    private int[] WithUnseen(int[] labels) =>
        Unseen.Count == 0
            ? labels
            : [.. labels.Zip(PlainLabels, (label, group) => Unseen.Contains(group) ? Limits.Clusters + group : label)];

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

    /// <param name="Clusters">Each component's.</param>
    /// <param name="Labels">Those of the rows on which runs are compared.</param>
    private sealed record Answer(Selection Selection, int[] Clusters, int[] Labels);
}
