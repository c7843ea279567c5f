using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Outliers;

namespace CnmGrid.Files.Results;

/// <summary>Signs that the paper's search has given an answer that an analysis would better.</summary>
internal static class Troubles
{
    /// <summary>
    /// More flagged rows than this are the tails of skewed clusters, or the outer halves of normal ones.
    /// </summary>
    private const double MostOutlierShare = 0.05;

    /// <summary>The first such sign, in words. Null if there is none, or the result is an analysis already.</summary>
    public static string? Of(ResultDocument result)
    {
        var best = result.Best;
        var rows = result.Data.TotalWeight ?? result.Data.Rows;
        var range = result.Options.ToOptions().Range;
        return result switch
        {
            { Analysis: not null } => null,
            _ when best.Components.Any(c => c.Label is null && Handful.Is(c.Weight, rows)) =>
                "A cluster is only a handful of rows",
            _ when best.Outliers > MostOutlierShare * result.Data.Rows =>
                $"{100.0 * best.Outliers / result.Data.Rows:F0}% of the rows are flagged",
            _ when range.SequenceEqual(new SearchOptions().Range) && best.Clusters == range[^1] =>
                "There may be more clusters than were tried",
            _ => null,
        };
    }
}
