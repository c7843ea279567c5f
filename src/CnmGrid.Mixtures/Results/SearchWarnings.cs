using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;

namespace CnmGrid.Mixtures.Results;

/// <summary>Warns when the search itself may have missed a better model.</summary>
internal sealed class SearchWarnings : WarningStep
{
    protected override IEnumerable<Warning> Warnings(
        SearchResult result,
        Selection selection,
        CancellationToken cancellation
    )
    {
        var data = selection.Data;
        var best = result.Best;
        var range = selection.Grid.Options.Range;
        var parts = result.Options.Merge.IsOn ? "components" : "clusters";
        var clusters = best.Cell.Clusters;
        var countIsOpen =
            range.Count > 1
            && result.Options is { WinningComponents: null, Merge.Clusters: null }
            && clusters < Limits.Clusters
            && data.Source.Partition is null
            && data.Source.Supervision?.Labelled != data.Rows;
        var couldBeFewer = clusters == range[0] && clusters > Math.Max(1, data.Classes);
        if (countIsOpen && (clusters == range[^1] || couldBeFewer))
        {
            var side = clusters == range[^1] ? "more" : "fewer";
            yield return new Warning(
                "edge-of-range",
                $"The winner's {clusters} {parts} are on the edge of the range searched. " + $"Try {side} clusters too."
            );
        }

        if (!best.Converged)
        {
            yield return new Warning(
                "not-converged",
                $"The winner had not converged after {Wording.Count(best.Iterations, "iteration")}. "
                    + "Raise the limit on iterations."
            );
        }

        // Where components are joined, maxima that cut a cluster up in different ways give the same answer.
        if (best.Agreed == 1 && !result.Options.Merge.IsOn && clusters > 1 && data.Source.Partition is null)
        {
            yield return new Warning(
                "maximum-found-once",
                $"The winner's maximum was found only once in {Wording.Count(best.Starts, "start")}, so a "
                    + "better one may exist. "
                    + "Try more effort, more starts or another seed."
            );
        }

        var crashed = result.Grid.Count(cell => cell.Cause is Cause.Collapse { Outcome: Outcome.Crashed });
        if (crashed > 0)
        {
            yield return new Warning(
                "fits-crashed",
                $"{Wording.Count(crashed, "cell")} of the grid could not be fitted, because a fit crashed or "
                    + "ran out of memory on every try."
            );
        }
    }
}
