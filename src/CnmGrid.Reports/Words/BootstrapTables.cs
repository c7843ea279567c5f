using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Resampling;

namespace CnmGrid.Reports.Words;

internal sealed record TextTable(string Caption, string[] Headings, List<string[]> Rows);

/// <summary>A bootstrap in tables, the same on the terminal and in the report.</summary>
internal static class BootstrapTables
{
    /// <summary>A longer table would not be read. result.json has every column.</summary>
    private const int MostColumns = 40;

    public static string Lead(BootstrapEntry bootstrap)
    {
        var failed = bootstrap.Failed == 0 ? "none" : $"{bootstrap.Failed:N0}";
        return $"Of {bootstrap.Replicates:N0} bootstrap replicates, {failed} failed. "
            + "Stability is a cluster's mean overlap with its match, from 0 to 1.";
    }

    public static IEnumerable<TextTable> Tables(ResultDocument result, BootstrapEntry bootstrap)
    {
        var parts = $"{Voice.Of(result).Part}s";
        var criterion = result.Criterion.NeedsLabels ? " by BIC" : "";
        var wins = bootstrap.Wins.Select(g => new[] { $"{g.Clusters}", $"{g.Wins:N0}", $"{g.Failed:N0}" });
        var tests = bootstrap.Tests.Select(test =>
            new[]
            {
                $"{test.Simpler}",
                $"{test.Richer}",
                $"{test.Statistic:F2}",
                $"{test.PValue:F4}",
                $"{test.Failed:N0}",
            }
        );
        TextTable[] tables =
        [
            bootstrap.Clusters is { } clusters
                ? OfClusters(result, clusters)
                : OfComponents(result, bootstrap.Components),
            new(
                $"How often each number of {parts.ToLowerInvariant()} wins{criterion}; "
                    + "repeated rows favour more of them",
                [parts, "Wins", "No sound fit"],
                [.. wins]
            ),
            new(
                "Likelihood-ratio tests; a small p-value favours the richer model",
                ["Simpler", "Richer", "Statistic", "p-value", "Failed"],
                [.. tests]
            ),
        ];
        return tables.Where(table => table.Rows.Count > 0);
    }

    private static TextTable OfComponents(ResultDocument result, IReadOnlyList<IntervalEntry> components)
    {
        string[] Row(string name, Func<Component, double?> value) =>
            [
                name,
                .. components.Select(c =>
                    (value(c.Lower), value(c.Upper)) is ({ } low, { } high) ? Show(new Ends(low, high)) : ""
                ),
            ];
        string[][] rows =
        [
            ["Stability", .. components.Select(c => $"{c.Stability:F2}")],
            Row("Weight", c => c.Weight),
            .. NamedParameter.All.Select(parameter => Row(parameter.Heading, parameter.Value)),
            .. Columns(result)
                .Select(
                    (name, j) =>
                        Row($"Mean of {name}", c =>
                            result.Transformation.Scales.ElementAtOrDefault(j)?.Invert(c.Mean[j]) ?? c.Mean[j]
                        )
                ),
            .. Levels(result).Select(each => Row(each.Name, c => c.Shares![each.Category][each.Level])),
            .. result
                .Data.Modelled.Where(column => column.Period is not null)
                .Select(
                    (angle, j) => Row($"Direction of {Wording.Shorten(angle.Name, 30)}", c => c.Angles![j].Direction)
                ),
        ];
        return Table(
            "Stability and 95% intervals; result.json also has those of the covariances",
            result,
            components.Count,
            rows
        );
    }

    private static TextTable OfClusters(ResultDocument result, IReadOnlyList<ClusterInterval> clusters)
    {
        string[][] rows =
        [
            ["Stability", .. clusters.Select(c => $"{c.Stability:F2}")],
            ["Weight", .. clusters.Select(c => Show(c.Weight))],
            .. Columns(result)
                .Select((name, j) => (string[])[$"Centre of {name}", .. clusters.Select(c => Show(c.Centre[j]))]),
            .. Levels(result)
                .Select(each =>
                    (string[])[each.Name, .. clusters.Select(c => Show(c.Shares![each.Category][each.Level]))]
                ),
        ];
        return Table(
            "Stability and 95% intervals, given the transformation and the joins",
            result,
            clusters.Count,
            rows
        );
    }

    private static TextTable Table(string caption, ResultDocument result, int clusters, string[][] rows) =>
        new(
            caption,
            ["Figure", .. Narrative.ClusterNames(result).Take(clusters)],
            [.. rows.Where(row => row[1..].Any(cell => cell != ""))]
        );

    private static IEnumerable<string> Columns(ResultDocument result) =>
        result.Data.Columns.Take(MostColumns).Select(name => Wording.Shorten(name, 30));

    /// <summary>The levels that are the commonest in some cluster.</summary>
    private static IEnumerable<(string Name, int Category, int Level)> Levels(ResultDocument result) =>
        (
            from column in result.Data.Modelled.Index()
            where column.Item.Kind == ColumnKind.Category && !result.ClusterSet.Idle.Contains(column.Index)
            let profile = (LevelProfile)IColumnProfile.Of(result, column.Index)
            from level in result.Clusters.Select((_, k) => profile.Ranked(k).First()).Distinct()
            select (
                $"Share of {Wording.Shorten(profile.Name, 30)} {profile.Level(level)}",
                column.Index - result.Data.Columns.Count,
                level
            )
        ).Take(MostColumns);

    private static string Show(Ends ends) => $"{Wording.Number(ends.Lower)} to {Wording.Number(ends.Upper)}";
}
