using CnmGrid.Mixtures.Families;

namespace CnmGrid.Reports.Words;

/// <summary>A result in words, the same on the terminal and in the report.</summary>
internal static class Narrative
{
    /// <summary>Each cluster's name, and then the noise's if there is any.</summary>
    public static List<string> ClusterNames(ResultDocument result)
    {
        var names = result.Clusters.Select(
            (cluster, k) => cluster.Label is { } label ? Wording.Shorten(label, 30) : $"Cluster {k + 1}"
        );
        return [.. result.ClusterSet.NoiseRows is null ? names : names.Append("Noise")];
    }

    /// <summary>What was done beyond fitting the winning model.</summary>
    public static IEnumerable<string> Method(ResultDocument result)
    {
        if (result.Clusters.Count < result.Best.Clusters)
        {
            yield return $"Its {result.Best.Clusters} components were joined into "
                + $"{Wording.Count(result.Clusters.Count, "cluster")}.";
        }

        if (result.ClusterSet.NaturalClusters is not null)
        {
            yield return "It describes segments that k-means cut. The search's own best model judges the outliers.";
        }
        else if (result is { IsChosen: true, ClusterSet: { Agreement: not null, IsKept: not true } })
        {
            yield return "Other models have a better score, but agree less with the repeats.";
        }

        var curved = result.Data.Columns.Zip(result.Transformation.Columns).Where(column => column.Second is not null);
        foreach (
            var group in curved
                .GroupBy(column => column.Second!.Power, column => column.First)
                .OrderBy(group => group.Key)
        )
        {
            yield return $"It models the {Curve(group.Key)} of {Wording.List(group, most: 5)}.";
        }

        if (result.Best.Scales is not null)
        {
            yield return "Its counts and ratings were fitted with each tie spread over its interval.";
        }

        if (result.ClusterSet.SetAside.Count is > 0 and var setAside)
        {
            yield return "It was fitted without the "
                + $"{(setAside == 1 ? "farthest row" : $"{setAside:N0} farthest rows")}.";
        }

        if (result.ClusterSet.OutlierModel?.Test is not null)
        {
            yield return "A clean table of this kind has at most a "
                + $"{Wording.Number(100 * result.Options.ToOptions().OutlierRate)}% chance of any outlier.";
        }
    }

    private static string Curve(double power) =>
        power switch
        {
            0 => "logarithm",
            0.5 => "square root",
            2 => "square",
            -1 => "reciprocal",
            -0.5 => "reciprocal square root",
            _ => $"power {Wording.Number(power)}",
        };

    /// <summary>
    /// A row for each component, and for any noise, under the headings that the winner's family has figures for.
    /// </summary>
    public static (string[] Headings, List<string[]> Rows) ComponentTable(ResultDocument result)
    {
        var best = result.Best;
        (string Heading, Func<ComponentEntry, string?> Cell, string Noise)[] all =
        [
            ("Label", c => best.Components[0].Label is null ? null : Wording.Shorten(c.Label ?? "", 30), "noise"),
            ("Rows", c => $"{c.Rows:N0}", $"{best.NoiseRows:N0}"),
            ("Weight", c => $"{c.Weight:F3}", $"{best.Noise?.Weight:F3}"),
            (
                "Outliers",
                c => NamedParameter.All.Any(parameter => Show(parameter, c) is not null) ? $"{c.Outliers:N0}" : null,
                ""
            ),
            .. NamedParameter.All.Select(parameter =>
                (parameter.Heading, (Func<ComponentEntry, string?>)(c => Show(parameter, c)), "")
            ),
        ];
        var shown = all.Where(column => best.Components.Any(c => column.Cell(c) is not null)).ToList();
        var rows = best.Components.Select(
            (c, g) => (string[])[$"{g + 1}", .. shown.Select(column => column.Cell(c) ?? "")]
        );
        return (
            [Voice.Of(result).Part, .. shown.Select(column => column.Heading)],
            [.. best.Noise is null ? rows : rows.Append(["0 (noise)", .. shown.Select(column => column.Noise)])]
        );
    }

    private static string? Show(NamedParameter parameter, ComponentEntry cluster) =>
        parameter.Value(cluster.ToComponent()) switch
        {
            null => null,
            { } share when parameter.IsShare => $"{share:F3}",
            { } value => Wording.Number(value),
        };

    /// <summary>What the letters of the winner's structure mean.</summary>
    public static string Meaning(ResultDocument result) =>
        result.Data.Columns.Select((_, j) => j).Except(result.ClusterSet.Idle).Any()
            ? Meaning(result.Best.Cell)
            : "categories and angles alone, with no covariance";

    /// <summary>What a structure's letters mean.</summary>
    public static string Meaning(Cell cell)
    {
        var structure = cell.Structure;
        if (structure.IsFactored)
        {
            return structure switch
            {
                Structure.CCU => "factor analysers with equal loadings and noise",
                Structure.UCU => "factor analysers with their own loadings and equal noise",
                _ => "factor analysers with their own loadings and noise",
            };
        }

        if (structure >= Structure.E)
        {
            if (cell.Clusters == 1)
            {
                return "one variance";
            }

            return structure == Structure.E ? "equal variances" : "a variance for each cluster";
        }

        var form = structure switch
        {
            { Shape: Freedom.Identity } => "spherical",
            { IsDiagonal: true } => "axis-aligned",
            _ => "ellipsoidal",
        };
        (string Name, Freedom Freedom)[] parts =
        [
            ("volume", structure.Volume),
            ("shape", structure.Shape),
            ("orientation", structure.Orientation),
        ];
        string? Group(Freedom freedom, string word) =>
            parts.Where(part => part.Freedom == freedom).Select(part => part.Name).ToList() is { Count: > 0 } names
                ? $"{word} {Wording.Join(names)}"
                : null;
        return cell.Clusters == 1
            ? form
            : string.Join(
                "; ",
                new[] { form, Group(Freedom.Equal, "equal"), Group(Freedom.Variable, "varying") }.OfType<string>()
            );
    }
}
