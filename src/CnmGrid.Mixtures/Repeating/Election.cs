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

    /// <summary>The votes that say which the clusters are, if there are any. Null if no vote finds clusters.</summary>
    public Votes? ForClusters
    {
        get
        {
            var votes =
                from run in Runs
                from vote in run.Ballot.Votes
                where vote.HasClusters
                select vote with
                {
                    Weight = run.Say * vote.Weight,
                };
            return votes.ToList() is [_, ..] some ? new Votes(some) : null;
        }
    }

    /// <summary>Whether enough runs draw these clusters alike, against those that find none.</summary>
    public bool Upholds(int[] labels)
    {
        var answers = new Votes([.. Runs.Select(run => new Vote(run.Ballot.Leader, run.Say))]);
        return answers.Agreement(labels) > SayOfNone * answers.Agreement(new int[labels.Length]);
    }
}
