using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Repeating;
using CnmGrid.Mixtures.Searching;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Gives the number of segments that was asked for: the clusters if they will do, and otherwise cuts.
/// </summary>
internal static class SegmentStep
{
    /// <exception cref="NoModelException">The rows cannot be cut into so many.</exception>
    public static async Task<Selection> ApplyAsync(Selection found, Rounds rounds)
    {
        var (options, clusters) = (found.Result.Options, found.Result.Clusters.Clusters);
        if (
            options.Segments is not { } counts
            || (counts.Contains(clusters.Count) && AreUseful([.. clusters.Select(cluster => cluster.Weight)]))
        )
        {
            return found;
        }

        var data = found.Data;
        var round = options with { Families = [Family.Normal], Structures = [Structure.EII], Clusters = counts };
        List<FitSpec> specs =
        [
            .. from race in new Grid(data, round.For(data.Columns)).Races
            from number in Enumerable.Range(0, 1 + Budget.Of(options.Effort).Repeats)
            select new FitSpec(race.Cell, StartKind.Cut, number, data.Rows, options.Tolerance) { View = data.View },
        ];
        rounds.Meter.Allot(0.5);
        rounds.Meter.Begin("cutting", until: 1);
        rounds.Meter.Expect(specs.Count);
        var fits = specs.Zip(specs.Count == 0 ? [] : await rounds.RunAsync<FitResult>(specs));
        return await rounds.ComputeAsync(() =>
        {
            var steadiest = fits.Where(fit => fit.Second?.Estimate is not null)
                .GroupBy(fit => fit.First.Cell, fit => WithCut(found, fit.First, fit.Second!))
                .SelectMany(cuts => Compared([.. cuts]))
                .MaxBy(cut => (cut.IsUseful, cut.Agreement));
            return steadiest is null
                ? throw new NoModelException(
                    $"The table has too few different rows for {Wording.Count(counts.Min(), "segment")}. Ask for fewer."
                )
                : Described(steadiest, clusters.Count);
        });
    }

    private static bool AreUseful(List<double> sizes) => sizes.Min() >= Cuts.UsefulShare(sizes.Count) * sizes.Sum();

    private static Selection WithCut(Selection found, FitSpec spec, FitResult fit)
    {
        var cell = spec.Cell;
        var grid = new Grid(
            found.Data,
            found.Result.Options with
            {
                Families = [cell.Family],
                Structures = [cell.Structure],
                Clusters = [cell.Clusters],
            }
        );
        grid.Races[0].Record(spec, fit, isNew: true);
        return found.With(new Candidate(grid, grid.Races[0], grid.Results()[0]));
    }

    /// <summary>Each of several cuts into one number of segments, with the others as its votes.</summary>
    private static IEnumerable<Cut> Compared(List<Selection> cuts)
    {
        int[] segments = [.. Enumerable.Range(0, cuts[0].Winner.Cell.Clusters)];
        var labels = cuts.ConvertAll(cut => Vote.LabelsOf(cut.Result.Mixture, segments, cut.AllRows, cut.Cancellation));
        foreach (var (c, cut) in cuts.Index())
        {
            var others = cuts.Count > 1 ? Votes.Of(labels.Where((_, other) => other != c)) : null;
            yield return new Cut(
                cut with
                {
                    Votes = others,
                },
                AreUseful([.. segments.Select(k => (double)labels[c].Count(label => label == k))]),
                others?.Agreement(labels[c]) ?? 0
            );
        }
    }

    private static Selection Described(Cut cut, int naturalClusters)
    {
        var selection = cut.Selection;
        var mixture = selection.Result.Mixture;
        int[] segments = [.. Enumerable.Range(0, mixture.Components.Count)];
        var set = new Grouping(mixture, selection.Data.Source, selection.Cancellation).ToSet(segments, segments.Length);
        var sizes = Vote.LabelsOf(mixture, set.OfComponents(), selection.AllRows, selection.Cancellation);
        int[] largestFirst = [.. segments.OrderByDescending(k => sizes.Count(label => label == k))];
        return selection.Rated(set.Reordered(largestFirst) with { NaturalClusters = naturalClusters }).ListingWinner();
    }

    private sealed record Cut(Selection Selection, bool IsUseful, double Agreement);
}
