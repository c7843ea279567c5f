using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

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
        var mixture = data.ToMixture(estimate, options.OutlierPercentile);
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
                .. OutlierWarnings(result, estimate, data, cancellation),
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

    /// <summary>On clean clusters the model tends to call the outer half of the rows bad, for little gain in likelihood.</summary>
    private static IEnumerable<string> OutlierWarnings(
        SearchResult result,
        Estimate estimate,
        WorkingData data,
        CancellationToken cancellation
    )
    {
        var (options, clusters) = (result.Options, estimate.Clusters);
        var pass = new RowPass(data.All, cancellation: cancellation);
        var posterior = new ContaminatedPosterior(clusters.Length, ContaminatedPosterior.Weighting.Robust)
        {
            MeasuresOverlap = true,
        };
        var moments = new Moments(clusters.Length, data.Columns, diagonal: true);
        var price =
            Families.FamilyRules.Of(Family.Contaminated).ExtraParameters(1, data.Columns, options.Settings)
            * PortableMath.Log(data.Source.Mass);
        var advice =
            estimate.Family == Family.Contaminated ? " The selective family flags only what the data support."
            : result.Best.Cell.Structure.Volume == Freedom.Equal
                ? " The contamination may stand in for a larger volume, so try structures that begin with V."
            : "";

        // The rival is the same mixture with this cluster replaced by the one normal that has its overall covariance.
        double? Gain(int g)
        {
            var (alpha, eta) = (clusters[g].GoodShare, clusters[g].Inflation);
            var plain = clusters[g] with
            {
                Inflation = 1,
                Covariance = [.. clusters[g].Covariance.Select(v => v * (alpha + ((1 - alpha) * eta)))],
            };
            pass.Run(
                estimate.With([.. clusters[..g], plain, .. clusters[(g + 1)..]]).ToParameters()!,
                posterior,
                moments
            );
            return 2 * (result.Best.LogLikelihood - data.LogLikelihoodShift - moments.LogLikelihood);
        }

        for (var g = 0; g < clusters.Length; g++)
        {
            if (result.Counts[g].Outliers == 0 || estimate.Family is not (Family.Contaminated or Family.Selective))
            {
                continue;
            }

            var reason =
                options.Alpha is null && clusters[g].GoodShare <= options.AlphaMin + 1e-6
                    ? FormattableString.Invariant(
                        $"its share of good rows sits on its lower bound of {options.AlphaMin}"
                    )
                : estimate.Family == Family.Contaminated && Gain(g) < price ? "a plain normal fits it almost as well"
                : null;
            if (reason is not null)
            {
                yield return $"Cluster {g + 1} has {Names.Count(result.Counts[g].Outliers, "outlier")} on weak evidence: {reason}. "
                    + $"Read the flag as the cluster's fringe, not as an error.{advice}";
            }
        }
    }
}
