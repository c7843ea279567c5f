namespace CnmGrid.Mixtures.Repeating;

/// <summary>The clusters that several models gave the same rows.</summary>
internal sealed class Votes(IReadOnlyList<Vote> votes)
{
    private readonly double _weight = votes.Sum(vote => vote.Weight);

    /// <summary>Runs that have one vote each.</summary>
    public static Votes Of(IEnumerable<int[]> runs) => new([.. runs.Select(labels => new Vote(labels))]);

    /// <summary>The mean adjusted Rand index between an answer and the votes.</summary>
    public double Agreement(int[] labels) => Mean(v => Likeness.AdjustedRand(labels, votes[v].Labels));

    /// <summary>Some clusters, with how far the runs agree with them all and with each.</summary>
    public ClusterSet Rate(ClusterSet set, Mixture mixture, DataSet data, CancellationToken cancellation)
    {
        var labels = Vote.LabelsOf(mixture, set.OfComponents(), data, cancellation);
        var matches = votes.Select(vote => Likeness.BestMatches(labels, vote.Labels, set.Clusters.Count)).ToList();
        double? Of(int k) => labels.Contains(k) ? Mean(v => matches[v][k]) : null;
        return set with
        {
            Agreement = Math.Max(0, Agreement(labels)),
            Clusters = [.. set.Clusters.Select((cluster, k) => cluster with { Agreement = Of(k) })],
        };
    }

    /// <summary>
    /// The grouping of a mixture's components that the votes agree with most. Those whose rows they keep together most
    /// often are joined first. It has no more groups than some vote has.
    /// </summary>
    /// <param name="members">Of the rows on which runs are compared.</param>
    /// <param name="rows">How many the mixture was fitted to.</param>
    public int[] Regroup(Memberships members, double rows)
    {
        var mixture = members.Mixture;
        int[] clusters = [.. Enumerable.Range(0, mixture.Components.Count)];
        var labels = members.Labels(clusters);
        var tables = votes.Select(vote => Likeness.Table(labels, vote.Labels, clusters.Length)).ToList();
        var groups = mixture
            .Components.Select((c, g) => new Group([g], c.Weight, [.. tables.Select(table => table[g])]))
            .ToList();
        var most = votes.Max(vote => vote.Labels.Distinct().Count());
        var best = (clusters, Agreement: double.NegativeInfinity);
        while (true)
        {
            var handful = groups.Find(group => ClusterSize.IsTooSmall(group.Weight, rows));
            var agreement = Mean(v => Likeness.AdjustedRand(groups.ConvertAll(group => group.Counts[v])));
            if ((handful is null || groups.Count == 1) && groups.Count <= most && agreement >= best.Agreement)
            {
                best = (
                    Array.ConvertAll(clusters, g => groups.FindIndex(group => group.Components.Contains(g))),
                    agreement
                );
            }

            if (groups.Count == 1)
            {
                return best.clusters;
            }

            var (a, b) = groups
                .SelectMany((one, k) => groups.Skip(k + 1).Select(other => (One: one, Other: other)))
                .Where(pair => handful is null || pair.One == handful || pair.Other == handful)
                .MaxBy(pair => pair.One.Together(pair.Other, this));
            groups[groups.IndexOf(a)] = a.With(b);
            groups.Remove(b);
        }
    }

    /// <param name="of">The figure of the vote at a place.</param>
    private double Mean(Func<int, double> of)
    {
        var sum = 0.0;
        for (var v = 0; v < votes.Count; v++)
        {
            sum += votes[v].Weight * of(v);
        }

        return sum / _weight;
    }

    private sealed class Group(int[] components, double weight, int[][] counts)
    {
        private readonly Dictionary<Group, double> _together = [];

        public int[] Components => components;

        public double Weight => weight;

        /// <summary>At [v][k], its rows that vote v put in its cluster k.</summary>
        public int[][] Counts => counts;

        /// <summary>The share of the votes that put a row of each into one cluster, on average.</summary>
        public double Together(Group other, Votes votes)
        {
            if (!_together.TryGetValue(other, out var share))
            {
                var pairs = votes.Mean(v => PairsOf(counts[v], other.Counts[v]));
                _together[other] = share = pairs / Math.Max(1, (double)counts[0].Sum() * other.Counts[0].Sum());
            }

            return share;
        }

        public Group With(Group other) =>
            new(
                [.. components, .. other.Components],
                weight + other.Weight,
                [.. counts.Zip(other.Counts, (a, b) => a.Zip(b, (x, y) => x + y).ToArray())]
            );

        /// <summary>The pairs of a row of each that share a cluster.</summary>
        private static double PairsOf(int[] one, int[] other)
        {
            var pairs = 0.0;
            for (var k = 0; k < one.Length; k++)
            {
                pairs += (double)one[k] * other[k];
            }

            return pairs;
        }
    }
}
