using CnmGrid.Mixtures.Families;

namespace CnmGrid.Files.Results;

/// <summary>A result in words, the same on the terminal and in the report.</summary>
internal static class Narrative
{
    public static string Answer(ResultDocument result)
    {
        if (result.Analysis is { } analysis)
        {
            return AnalysisWords.Answer(result, analysis);
        }
        var best = result.Best;
        var data = result.Data;
        var cannotFlag = best.Cell.Rules.IsPlain && result.Options.ToOptions().Families is [_];
        var none = cannotFlag ? "under a model that flags no outliers" : "with no outliers";
        var outliers = best.Outliers > 0 ? $"with {Wording.Count(best.Outliers, "outlier")}" : none;
        return $"The {Wording.Count(data.Rows, "row")} of {Wording.Count(data.Columns.Count, "column")} form "
            + $"{Wording.Count(best.Clusters, "cluster")}, {outliers}.";
    }

    /// <summary>Each cluster's name, and then the noise's if there is any.</summary>
    public static List<string> ClusterNames(ResultDocument result)
    {
        var names = Labels(result)
            .Select((label, g) => label is null ? $"Cluster {g + 1}" : Wording.Shorten(label, 30));
        return [.. result is { Analysis: null, Best.Noise: not null } ? names.Append("Noise") : names];
    }

    /// <summary>Each cluster's class, or null.</summary>
    public static IEnumerable<string?> Labels(ResultDocument result) =>
        result.Analysis?.Clusters.Select(c => c.Label) ?? result.Best.Components.Select(c => c.Label);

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
            [result.Analysis is null ? "Cluster" : "Component", .. shown.Select(column => column.Heading)],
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

    /// <summary>What a structure's letters mean.</summary>
    public static string Meaning(Cell cell)
    {
        var structure = cell.Structure;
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
