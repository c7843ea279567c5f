using System.Text;

namespace CnmGrid.Reports.Pages;

/// <summary>Drift as one page, with the shares of the fitted rows and of the new ones side by side.</summary>
internal static class DriftPage
{
    private const int MostColumns = 12;
    private const int MostBins = 20;

    public static byte[] Of(Drift drift)
    {
        var page = new Markup();
        ReportPage.WriteHead(page, "Drift");
        page.AddStyle("drift.css");
        page.Add($"<h1>{drift.Sentences[0]}</h1>");
        ReportPage.WriteList(page, "", "What changed", [.. drift.Sentences.Skip(1)]);
        page.Add(
            $"""<p class="note">In each pair of bars, the grey one is of the fitted rows and the coloured one of the new.</p>"""
        );
        if (drift.Clusters is { } clusters)
        {
            WriteBars(page, "The clusters", clusters, [.. clusters.After.Select((_, k) => $"Cluster {k + 1}")]);
        }

        foreach (var column in drift.Columns.Take(MostColumns))
        {
            WriteBars(page, Wording.Shorten(column.Name, 60), column.Values, column.Bins);
        }

        return Encoding.UTF8.GetBytes(page.Add($"</main></body></html>\n").ToString());
    }

    private static void WriteBars(Markup page, string title, Departure shift, IReadOnlyList<string> names)
    {
        var scale = 100 / Math.Max(shift.Before.Concat(shift.After).Max(), 1e-9);
        page.Add($"<h2>{title}: {(shift.Drifted ? "changed" : "no change that matters")}</h2>")
            .OpenTable("drift")
            .Add(
                $"""<th scope="col">Values</th><th scope="col">Before</th><th scope="col">Now</th><th scope="col">Shares</th>"""
            );
        foreach (
            var bin in Enumerable
                .Range(0, names.Count)
                .OrderByDescending(bin => shift.Before[bin] + shift.After[bin])
                .Take(MostBins)
                .Order()
        )
        {
            var (before, after) = (shift.Before[bin], shift.After[bin]);
            page.Add(
                    $"""</tr><tr><th scope="row">{Wording.Shorten(names[bin], 40)}</th><td>{Wording.Percent(before)}</td><td>{Wording.Percent(after)}</td>"""
                )
                .Add(
                    $"""<td><i style="width:{scale * before}%"></i><i class="{(shift.Drifted ? "moved" : "new")}" style="width:{scale * after}%"></i></td>"""
                );
        }

        page.Add($"</tr></table></div>");
    }
}
