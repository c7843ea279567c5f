namespace CnmGrid.Mixtures.Repeating;

/// <summary>Chooses among the answers that could be given, by the ballots of all the runs.</summary>
internal sealed class Election(Ballot first, IReadOnlyList<Ballot> repeats)
{
    /// <summary>The first search saw all the rows and looked harder, so it counts as this many repeats.</summary>
    private const double FirstSay = 8;

    /// <summary>A run that finds no clusters may only lack the rows, so it counts only this much against them.</summary>
    private const double SayOfNone = 0.25;

    private IEnumerable<(Ballot Ballot, double Say)> Runs =>
        repeats.Select(ballot => (ballot, 1.0)).Prepend((first, FirstSay));

    /// <summary>Whether enough runs draw some clusters alike, against those that find none.</summary>
    public bool FindsClusters
    {
        get
        {
            List<Vote> answers = [.. Runs.Select(run => new Vote(run.Ballot.Leader, run.Say))];
            var votes = new Votes(answers);
            var against = SayOfNone * votes.Agreement(new int[first.Leader.Length]);
            return answers.Exists(answer => answer.HasClusters && votes.Agreement(answer.Labels) > against);
        }
    }

    /// <summary>The votes that say which the clusters are.</summary>
    public Votes ForClusters =>
        new([
            .. from run in Runs
            from vote in run.Ballot.Votes
            where vote.HasClusters
            select vote with
            {
                Weight = run.Say * vote.Weight,
            },
        ]);
}
