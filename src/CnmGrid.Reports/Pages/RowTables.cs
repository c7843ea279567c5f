namespace CnmGrid.Reports.Pages;

/// <summary>The report's tables of clusters and rows.</summary>
internal static class RowTables
{
    public static void WritePlain(Markup page, TextTable table)
    {
        page.Add($"<p>{table.Caption}.</p>").OpenTable(table.Headings.Length <= 4 ? "wraps" : "");
        Array.ForEach(table.Headings, heading => page.Add($"""<th scope="col">{heading}</th>"""));
        foreach (var row in table.Rows)
        {
            page.Add($"""</tr><tr><th scope="row">{row[0]}</th>""");
            Array.ForEach(row[1..], cell => page.Add($"<td>{cell}</td>"));
        }

        page.Add($"</tr></table></div>");
    }

    public static void WriteFarthestRows(Markup page, IEnumerable<FarthestRow> rows)
    {
        page.Add($"""<ul class="oddities">""");
        foreach (var row in rows)
        {
            page.Add(
                $"<li><b>Row {row.Row}{(row.Name.Length > 0 ? $" ({row.Name})" : "")}</b>, nearest to "
                    + $"{Plot.Swatch(row.Cluster - 1)} cluster {row.Cluster}: {row.Unusual}.</li>"
            );
        }

        page.Add(
            $"""</ul><p class="note">An expected value takes the row's other columns into account. """
                + $"""rows.csv has every row.</p>"""
        );
    }

    public static void WriteSureness(Markup page, ResultDocument result, RowTallies tallies)
    {
        var bands = Array.ConvertAll(RowTallies.Bands, Wording.Percent);
        var rows = Narrative
            .ClusterNames(result)
            .Zip(tallies.Sureness, (name, counts) => (string[])[name, .. counts.Select(count => $"{count:N0}")]);
        WritePlain(
            page,
            new TextTable(
                "The rows of each cluster, by the probability that they belong there",
                ["Cluster", $"{bands[0]} or more", $"{bands[1]} to {bands[0]}", $"Under {bands[1]}"],
                [.. rows]
            )
        );
    }

    /// <summary>
    /// Each cluster's commonest values, which fits a phone however many values and clusters there are.
    /// </summary>
    public static void WriteCrossTable(Markup page, ResultDocument result, CrossTable table)
    {
        string Shares(int k)
        {
            double rows = table.Counts!.Values.Sum(line => line[k]);
            var values = table
                .Counts.Where(value => value.Value[k] > 0)
                .OrderByDescending(value => value.Value[k])
                .ThenBy(value => value.Key, StringComparer.Ordinal);
            return Wording.Join(
                [
                    .. values.Select(value =>
                        $"{(value.Key.Length > 0 ? Wording.Shorten(value.Key, 40) : "blank")} "
                        + $"{Wording.Percent(value.Value[k] / rows)}"
                    ),
                ],
                most: 4
            );
        }

        page.Add($"<h3>{Wording.Shorten(table.Name, 60)}: a link of {table.Link:0.00}</h3>")
            .Add($"""<ul class="clusters">""");
        foreach (var (k, name) in Narrative.ClusterNames(result).Index())
        {
            page.Add($"<li>{Plot.Swatch(k < result.Clusters.Count ? k : -1)} <b>{name}</b>: {Shares(k)}</li>");
        }

        page.Add($"</ul>");
    }

    public static void WriteAgreement(Markup page, Agreement truth, ResultDocument result)
    {
        page.Add(
                $"<p>{Wording.Count(truth.Misallocated, "row")} misallocated; "
                    + $"adjusted Rand index {truth.AdjustedRandIndex:0.000}.</p>"
            )
            .OpenTable()
            .Add($"""<th scope="col">{Wording.Shorten(truth.Column, 60)}</th>""");
        WriteHeadings(page, result, int.MaxValue);
        foreach (var (name, counts) in truth.Classes.Zip(truth.Confusion).Take(100))
        {
            page.Add($"""</tr><tr><th scope="row">{Wording.Shorten(name, 60)}</th>""");
            foreach (var count in counts)
            {
                page.Add($"<td>{count:N0}</td>");
            }
        }

        page.Add($"</tr></table></div>");
    }

    public static void WriteHeadings(Markup page, ResultDocument result, int most)
    {
        foreach (var (g, name) in Narrative.ClusterNames(result).Take(most).Index())
        {
            page.Add($"""<th scope="col">{Plot.Swatch(g < result.Clusters.Count ? g : -1)} {name}</th>""");
        }
    }

    /// <summary>A value to the precision that its deviation warrants.</summary>
    public static string Beside(double value, double deviation)
    {
        if (!(deviation > 0))
        {
            return Wording.Number(value);
        }

        var decimals = Math.Max(0, 1 - (int)Math.Floor(Math.Log10(deviation)));
        return decimals > 8 || Math.Abs(value) >= 1e12
            ? Wording.Number(value)
            : value.ToString($"N{decimals}", System.Globalization.CultureInfo.InvariantCulture);
    }
}
