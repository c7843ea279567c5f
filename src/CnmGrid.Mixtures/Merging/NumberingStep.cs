using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// Gives an analysis's clusters the numbers that they had in an earlier one, as far as they can be matched.
/// </summary>
internal sealed class NumberingStep : IResultStep
{
    public Task<SearchResult> ApplyAsync(SearchResult result, Selection selection, Rounds rounds) =>
        result is { Analysis: not null, Options.NumberLike: { } landmarks }
            ? rounds.ComputeAsync(() => Renumber(result, landmarks))
            : Task.FromResult(result);

    private static SearchResult Renumber(SearchResult result, Landmarks landmarks)
    {
        var analysis = result.Analysis!;
        var sameColumns = landmarks.Points.All(point => point.Length == result.Mixture.Columns);
        var order = sameColumns
            ? Order(new Clustering(result.Mixture, analysis), landmarks)
            : [.. Enumerable.Range(0, analysis.Clusters.Count)];
        if (order.SequenceEqual(order.Order()))
        {
            // Landmarks that change nothing are left out of the result, so that a rerun on the same data has the same
            // bytes.
            return result with { Options = result.Options with { NumberLike = null } };
        }

        var touching = analysis.Touching.Select(pair =>
            (IReadOnlyList<int>)[.. pair.Select(cluster => Array.IndexOf(order, cluster)).Order()]
        );
        return result with
        {
            Analysis = analysis with
            {
                Clusters = [.. order.Select(k => analysis.Clusters[k])],
                Touching = [.. touching],
            },
        };
    }

    /// <summary>
    /// For each number, the cluster that gets it. Numbers have no holes, so a cluster whose old one is too high takes a
    /// free one.
    /// </summary>
    private static int[] Order(Clustering clustering, Landmarks landmarks)
    {
        var count = clustering.Clusters.Count;
        var held = landmarks.Points.Take(count).Select(point => clustering.Predict(point).Probabilities.ToArray());
        var numbers = Pairing.Best([.. held]);
        var unmatched = new Queue<int>(Enumerable.Range(0, count).Where(cluster => numbers[cluster] < 0));
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(number =>
                    Array.IndexOf(numbers, number) is >= 0 and var cluster ? cluster : unmatched.Dequeue()
                ),
        ];
    }
}
