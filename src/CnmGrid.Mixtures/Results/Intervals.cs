using CnmGrid.Mixtures.Resampling;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Sets the refitted winners beside the winner itself. Each is matched to it by the rows that their clusters share.
/// </summary>
internal static class Intervals
{
    /// <summary>Null after each refit, and then the result.</summary>
    public static IEnumerable<SearchResult?> AddTo(
        SearchResult result,
        Selection selection,
        Resamples resamples,
        bool followsClusters
    )
    {
        var (data, cancellation) = (selection.Data, selection.Cancellation);
        var tally = followsClusters
            ? new ClusterTally(result.Mixture, JudgedByWinner(result, data), selection.UnspreadRows, cancellation)
            : null;
        var clusters = result.Mixture.Components.Count;
        var rows = selection.FittedRows;
        var flagged = new double[rows.Rows];
        var own = result.Mixture.Predictions(rows, cancellation).Select(row => row.Cluster).ToArray();
        var matches = new List<(Component Component, double Jaccard)[]>();
        var noises = new List<double>();
        foreach (var mixture in resamples.Refits.Select(refit => data.ToMixture(refit, result.Options)))
        {
            // The last row and column are for noise.
            var shared = Enumerable.Range(0, clusters + 1).Select(_ => new int[clusters + 1]).ToArray();
            foreach (var (i, row) in mixture.Predictions(rows, cancellation).Index())
            {
                shared[own[i] < 0 ? clusters : own[i]][row.Cluster < 0 ? clusters : row.Cluster]++;
                flagged[i] += row.IsOutlier ? 1 : 0;
            }

            double Jaccard(int g, int h) =>
                (double)shared[g][h] / Math.Max(1, shared[g].Sum() + shared.Sum(counts => counts[h]) - shared[g][h]);
            var owners = Pairing.Best([.. shared[..clusters].Select(counts => counts[..clusters])]);
            matches.Add([
                .. owners
                    .Index()
                    .OrderBy(pair => pair.Item)
                    .Select(pair => (mixture.Components[pair.Index], Jaccard(pair.Item, pair.Index))),
            ]);
            tally?.Add(
                new Mixture(matches[^1].Select(match => match.Component), mixture.Noise, mixture.Transformation)
            );
            noises.AddRange(mixture.Noise is { } noise ? [noise.Weight] : []);
            yield return null;
        }

        var components = Enumerable
            .Range(0, matches.Count > 0 ? clusters : 0)
            .Select(g => matches.ConvertAll(match => match[g]))
            .Select(all => new ComponentInterval
            {
                Stability = all.Average(one => one.Jaccard),
                Lower = End(all.ConvertAll(one => one.Component), Ends.LowerEnd),
                Upper = End(all.ConvertAll(one => one.Component), Ends.UpperEnd),
            });
        var bootstrap = new Bootstrap
        {
            Replicates = result.Options.Replicates,
            Failed = result.Options.Replicates - matches.Count,
            Components = [.. components],
            Wins = resamples.Wins,
            Tests = resamples.Tests,
            NoiseWeight = noises.Count > 0 && Ends.Of(noises) is var (lower, upper) ? (lower, upper) : null,
            Clusters = tally?.Intervals(),
        };
        yield return result with
        {
            Bootstrap = bootstrap,
            OutlierFrequencies =
                matches.Count == 0 ? null : Array.ConvertAll(tally?.Flagged ?? flagged, count => count / matches.Count),
        };
    }

    /// <summary>Only the winner is refitted, so a row's flags can vary only if the refits give them.</summary>
    private static ClusterSet JudgedByWinner(SearchResult result, WorkingData data) =>
        result.Clusters.OutlierModel is { Judge: not null, Test: { } test } outliers
            ? result.Clusters with
            {
                OutlierModel = new OutlierModel(
                    [],
                    OutlierTest.Of(result.Mixture, result.Best.Cell, data, test.RowChance),
                    outliers.Piles
                ),
            }
            : result.Clusters;

    /// <summary>Each parameter's own quantile, over the replicates that have it.</summary>
    private static Component End(List<Component> all, double share)
    {
        double Of(Func<Component, double> part) => Ends.Quantile(all.ConvertAll(one => part(one)), share);
        double? Any(Func<Component, double?> part) =>
            all.Select(part).OfType<double>().ToList() is { Count: > 0 } values ? Ends.Quantile(values, share) : null;
        double[] Each(Func<Component, IReadOnlyList<double>> part) =>
            [.. all[0].Mean.Select((_, j) => Of(one => part(one)[j]))];
        // Directions are ordered by how far round they lie from the first replicate's.
        VonMises Angle(VonMises first, int j)
        {
            var turn = Of(c => Turns.Shortest((c.Angles![j].Direction - first.Direction) / first.Period));
            var direction = first.Period * Turns.Forward((first.Direction / first.Period) + turn);
            return new VonMises(direction, Of(c => c.Angles![j].Concentration), first.Period);
        }

        var end = new Component(
            Of(c => c.Weight),
            Each(c => c.Mean),
            [.. all[0].Mean.Select((_, j) => Each(c => c.Covariance[j]))]
        )
        {
            Shares = all[0]
                .Shares?.Select((levels, j) => levels.Select((_, k) => Of(c => c.Shares![j][k])).ToArray())
                .ToArray(),
            Angles = all[0].Angles?.Select(Angle).ToArray(),
            Box = all[0].Box is null ? null : new Box(Each(c => c.Box!.Lower), Each(c => c.Box!.Upper)),
        };
        return NamedParameter.All.Aggregate(end, (component, parameter) =>
            parameter.With(component, Any(parameter.Value))
        );
    }
}
