namespace CnmGrid.Reports.Pages;

/// <summary>Shows how every cell of the grid scored.</summary>
internal static class GridCharts
{
    /// <summary>The criterion against G: a panel per family, and a line per structure.</summary>
    public static void WriteCurves(Markup page, ResultDocument result)
    {
        var label = result.Criterion.Label;
        var best = result.Best;
        var fitted = result.Grid.Where(cell => cell.Score is not null && result.IsOnWinnersScale(cell)).ToList();
        var lowest = Math.Min(best.Score, fitted.Min(cell => cell.Score!.Value));
        var structures = result.Grid.Select(cell => cell.Structure).Distinct().ToList();

        // A few structures can be so far behind that they would flatten all the rest.
        var scores = fitted.Select(cell => cell.Score!.Value - lowest).Order().ToList();
        var span = Math.Max(Math.Max(10, best.Score - lowest), Math.Min(scores[^1], 2.5 * scores[scores.Count / 2]));
        var y = new Axis($"{label} (lower is better)", lowest - (0.06 * span), lowest + (1.04 * span));
        var x = new Axis(
            $"{Voice.Of(result).Part}s, G",
            result.Grid.Min(cell => cell.Clusters) - 0.3,
            result.Grid.Max(cell => cell.Clusters) + 0.3,
            Whole: true
        );
        page.Add($"""<figure><div class="panels pairs">""");
        foreach (var family in fitted.GroupBy(cell => cell.Family))
        {
            var plot = new Plot(x, y, 460, 360, $"{label} against the number of clusters, {family.Key} family");
            foreach (var line in family.GroupBy(cell => structures.IndexOf(cell.Structure)))
            {
                var points = line.Select(cell => (X: (double)cell.Clusters, Y: cell.Score!.Value)).ToList();
                foreach (
                    var (a, b) in points
                        .Zip(points.Skip(1))
                        .Where(pair => y.Holds(pair.First.Y) || y.Holds(pair.Second.Y))
                )
                {
                    (double, double) Cut((double X, double Y) end) =>
                        y.Holds(end.Y) ? end : (a.X + ((b.X - a.X) * (y.High - a.Y) / (b.Y - a.Y)), y.High);
                    plot.Line(
                        Plot.Colour(line.Key),
                        [Cut(a), Cut(b)],
                        line.Key < 7 ? "thin dashed" : "thin",
                        structures[line.Key]
                    );
                }

                plot.Points(line.Key, points.Where(point => y.Holds(point.Y)), "marks");
            }

            if (family.Key == best.Family)
            {
                plot.Rings([(best.Clusters, best.Score)]);
            }

            page.Add($"<div><h3>{family.Key}</h3>{plot.Show($"criterion-{family.Key}")}</div>");
        }

        page.Add($"""</div><p class="legend">""");
        foreach (var (index, structure) in structures.Index())
        {
            page.Add($"<span>{Plot.Swatch(index)} {structure}</span> ");
        }

        var hidden = fitted.TrueForAll(cell => y.Holds(cell.Score!.Value))
            ? ""
            : " Models far behind lie above the chart; the grid below has them all.";
        page.Add($"</p><figcaption>The ring marks the winner.{hidden}</figcaption></figure>");
    }

    /// <summary>Each cell's distance from the winner, with a lettered note for each reason for a gap.</summary>
    public static void WriteTable(Markup page, ResultDocument result)
    {
        var reasons = result.Grid.Where(cell => cell.Reason is not null).Select(Explain).Distinct().ToList();
        var winner = result.Best.Cell;
        var isDeviance = result.Criterion.IsDeviance;
        var scale = isDeviance ? " A model within about 10 is a serious rival." : "";
        page.Add($"<p>Each figure is a model's {result.Criterion.Label} less the winner's.{scale}</p>");
        foreach (
            var family in result.Grid.GroupBy(cell =>
                cell.Transform is null or "none" ? cell.Family : $"{cell.Family}, {cell.Transform}"
            )
        )
        {
            page.Add(
                $"""<div class="scroll" tabindex="0"><table class="grid"><caption>{family.Key}</caption><tr>"""
                    + $"""<th scope="col">G</th>"""
            );
            foreach (var cell in family.DistinctBy(cell => cell.Structure))
            {
                page.Add(
                    $"""<th scope="col" """
                        + $"""title="{Narrative.Meaning(cell.Cell with { Clusters = 2 })}">{cell.Structure}</th>"""
                );
            }

            foreach (var row in family.GroupBy(cell => cell.Clusters))
            {
                page.Add($"""</tr><tr><th scope="row">{row.Key}</th>""");
                foreach (var cell in row)
                {
                    if (cell.Score - result.Best.Score is { } behind)
                    {
                        var shade = behind switch
                        {
                            _ when cell.Cell == winner && result.IsOnWinnersScale(cell) => "winner",
                            <= 10 when isDeviance => "close",
                            <= 100 when isDeviance => "near",
                            _ => "",
                        };
                        var found = cell.HeldAt is null
                            ? $"{cell.Agreed} of {cell.Starts} starts agreed"
                            : $"the fit of {cell.HeldAt}";
                        page.Add(
                            $"""<td class="{shade}" """
                                + $"""title="{found}">{behind.ToString(behind < 100 ? "0.0" : "N0", null)}</td>"""
                        );
                    }
                    else
                    {
                        page.Add(
                            $"""<td class="gap" title="{cell.Reason}">[{reasons.IndexOf(Explain(cell)) + 1}]</td>"""
                        );
                    }
                }
            }

            page.Add($"</tr></table></div>");
        }

        foreach (var (index, reason) in reasons.Index())
        {
            page.Add($"""<p class="note">[{index + 1}] {reason}.</p>""");
        }
    }

    private static string Explain(CellEntry cell) =>
        cell.Cause switch
        {
            { Collapse: not null } => $"No sound fit: {cell.Reason}",
            { LacksRows: true } => "Not tried: the model needs more rows than there are",
            _ => $"Not tried: {cell.Reason}",
        };
}
