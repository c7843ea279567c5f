namespace CnmGrid.Reports.Pages;

/// <summary>How the clusters fall across the categories and angles.</summary>
internal static class LevelCharts
{
    private const int MostPlotted = 8;
    private const int MostColumns = 40;

    /// <summary>The commonest levels of a category are drawn. A yes/no column needs only one.</summary>
    private const int MostLevels = 4;

    /// <summary>A cell of the table names this many of a cluster's levels.</summary>
    private const int MostNamed = 3;

    public static void WritePlot(Markup page, ResultDocument result)
    {
        var lines = (
            from column in IColumnProfile.Telling(result).OfType<LevelProfile>().Take(MostPlotted)
            let levels = Enumerable.Range(0, column.Usual.Length)
            from level in column.Usual.Length == 2
                ? [1]
                : levels.OrderByDescending(level => column.Usual[level]).Take(MostLevels)
            select (Column: column, Level: level)
        )
            .Reverse()
            .ToList();
        if (lines.Count == 0)
        {
            return;
        }

        var clusters = result.Clusters.Count;
        var plot = new Plot(
            new Axis("Share of the cluster's rows, in %", -3, 103),
            new Axis("", -0.6, lines.Count - 0.4)
            {
                Labels = lines.ConvertAll(line =>
                    $"{Wording.Shorten(line.Column.Name, 18)}: {Wording.Shorten(line.Column.Level(line.Level), 14)}"
                ),
            },
            600,
            60 + (lines.Count * Math.Clamp(6 * clusters, 22, 80)),
            "The share of each level in each cluster"
        );
        for (var k = 0; k < clusters; k++)
        {
            var (cluster, shift) = (k, ProfileCharts.Shift(k, clusters));
            var ends = lines
                .Select((line, j) => (X: 100 * line.Column.Shares[cluster][line.Level], Y: j + shift))
                .ToList();
            plot.Pieces(k, ends.Select(end => new[] { (0, end.Y), end }));
            plot.Points(k, ends, "marks");
        }

        page.Add(
            $"""<figure class="narrow">{plot.Show("levels")}<figcaption>Each line is the share of a cluster's rows that have that level.</figcaption></figure>"""
        );
    }

    public static void WriteTable(Markup page, ResultDocument result)
    {
        var columns = IColumnProfile
            .Telling(result)
            .Where(column => column is not ColumnProfile)
            .Take(MostColumns)
            .ToList();
        string Cell(IColumnProfile column, int k) =>
            column is LevelProfile levels
                ? string.Join(
                    ", ",
                    levels
                        .Ranked(k)
                        .Where(level => levels.Shares[k][level] >= 0.005)
                        .Take(MostNamed)
                        .Select(level => $"{levels.Level(level)} {Wording.Percent(levels.Shares[k][level])}")
                )
                : ((AngleProfile)column).Describe(k);
        if (columns.Count > 0)
        {
            var rows = columns.ConvertAll(column =>
                (string[])[Wording.Shorten(column.Name, 60), .. result.Clusters.Select((_, k) => Cell(column, k))]
            );
            RowTables.WritePlain(
                page,
                new TextTable(
                    "The commonest levels, and any directions, of each cluster's ordinary rows",
                    ["Column", .. Narrative.ClusterNames(result)],
                    rows
                )
            );
        }
    }
}
