namespace CnmGrid.Reports.Pages;

/// <summary>Where each cluster lies in each column, and how much each column matters.</summary>
internal static class ProfileCharts
{
    private const int MostColumns = 40;
    private const int MostPlotted = 15;

    /// <summary>
    /// The plot's lines for the clusters of one column lie within this share of the space between two columns.
    /// </summary>
    private const double Band = 0.6;

    /// <summary>How far above a column's place a cluster's line is drawn.</summary>
    public static double Shift(int cluster, int clusters) => Band * (0.5 - ((cluster + 0.5) / clusters));

    public static void WritePlot(Markup page, ResultDocument result)
    {
        var columns = IColumnProfile.Telling(result).OfType<ColumnProfile>().Take(MostPlotted).Reverse().ToList();
        if (columns.Count == 0)
        {
            return;
        }

        (double Low, double High) Middle(ColumnProfile column, ClusterProfile cluster) =>
            (
                column.Standard(
                    cluster.Quartiles?.Lower ?? cluster.Centre - (ColumnProfile.Quartile * cluster.Deviation)
                ),
                column.Standard(
                    cluster.Quartiles?.Upper ?? cluster.Centre + (ColumnProfile.Quartile * cluster.Deviation)
                )
            );
        var ends = columns.SelectMany(column => column.Clusters.Select(cluster => Middle(column, cluster))).ToList();

        // A wide cluster's line may be cut short, but every centre is in its place.
        var extent = Math.Max(
            5,
            columns.Max(column => column.Clusters.Max(cluster => 1.1 * Math.Abs(column.Standard(cluster.Centre))))
        );
        var plot = new Plot(
            new Axis(
                "Deviations from the table's centre",
                Math.Max(-extent, ends.Min(end => end.Low)) - 0.2,
                Math.Min(extent, ends.Max(end => end.High)) + 0.2
            ),
            new Axis("", -0.6, columns.Count - 0.4)
            {
                Labels = columns.ConvertAll(column => Wording.Shorten(column.Name, 17)),
            },
            500,
            60 + (columns.Count * Math.Clamp(8 * result.Clusters.Count, 30, 110)),
            "Where each cluster lies in each column"
        );
        for (var k = 0; k < result.Clusters.Count; k++)
        {
            var shift = Shift(k, result.Clusters.Count);
            var cluster = k;
            var ranges = columns.Select(
                (column, j) =>
                    Middle(column, column.Clusters[cluster]) is var (low, high)
                        ? new[] { (Math.Max(low, -extent), j + shift), (Math.Min(high, extent), j + shift) }
                        : []
            );
            plot.Pieces(k, ranges);
            plot.Points(k, columns.Select((column, j) => (column.Offset(cluster), j + shift)), "marks");
        }

        page.Add(
            $"""<figure class="narrow">{plot.Show("profiles")}<figcaption>Each mark is a cluster's centre, and its """
                + $"""line spans the middle half of its rows.</figcaption></figure>"""
        );
    }

    /// <summary>For a table with more columns than the plot has room for.</summary>
    public static void WriteHeatMap(Markup page, ResultDocument result)
    {
        var columns = IColumnProfile.Telling(result).OfType<ColumnProfile>().Take(MostColumns).ToList();
        if (columns.Count <= MostPlotted)
        {
            return;
        }

        page.AddStyle("heat.css")
            .Add($"<p>The {columns.Count} columns that part the clusters best. Each cell is a cluster's centre, in ")
            .Add($"deviations above or below the table's.</p>")
            .OpenTable("heat")
            .Add($"""<th scope="col">Column</th>""");
        RowTables.WriteHeadings(page, result, result.Clusters.Count);

        // Columns that peak in one cluster stand together, which shows its block.
        foreach (
            var column in columns.OrderBy(column => Enumerable.Range(0, column.Clusters.Count).MaxBy(column.Offset))
        )
        {
            page.Add($"""</tr><tr><th scope="row">{Wording.Shorten(column.Name, 30)}</th>""");
            foreach (var offset in column.Clusters.Select((_, k) => column.Offset(k)))
            {
                var shade =
                    $"{(offset > 0 ? "213 94 0" : "0 114 178")} / {Math.Min(60, (int)(30 * Math.Abs(offset)))}%";
                page.Add($"""<td style="background:rgb({shade})">{offset:+0.0;−0.0;0.0}</td>""");
            }
        }

        page.Add($"</tr></table></div>");
    }

    public static void WriteScores(Markup page, ResultDocument result)
    {
        page.Add(
                $"<p>A column's score is the share of its variation that lies between the clusters. "
                    + $"Near 0, the clusters have much the same centre there.</p>"
            )
            .OpenTable("wraps")
            .Add($"""<th scope="col">Column</th><th scope="col">Score</th>""");
        foreach (var column in IColumnProfile.Telling(result).Take(MostColumns))
        {
            page.Add($"""</tr><tr><th scope="row">{Wording.Shorten(column.Name, 60)}</th>""")
                .Add(
                    $"""<td><span class="meter"><span style="width:{100 * column.Parting}%"></span>"""
                        + $"""</span>{column.Parting:0.00}</td>"""
                );
        }

        page.Add($"</tr></table></div>");
    }

    public static void WriteTable(Markup page, ResultDocument result)
    {
        var columns = ColumnProfile.All(result).Take(MostColumns).ToList();
        if (columns.Count == 0)
        {
            return;
        }

        var cut =
            columns.Count < result.Data.Columns.Count
                ? $" Only the first {MostColumns} columns are shown; result.json has them all."
                : "";
        var spread = result.Best.Components[0].DegreesOfFreedom is null ? "standard deviation" : "scale";
        page.Add(
                $"<p>{(result.Clusters[0].Profile is [] ? $"Mean ± {spread}" : "Median and quartiles")} of each "
                    + $"cluster's ordinary rows. "
            )
            .Add($"▲ and ▼ mark one that is more than half a deviation above or below the whole table's.{cut}</p>")
            .OpenTable()
            .Add($"""<th scope="col">Column</th>""");
        RowTables.WriteHeadings(page, result, result.Clusters.Count);
        foreach (var column in columns)
        {
            page.Add($"""</tr><tr><th scope="row">{Wording.Shorten(column.Name, 60)}</th>""");
            foreach (var (k, cluster) in column.Clusters.Index())
            {
                var (shade, mark) = column.Offset(k) switch
                {
                    > ColumnProfile.Marked => ("high", "▲ "),
                    < -ColumnProfile.Marked => ("low", "▼ "),
                    _ => ("", ""),
                };
                string Show(double value) =>
                    column.Type.IsOrdinal ? column.Show(value) : RowTables.Beside(value, cluster.Deviation);
                var around = cluster.Quartiles is { } middle
                    ? $"{Show(middle.Lower)} to {Show(middle.Upper)}"
                    : $"± {Show(cluster.Deviation)}";
                page.Add($"""<td class="{shade}">{mark}{Show(cluster.Centre)} <small>{around}</small></td>""");
            }
        }

        page.Add($"</tr></table></div>");
    }
}
