using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Repeating;

/// <summary>The clusters that several runs gave the same rows.</summary>
internal sealed class Votes(IReadOnlyList<int[]> runs)
{
    /// <summary>Among answers that the runs agree with less than this, which they favour is the seed's luck.</summary>
    private const double LeastAgreement = 0.4;

    /// <summary>A run that finds nothing may only lack the rows. So the others decide, unless they are very few.</summary>
    public Votes Deciding
    {
        get
        {
            var parted = runs.Where(run => run.Any(label => label != run[0])).ToList();
            return parted.Count > 1 && 4 * parted.Count >= runs.Count ? new Votes(parted) : this;
        }
    }

    /// <summary>The likeliest cluster of each of the rows on which runs are compared.</summary>
    /// <param name="clusters">Each component's.</param>
    public static int[] Labels(Mixture mixture, int[] clusters, DataSet data, CancellationToken cancellation) =>
        new Memberships(mixture, data, data.SomeRows(RowSamples.EnoughRows), cancellation).Labels(clusters);

    /// <summary>The mean adjusted Rand index between an answer and the runs.</summary>
    public double Agreement(int[] labels) => runs.Average(run => Likeness.AdjustedRand(labels, run));

    /// <summary>How surely the runs prefer an answer to the first one. Above 0, it takes that one's place.</summary>
    public double Preference(int[] labels, int[] first) =>
        Agreement(labels) < LeastAgreement ? 0 : Deciding.SureGain(labels, first);

    /// <summary>Some clusters, with how far the runs agree with them all and with each.</summary>
    public ClusterSet Rate(ClusterSet set, Mixture mixture, DataSet data, CancellationToken cancellation)
    {
        var labels = Labels(mixture, set.OfComponents(), data, cancellation);
        var matches = runs.Select(run => Likeness.BestMatches(labels, run, set.Clusters.Count)).ToList();
        double? Of(int k) => labels.Contains(k) ? matches.Average(match => match[k]) : null;
        return set with
        {
            Agreement = Math.Max(0, Agreement(labels)),
            Clusters = [.. set.Clusters.Select((cluster, k) => cluster with { Agreement = Of(k) })],
        };
    }

    /// <summary>
    /// The grouping of a mixture's components that the runs agree with most. Those whose rows they keep together most
    /// often are joined first. It has no more groups than some run has.
    /// </summary>
    /// <param name="rows">How many the mixture was fitted to.</param>
    public int[] Regroup(Mixture mixture, DataSet data, double rows, CancellationToken cancellation)
    {
        int[] clusters = [.. Enumerable.Range(0, mixture.Components.Count)];
        var labels = Labels(mixture, clusters, data, cancellation);
        var tables = runs.Select(run => Likeness.Table(labels, run, clusters.Length)).ToList();
        var groups = mixture
            .Components.Select((c, g) => new Group([g], c.Weight, [.. tables.Select(table => table[g])]))
            .ToList();
        var most = runs.Max(run => run.Distinct().Count());
        var best = (clusters, Agreement: double.NegativeInfinity);
        while (true)
        {
            var handful = groups.Find(group => ClusterSize.IsTooSmall(group.Weight, rows));
            var agreement = runs.Select((_, r) => Likeness.AdjustedRand(groups.ConvertAll(group => group.Counts[r])))
                .Average();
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
                .MaxBy(pair => pair.One.Together(pair.Other));
            groups[groups.IndexOf(a)] = a.With(b);
            groups.Remove(b);
        }
    }

    /// <summary>How much more the runs agree with one answer than with another, less its standard error.</summary>
    private double SureGain(int[] labels, int[] rival)
    {
        var gains = runs.Select(run => Likeness.AdjustedRand(labels, run) - Likeness.AdjustedRand(rival, run)).ToList();
        return gains.Average() - (gains.StandardDeviation() / Math.Sqrt(gains.Count));
    }

    private sealed class Group(int[] components, double weight, int[][] counts)
    {
        private readonly Dictionary<Group, double> _together = [];

        public int[] Components => components;

        public double Weight => weight;

        /// <summary>At [r][k], its rows that run r put in its cluster k.</summary>
        public int[][] Counts => counts;

        /// <summary>How many runs put a row of each into one cluster, on average.</summary>
        public double Together(Group other)
        {
            if (!_together.TryGetValue(other, out var runs))
            {
                var pairs = counts.Zip(other.Counts, (a, b) => a.Zip(b, (x, y) => (double)x * y).Sum()).Sum();
                _together[other] = runs = pairs / Math.Max(1, (double)counts[0].Sum() * other.Counts[0].Sum());
            }

            return runs;
        }

        public Group With(Group other) =>
            new(
                [.. components, .. other.Components],
                weight + other.Weight,
                [.. counts.Zip(other.Counts, (a, b) => a.Zip(b, (x, y) => x + y).ToArray())]
            );
    }
}
