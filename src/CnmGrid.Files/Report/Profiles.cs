using CnmGrid.Files.Results;

namespace CnmGrid.Files.Report;

/// <summary>The report's table of where each cluster lies in each column.</summary>
internal static class Profiles
{
    private const int MostColumns = 40;

    /// <summary>
    /// A cluster is marked high or low when it lies this many of the table's deviations from the table's centre.
    /// </summary>
    private const double Marked = 0.5;

    /// <summary>The columns that part the clusters most come first.</summary>
    public static void Write(Markup page, ResultDocument result)
    {
        var columns = result
            .Data.Columns.Select((name, j) => ColumnProfiles.Of(result, j))
            .OrderByDescending(column => column.Parting)
            .Take(MostColumns)
            .ToList();
        var cut =
            columns.Count < result.Data.Columns.Count
                ? $" Only the first {MostColumns} are shown; result.json has them all."
                : "";
        var spread = result.Best.Components[0].DegreesOfFreedom is null ? "standard deviation" : "scale";
        var (figures, centre) = result.Analysis is null
            ? (new Markup().Add($"Mean ± {spread}"), "mean")
            : (new Markup().Add($"Median and quartiles"), "median");
        page.Add($"<p>{figures} of each cluster's good rows. ▲ and ▼ mark a {centre} more than half a deviation ")
            .Add($"above or below that of the whole table. The columns that part the clusters most come first.{cut}")
            .Add($"""</p><div class="scroll"><table><tr><th scope="col">Column</th>""");
        RowTables.WriteHeadings(page, result, result.ClusterCount);
        foreach (var column in columns)
        {
            page.Add($"""</tr><tr><th scope="row">{Wording.Shorten(column.Name, 60)}</th>""");
            foreach (var cluster in column.Clusters)
            {
                var (shade, mark) = ((cluster.Centre - column.Centre) / column.Deviation) switch
                {
                    > Marked => ("high", "▲ "),
                    < -Marked => ("low", "▼ "),
                    _ => ("", ""),
                };
                string Show(double value) => RowTables.Beside(value, cluster.Deviation);
                var around = cluster.Quartiles is { } middle
                    ? new Markup().Add($"{Show(middle.Lower)} to {Show(middle.Upper)}")
                    : new Markup().Add($"± {Show(cluster.Deviation)}");
                page.Add($"""<td class="{shade}">{mark}{Show(cluster.Centre)} <small>{around}</small></td>""");
            }
        }

        page.Add($"</tr></table></div>");
    }
}
