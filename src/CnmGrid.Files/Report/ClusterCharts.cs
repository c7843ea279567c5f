using CnmGrid.Files.Results;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Files.Report;

/// <summary>
/// Draws the clusters: a histogram for one column, every pair for up to four, and a discriminant projection beyond.
/// </summary>
internal sealed class ClusterCharts(ResultDocument result, RowPicks picks, DataSet data)
{
    /// <summary>The radius that holds 95% of a normal distribution in a plane.</summary>
    private const double Radius = 2.4477;

    private readonly IReadOnlyList<ComponentEntry> _components = result.Best.Components;
    private readonly List<PickedRow> _rows = [.. picks.Sample.Concat(picks.Farthest).DistinctBy(row => row.Number)];
    private bool _clamped;

    public void Write(Markup page)
    {
        var p = result.Data.Columns.Count;
        var columns = Enumerable.Range(0, Math.Min(p, 4)).Select(j => Projection.Column(result, j)).ToArray();
        var pairs =
            p > 4
                ? [Projection.Discriminants(result)]
                : columns.SelectMany((x, j) => columns.Skip(j + 1).Select(y => new[] { x, y })).ToArray();
        page.Add($"""<figure><div class="{(pairs.Length > 1 ? "panels pairs" : "panels")}">""");
        foreach (
            var chart in p == 1
                ? [Histogram(columns[0])]
                : pairs.Select(pair => Scatter(pair[0], pair[1], pairs.Length > 1))
        )
        {
            page.Add($"{chart.Render()}");
        }

        page.Add($"""</div><p class="legend">""");
        foreach (var (g, name) in Narrative.ClusterNames(result).Index())
        {
            page.Add($"<span>{Plot.Swatch(g < result.ClusterCount ? g : -1)} {name}</span> ");
        }

        if (result.Outliers > 0)
        {
            page.Add(
                $"""<span><svg class="swatch" viewBox="-8 -8 16 16" aria-hidden="true"><circle class="ring" r="6"/>"""
                    + $"""</svg> Outlier</span>"""
            );
        }

        var part = result.ClusterCount < _components.Count ? "component" : "cluster";
        var outline = result.Transformation.Columns.Count > 0 && p <= 4 ? "outline" : "ellipse";
        var ellipses = _components[0].DegreesOfFreedom is null
            ? $"Each {outline} holds 95% of a {part}'s good rows."
            : $"Each {outline} would hold 95% of a normal {part} of the same scale.";
        string?[] caption =
        [
            p == 1 ? $"Bars count the rows, and each curve is one {part}'s fitted density." : ellipses,
            p > 4
                ? $"The {p} columns are seen along the two directions that part the clusters best, so an outlier may "
                    + $"lie inside its ellipse here."
                : null,
            _rows.Count < result.Data.Rows
                ? $"The marks are a random sample of about {picks.Sample.Count:N0} rows, and the farthest ones."
                : null,
            _clamped ? "Rows beyond the axes are drawn at the edge." : null,
        ];
        page.Add($"</p><figcaption>{string.Join(' ', caption.OfType<string>())}</figcaption></figure>");
    }

    private Axis AxisFor(Projection along)
    {
        var reach = _components.SelectMany(c =>
            new[] { -Radius, Radius }.Select(side =>
                along.Drawn(along.Of(c.Mean) + (side * Math.Sqrt(along.Covariance(along, c))))
            )
        );
        var values = _rows.ConvertAll(along.Drawn);
        var axis = Axis.Around(along.Title, values, [.. reach]);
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
        foreach (var members in _rows.GroupBy(row => row.Prediction.Cluster).OrderBy(group => group.Key))
        {
            plot.Points(members.Key, members.Select(Place), _rows.Count > 1000 ? "dots dense" : "dots");
        }

        plot.Rings(_rows.Where(row => row.Prediction.IsOutlier).Select(Place));
        foreach (var (g, component) in _components.Index())
        {
            // The Cholesky factor of the 2 × 2 covariance carries a circle onto the ellipse.
            var a = Math.Sqrt(x.Covariance(x, component));
            var b = x.Covariance(y, component) / a;
            var c = Math.Sqrt(Math.Max(0, y.Covariance(y, component) - (b * b)));
            var cx = x.Of(component.Mean);
            var cy = y.Of(component.Mean);
            var outline = Enumerable
                .Range(0, 65)
                .Select(i => Math.SinCos(i * Math.PI / 32))
                .Select(turn =>
                    (x.Drawn(cx + (Radius * a * turn.Cos)), y.Drawn(cy + (Radius * ((b * turn.Cos) + (c * turn.Sin)))))
                );
            var cluster = result.ClusterOf(g);
            plot.Line(Plot.Colour(cluster), outline, title: $"Cluster {cluster + 1}");
            plot.Marks.Add(
                $"""<text class="label" x="{plot.X(x.Drawn(cx))}" y="{plot.Y(y.Drawn(cy)) + 5}" """
                    + $"""text-anchor="middle">{cluster + 1}</text>"""
            );
        }

        return plot;
    }

    private Plot Histogram(Projection column)
    {
        var axis = AxisFor(column);

        // On rounded data a bar spans a whole number of steps, or some bars would catch more values than others.
        var gap = Mixtures.Data.ColumnProfile.Of([.. _rows.Select(row => row.Values[0])]).Gap;
        var width = (axis.High - axis.Low) / Math.Clamp(2 * Math.Sqrt(data.Rows), 10, 80);
        width = gap > width / 20 ? Math.Max(1, Math.Round(width / gap)) * gap : width;
        var start = _rows[0].Values[0] - (gap / 2) - (Math.Ceiling((_rows[0].Values[0] - axis.Low) / width) * width);
        var counts = new double[(int)((axis.High - start) / width) + 1];
        for (var i = 0; i < data.Rows; i++)
        {
            counts[(int)Math.Clamp((data.Column(0)[i] - start) / width, 0, counts.Length - 1)] += data.WeightOf(i);
        }

        var curves = _components
            .Select(c =>
            {
                var alone = new Mixture([c.ToComponent() with { Weight = 1 }], noise: null, result.Transformation);
                var deviation = Math.Sqrt(c.Covariance[0][0]);
                return Enumerable
                    .Range(0, 121)
                    .Select(i => axis.Low + (i * (axis.High - axis.Low) / 120))
                    .Concat(Enumerable.Range(-20, 41).Select(i => column.Drawn(c.Mean[0] + (i * deviation / 5))))
                    .Where(v => axis.Holds(v) && Math.Abs(v) < Limits.Magnitude)
                    .Order()
                    .Select(v => (X: v, Y: data.Mass * width * c.Weight * PortableMath.Exp(alone.LogDensity([v]))))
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

        for (var g = 0; g < curves.Length; g++)
        {
            var cluster = result.ClusterOf(g);
            plot.Line(Plot.Colour(cluster), curves[g], title: $"Cluster {cluster + 1}");
            var members = _rows.Where(row => row.Prediction.Cluster >= 0 && row.Prediction.Nearest == g);
            plot.Points(cluster, members.Select(row => (row.Values[0], -0.03 * top)), "dots");
        }

        plot.Rings(_rows.Where(row => row.Prediction.IsOutlier).Select(row => (row.Values[0], -0.03 * top)));
        return plot;
    }
}
