namespace CnmGrid.Reports.Pages;

/// <summary>
/// Draws the clusters: a histogram for one column, every pair for up to four, and a discriminant projection beyond.
/// Columns of other kinds get a map.
/// </summary>
internal sealed class ClusterCharts(ResultDocument result, RowPicks picks, DataSet data)
{
    private readonly IReadOnlyList<ComponentEntry> _components = result.Best.Components;
    private readonly List<PickedRow> _rows = [.. picks.Sample.Concat(picks.Farthest).DistinctBy(row => row.Number)];
    private bool _clamped;

    public IReadOnlyList<Plot> Plots =>
        field ??= [.. HasMap ? [RowMap.Draw(result, _rows)] : (Plot[])[], .. HasOutlines ? Draw() : []];

    private bool IsTransformed => result.Transformation.Columns.Any(column => column is not null);

    /// <summary>In its own units, a skewed column may crowd a whole cluster into a corner.</summary>
    private bool IsProjected => result.Data.Columns.Count > (IsTransformed ? 1 : 4);

    private IEnumerable<ColumnType> Telling =>
        result.Data.Modelled.Where((_, j) => !result.ClusterSet.Idle.Contains(j));

    private bool HasMap => Telling.Any(column => column.Kind != ColumnKind.Number);

    /// <summary>Tied values would lie on top of each other.</summary>
    private bool HasOutlines =>
        !HasMap || (Telling.Any(column => column.IsNumeric) && !result.Data.Modelled.Any(column => column.IsOrdinal));

    public void Write(Markup page)
    {
        var p = result.Data.Columns.Count;
        page.Add($"""<figure><div class="{(Plots.Count > (HasMap ? 2 : 1) ? "panels pairs" : "panels")}">""");
        foreach (var (index, plot) in Plots.Index())
        {
            page.Add($"{plot.Show($"clusters-{index + 1}")}");
        }

        page.Add($"""</div><p class="legend">""");
        foreach (var (g, name) in Narrative.ClusterNames(result).Index())
        {
            page.Add($"<span>{Plot.Swatch(g < result.Clusters.Count ? g : -1)} {name}</span> ");
        }

        if (result.ClusterSet.BackgroundRows > 0 && p > 1)
        {
            page.Add($"<span>{Plot.Swatch(-1)} Background</span> ");
        }

        if (result.Outliers > 0)
        {
            page.Add(
                $"""<span><svg class="swatch" viewBox="-8 -8 16 16" aria-hidden="true"><circle class="ring" r="6"/>"""
                    + $"""</svg> Outlier</span>"""
            );
        }

        var ellipses = _components[0].DegreesOfFreedom is null
            ? "Each outline holds 95% of a cluster's ordinary rows."
            : "Each outline would hold 95% of a normal cluster of the same scale.";
        string?[] caption =
        [
            HasMap ? RowMap.Caption : null,
            !HasOutlines ? null
            : p == 1 ? "Bars count the rows, and each curve is one cluster's fitted density."
            : ellipses,
            IsProjected && HasOutlines
                ? $"{(p > 4 ? "The" : "In the last plot the")} {p} {(IsTransformed ? "transformed " : "")}columns are "
                    + $"seen along the two directions that part the clusters best, so an outlier may lie inside its outline there."
                : null,
            _rows.Count < result.Data.Rows
                ? $"The marks are a random sample of about {picks.Sample.Count:N0} rows, and the farthest ones."
                : null,
            result.ClusterSet.OutlierModel?.Piles is not null && p > 1 ? "The outlines leave piled values out." : null,
            _clamped ? "Rows beyond the axes are drawn at the edge." : null,
        ];
        page.Add($"</p><figcaption>{string.Join(' ', caption.OfType<string>())}</figcaption></figure>");
    }

    private List<Plot> Draw()
    {
        var p = result.Data.Columns.Count;
        var columns = Enumerable.Range(0, Math.Min(p, 4)).Select(j => Projection.Column(result, j)).ToArray();
        var pairs = columns
            .SelectMany((x, j) => columns.Skip(j + 1).Select(y => new[] { x, y }))
            .Where(_ => p <= 4)
            .Concat(IsProjected ? [Projection.Discriminants(result)] : [])
            .ToArray();
        return p == 1
            ? [Histogram(columns[0])]
            : [.. pairs.Select(pair => Scatter(pair[0], pair[1], pairs.Length > 1))];
    }

    /// <summary>Each cluster's components, the heaviest first.</summary>
    private IEnumerable<IGrouping<int, ComponentEntry>> Clusters() =>
        _components
            .Index()
            .OrderByDescending(c => c.Item.Weight)
            .GroupBy(c => result.ClusterSet.ClusterOf(c.Index), c => c.Item)
            .OrderBy(cluster => cluster.Key);

    private Axis AxisFor(Projection along)
    {
        var extent = _components.SelectMany(c =>
            new[] { -Outline.Radius, Outline.Radius }.Select(side =>
                along.Drawn(along.Of(c.Mean) + (side * Math.Sqrt(along.Covariance(along, c))))
            )
        );
        var values = _rows.ConvertAll(along.Drawn);
        var axis = Axis.Around(along.Title, values, [.. extent]);
        _clamped |= !values.TrueForAll(axis.Holds);
        return axis;
    }

    private Plot Scatter(Projection x, Projection y, bool small)
    {
        var plot = new Plot(
            AxisFor(x),
            AxisFor(y),
            small ? 420 : 900,
            small ? 340 : 520,
            $"The clusters by {x.Title} and {y.Title}"
        );
        (double, double) Place(PickedRow row) => (x.Drawn(row), y.Drawn(row));
        foreach (
            var members in _rows
                .GroupBy(row => row.Prediction.IsBackground ? -1 : row.Prediction.Cluster)
                .OrderBy(group => group.Key)
        )
        {
            plot.Points(members.Key, members.Select(Place), _rows.Count > 1000 ? "dots dense" : "dots");
        }

        plot.Rings(_rows.Where(row => row.Prediction.IsOutlier).Select(Place));
        foreach (var cluster in Clusters())
        {
            var parts = cluster.Select(component => FlatNormal.Of(component, x, y)).ToList();
            plot.Pieces(
                cluster.Key,
                Outline.Of(parts).Select(piece => piece.Select(point => (x.Drawn(point.X), y.Drawn(point.Y))))
            );
            plot.Label(cluster.Key, x.Drawn(parts[0].X), y.Drawn(parts[0].Y));
        }

        return plot;
    }

    private Plot Histogram(Projection column)
    {
        var axis = AxisFor(column);

        // On rounded data a bar spans a whole number of steps, or some bars would catch more values than others.
        var gap = ColumnScale.Of([.. _rows.Select(row => row.Values[0])]).Gap;
        var width = (axis.High - axis.Low) / Math.Clamp(2 * Math.Sqrt(data.Rows), 10, 80);
        width = gap > width / 20 ? Math.Max(1, Math.Round(width / gap)) * gap : width;
        var start = _rows[0].Values[0] - (gap / 2) - (Math.Ceiling((_rows[0].Values[0] - axis.Low) / width) * width);
        var counts = new double[(int)((axis.High - start) / width) + 1];
        foreach (var i in Enumerable.Range(0, data.Rows).Where(i => !double.IsNaN(data.Column(0)[i])))
        {
            counts[(int)Math.Clamp((data.Column(0)[i] - start) / width, 0, counts.Length - 1)] += data.WeightOf(i);
        }

        var curves = Clusters()
            .Select(cluster =>
            {
                var weight = cluster.Sum(c => c.Weight);
                var alone = new Mixture(
                    cluster.Select(c => c.ToComponent() with { Weight = c.Weight / weight }),
                    noise: null,
                    result.Transformation
                );
                var nearPeaks = cluster.SelectMany(c =>
                    Enumerable
                        .Range(-20, 41)
                        .Select(i => column.Drawn(c.Mean[0] + (i * Math.Sqrt(c.Covariance[0][0]) / 5)))
                );
                return Enumerable
                    .Range(0, 121)
                    .Select(i => axis.Low + (i * (axis.High - axis.Low) / 120))
                    .Concat(nearPeaks)
                    .Where(v => axis.Holds(v) && Math.Abs(v) < Limits.Magnitude)
                    .Order()
                    .Select(v => (X: v, Y: data.Mass * width * weight * PortableMath.Exp(alone.LogDensity([v]))))
                    .ToArray();
            })
            .ToArray();

        var top =
            1.08
            * Math.Clamp(curves.SelectMany(curve => curve).Max(point => point.Y), counts.Max(), 2.0 * counts.Max());
        var plot = new Plot(
            axis,
            new Axis("Rows", -0.06 * top, top, Whole: true),
            900,
            420,
            $"Histogram of {column.Title} with the clusters' densities"
        );
        foreach (var (bar, count) in counts.Index().Where(bar => bar.Item > 0))
        {
            double left = plot.X(start + (bar * width));
            double right = plot.X(start + ((bar + 1) * width));
            plot.Marks.Add(
                $"""<rect class="bar" x="{left}" y="{plot.Y(count)}" width="{right - left}" """
                    + $"""height="{plot.Y(0) - plot.Y(count)}"/>"""
            );
        }

        for (var cluster = 0; cluster < curves.Length; cluster++)
        {
            plot.Line(Plot.Colour(cluster), curves[cluster], title: $"Cluster {cluster + 1}");
            var members = _rows.Where(row => row.Prediction.Cluster == cluster);
            plot.Points(cluster, members.Select(row => (row.Values[0], -0.03 * top)), "dots");
        }

        plot.Rings(_rows.Where(row => row.Prediction.IsOutlier).Select(row => (row.Values[0], -0.03 * top)));
        return plot;
    }
}
