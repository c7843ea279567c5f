using CnmGrid.Mixtures.Families;

namespace CnmGrid.Files.Results;

internal sealed record TextTable(string Caption, string[] Headings, List<string[]> Rows);

/// <summary>A bootstrap in tables, the same on the terminal and in the report.</summary>
internal static class BootstrapTables
{
    private const int MostColumns = 40;

    public static string Lead(BootstrapEntry bootstrap) =>
        $"Of {bootstrap.Replicates:N0} bootstrap replicates, "
        + $"{(bootstrap.Failed == 0 ? "none" : $"{bootstrap.Failed:N0}")} failed. "
        + "Stability is a cluster's mean overlap with its match, from 0 to 1.";

    public static IEnumerable<TextTable> Tables(ResultDocument result, BootstrapEntry bootstrap)
    {
        (string Name, Func<Component, double?> Value)[] parameters =
        [
            ("Weight", c => c.Weight),
            .. NamedParameter.All.Select(parameter => (parameter.Heading, parameter.Value)),
            .. result
                .Data.Columns.Take(MostColumns)
                .Select(
                    (name, j) => ($"Mean of {Wording.Shorten(name, 30)}", (Func<Component, double?>)(c => c.Mean[j]))
                ),
        ];
        var intervals = parameters.Select(parameter =>
            (string[])
                [
                    parameter.Name,
                    .. bootstrap.Components.Select(c =>
                        (parameter.Value(c.Lower), parameter.Value(c.Upper)) is ({ } low, { } high)
                            ? $"{Wording.Number(low)} to {Wording.Number(high)}"
                            : ""
                    ),
                ]
        );
        TextTable[] tables =
        [
            new(
                "Stability and 95% intervals; result.json also has those of the covariances",
                ["Figure", .. Narrative.ClusterNames(result.Best).Take(bootstrap.Components.Count)],
                [
                    .. intervals
                        .Prepend(["Stability", .. bootstrap.Components.Select(c => $"{c.Stability:F2}")])
                        .Where(row => row[1..].Any(cell => cell != "")),
                ]
            ),
            new(
                $"How often each number of clusters wins{(result.Criterion.NeedsLabels ? " by BIC" : "")}; "
                    + "repeated rows favour more of them",
                ["Clusters", "Wins", "No sound fit"],
                [.. bootstrap.Wins.Select(g => new[] { $"{g.Clusters}", $"{g.Wins:N0}", $"{g.Failed:N0}" })]
            ),
            new(
                "Likelihood-ratio tests; a small p-value favours the richer model",
                ["Simpler", "Richer", "Statistic", "p-value", "Failed"],
                [
                    .. bootstrap.Tests.Select(test =>
                        new[]
                        {
                            $"{test.Simpler}",
                            $"{test.Richer}",
                            $"{test.Statistic:F2}",
                            $"{test.PValue:F4}",
                            $"{test.Failed:N0}",
                        }
                    ),
                ]
            ),
        ];
        return tables.Where(table => table.Rows.Count > 0);
    }
}
