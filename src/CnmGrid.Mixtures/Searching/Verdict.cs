using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;

namespace CnmGrid.Mixtures.Searching;

/// <summary>Picks the winner of a finished grid, and finds what its user should be warned of.</summary>
internal static class Verdict
{
    /// <summary>Null after each step, so that other work can come between them, and then the result.</summary>
    /// <exception cref="NoModelException">No cell has a sound fit.</exception>
    public static IEnumerable<SearchResult?> Steps(
        WorkingData data,
        SearchOptions options,
        Grid grid,
        CancellationToken cancellation
    )
    {
        var cells = grid.Results();
        if (grid.Ranked(data.Rows).FirstOrDefault() is not { } winner)
        {
            var example = cells.FirstOrDefault(cell => cell.Status == CellStatus.Degenerate)
                ?? cells.FirstOrDefault(cell => cell.Cell.Clusters >= data.Classes)
                ?? cells[0];
            var remedy = grid.Obstacle(example.Cell)?.Remedy
                ?? $"{(data.Classes > 0 ? "merging the smallest classes" : "fewer clusters")}, simpler structures such as EII, or fewer columns";
            throw new NoModelException(
                $"No model could be fitted. For {example.Cell}, {example.Reason}. Try {remedy}."
            );
        }

        var estimate = data.InCanonicalOrder(winner.Best!.Estimate!);
        var mixture = data.ToMixture(estimate, options);
        var result = new SearchResult
        {
            Best = cells.First(cell => cell.Cell == grid.ListedAs(winner)),
            Mixture = mixture,
            Grid = cells,
            Options = options,
            Counts = Count(data.Source, mixture, cancellation),
        };
        result = result with
        {
            Warnings =
            [
                .. SearchWarnings(result, data),
                .. estimate.Rules.Warnings(result, new Families.FittedModel(estimate, data, options), cancellation),
                .. GapWarnings.For(result, data, cancellation),
            ],
        };
        foreach (
            var step in grid.Resamples is null
                ? [result]
                : Resampling.Intervals.AddTo(result, data, grid.Resamples, cancellation)
        )
        {
            yield return step;
        }
    }

    public static (int Rows, int Outliers)[] Count(DataSet data, Mixture mixture, CancellationToken cancellation)
    {
        var counts = new (int Rows, int Outliers)[mixture.Components.Count];
        foreach (var prediction in data.Predictions(mixture, cancellation).Where(row => row.Cluster >= 0))
        {
            counts[prediction.Cluster].Rows++;
            counts[prediction.Cluster].Outliers += prediction.IsOutlier ? 1 : 0;
        }

        return counts;
    }

    private static IEnumerable<string> SearchWarnings(SearchResult result, WorkingData data)
    {
        var (best, range) = (result.Best, result.Options.Range);
        var clusters = best.Cell.Clusters;
        if (
            range.Count > 1
            && data.Source.Partition is null
            && data.Source.Supervision?.Labelled != data.Rows
            && (clusters == range[^1] || (clusters == range[0] && clusters > Math.Max(1, data.Classes)))
        )
        {
            var side = clusters == range[^1] ? "more" : "fewer";
            yield return $"The winner's {clusters} clusters are on the edge of the range searched. Try {side} clusters too.";
        }

        if (!best.Converged)
        {
            yield return $"The winner had not converged after {Names.Count(best.Iterations, "iteration")}. Raise the limit on iterations.";
        }

        if (best.Agreed == 1 && clusters > 1 && data.Source.Partition is null)
        {
            yield return $"The winner's maximum was found only once in {Names.Count(best.Starts, "start")}, so a better one may exist. "
                + "Try more effort, more starts or another seed.";
        }

        if (
            result.Grid.Count(cell => cell.Reason == Guard.Describe(Outcome.Crashed, cell.Cell, data.Columns))
            is > 0
                and var crashed
        )
        {
            yield return $"{Names.Count(crashed, "cell")} of the grid could not be fitted, because a fit crashed or ran out of memory on every try.";
        }
    }
}
