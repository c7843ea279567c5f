using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Words;

/// <summary>What repeats of the search and the bootstrap say of each cluster, on one scale.</summary>
internal static class Firmness
{
    /// <summary>Null unless it comes from a steady rerun.</summary>
    public static string? OfRerun(ResultDocument result) =>
        result.ClusterSet.IsKept switch
        {
            true => "The earlier answer is kept, since the new rows do not plainly say otherwise.",
            false => "The earlier answer is not kept, since the rows or the columns have plainly changed.",
            null => null,
        };

    /// <summary>Null if the search was not repeated.</summary>
    public static string? OfRepeats(ResultDocument result)
    {
        if (result.ClusterSet.Agreement is not { } agreement)
        {
            return null;
        }

        var lead = $"Repeats on other rows and seeds agree with this answer at {agreement:F2} of 1";
        if (result.Clusters.Count == 1)
        {
            return agreement < ClusterSummary.Firm ? $"{lead}, since some of them found clusters." : $"{lead}.";
        }

        string[] words =
        [
            "is firm",
            "are firm",
            "has a blurred edge",
            "have blurred edges",
            "comes and goes",
            "come and go",
        ];
        return $"{lead}: {Grade([.. result.Clusters.Select(cluster => cluster.Agreement)], words)}.";
    }

    /// <summary>
    /// The bootstrap refits only the winner, so it calls no cluster firmer than the repeats do. Null if there was none.
    /// </summary>
    public static string? OfBootstrap(ResultDocument result)
    {
        var stabilities = result.Bootstrap?.Clusters?.Select(c => c.Stability).ToList()
            ?? result.Bootstrap?.Components.Select(c => c.Stability).ToList();
        if (result.Bootstrap is not { } bootstrap || stabilities is not { Count: > 1 })
        {
            return null;
        }

        var lower = stabilities.Select(
            (stability, k) => (double?)Math.Min(stability, result.Clusters.ElementAtOrDefault(k)?.Agreement ?? 1)
        );
        string[] words =
        [
            "is solid",
            "are solid",
            "is likely but blurred",
            "are likely but blurred",
            "is not to be relied on",
            "are not to be relied on",
        ];
        var wantsMore =
            bootstrap.Clusters is null
            && bootstrap.Tests.Any(test => test.Richer.Clusters > test.Simpler.Clusters && test.PValue <= 0.05);
        return $"In {Wording.Count(bootstrap.Replicates, "bootstrap resample")}"
            + (result.ClusterSet.Agreement is null ? "" : " and the repeats")
            + $", {Grade([.. lower], words)}."
            + (wantsMore ? " A test favours one cluster more." : "");
    }

    /// <param name="words">For each of the three grades, of one cluster and of several.</param>
    private static string Grade(List<double?> overlaps, string[] words)
    {
        var grades = overlaps
            .Index()
            .Where(each => each.Item is not null)
            .GroupBy(
                each =>
                    each.Item >= ClusterSummary.Firm ? 0
                    : each.Item >= ClusterSummary.Likely ? 1
                    : 2,
                each => $"{each.Index + 1}"
            )
            .OrderBy(grade => grade.Key);
        return string.Join(
            "; ",
            grades.Select(grade =>
                grade.ToList() switch
                {
                    var all when all.Count == overlaps.Count => $"every cluster {words[2 * grade.Key]}",
                    [var one] => $"cluster {one} {words[2 * grade.Key]}",
                    var several => $"clusters {Wording.Join(several)} {words[(2 * grade.Key) + 1]}",
                }
            )
        );
    }
}
