namespace CnmGrid.Reports.Pages;

/// <summary>A range of values along one side of a plot.</summary>
internal readonly record struct Axis(string Title, double Low, double High, bool Whole = false)
{
    /// <summary>For an axis of names: the one at each whole number from 0.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>
    /// The range of the values with a margin, leaving out any so far off that the rest would shrink to a dot.
    /// </summary>
    public static Axis Around(string title, IEnumerable<double> values, IEnumerable<double> mustShow)
    {
        double low = mustShow.Min();
        double high = mustShow.Max();
        var near = values
            .Where(v => v >= low - (2 * (high - low)) && v <= high + (2 * (high - low)))
            .Append(low)
            .Append(high)
            .ToList();
        var margin = 0.04 * (near.Max() - near.Min());
        return new Axis(title, near.Min() - margin, near.Max() + margin);
    }

    public bool Holds(double value) => value >= Low && value <= High;

    /// <summary>About <paramref name="count"/> round values, with their labels.</summary>
    public IEnumerable<(double Value, string Label)> Ticks(int count) =>
        Labels?.Select((label, place) => ((double)place, label)) ?? RoundTicks(count);

    private IEnumerable<(double Value, string Label)> RoundTicks(int count)
    {
        var rough = Math.Max((High - Low) / count, Whole ? 1 : 1e-300);
        var exponent = (int)Math.Floor(PortableMath.Log(rough) / 2.302585092994046 + 1e-9);
        var unit = double.Parse($"1e{exponent}", System.Globalization.CultureInfo.InvariantCulture);
        var step =
            unit
            * (rough / unit) switch
            {
                <= 1.001 => 1,
                <= 2.2 => 2,
                <= 5.5 => 5,
                _ => 10,
            };
        var first = Math.Ceiling(Low / step);
        for (var i = 0; i <= 2 * count && (first + i) * step <= High; i++)
        {
            var value = ((first + i) * step) + 0.0;
            yield return (
                value,
                value.ToString(
                    exponent is < -5 or > 6 ? "0.############e0" : "#,0.######",
                    System.Globalization.CultureInfo.InvariantCulture
                )
            );
        }
    }
}

/// <summary>An SVG plot with two axes, and the marks drawn in it.</summary>
internal sealed class Plot(Axis x, Axis y, int width, int height, string description)
{
    private const int Right = 12;
    private const int Top = 10;
    private const int Bottom = 42;

    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    private static readonly string[] Colours =
    [
        "#0072B2",
        "#E69F00",
        "#009E73",
        "#CC79A7",
        "#56B4E9",
        "#D55E00",
        "#000000",
    ];

    /// <summary>Outlines about the origin. With seven colours they give 42 different marks.</summary>
    private static readonly string[] Shapes =
    [
        "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
        "m0-3.6l3.4 6h-6.8z",
        "m-2.6-2.6h5.2v5.2h-5.2z",
        "m0-3.8l3.8 3.8l-3.8 3.8l-3.8-3.8z",
        "m0 3.6l3.4-6h-6.8z",
        "m-1-3.5h2v2.5h2.5v2h-2.5v2.5h-2v-2.5h-2.5v-2h2.5z",
    ];

    public Markup Marks { get; } = new();

    public string Description => description;

    /// <summary>Names need more room than numbers.</summary>
    private int Left =>
        y.Labels is null
            ? 66
            : Math.Max(140, y.Labels.Max(label => label.Length) is > 17 and var longest ? 7 * longest : 0);

    /// <summary>Series −1 is noise.</summary>
    public static string Colour(int series) => series < 0 ? "#8a94a3" : Colours[series % Colours.Length];

    /// <summary>A series' mark as a small inline picture, for legends and tables.</summary>
    public static Markup Swatch(int series) =>
        new Markup().Add(
            $"""<svg class="swatch" viewBox="-5 -5 10 10" aria-hidden="true">"""
                + $"""<path d="M0 0{Shapes[Math.Max(series, 0) % Shapes.Length]}" fill="{Colour(series)}"/></svg>"""
        );

    /// <summary>A value's place across the plot. One beyond the axis stays at its edge.</summary>
    public double X(double value) => Math.Clamp((value - x.Low) / (x.High - x.Low), 0, 1) * (width - Left - Right);

    public double Y(double value) =>
        (1 - Math.Clamp((value - y.Low) / (y.High - y.Low), 0, 1)) * (height - Top - Bottom);

    public void Points(int series, IEnumerable<(double X, double Y)> points, string style)
    {
        Marks.Add($"""<path class="{style}" fill="{Colour(series)}" d=" """);
        foreach (var point in points)
        {
            Marks.Add($"M{X(point.X)} {Y(point.Y)}{Shapes[Math.Max(series, 0) % Shapes.Length]}");
        }

        Marks.Add($"\"/>");
    }

    public void Rings(IEnumerable<(double X, double Y)> points)
    {
        foreach (var point in points)
        {
            Marks.Add($"""<circle class="ring" cx="{X(point.X)}" cy="{Y(point.Y)}" r="6"/>""");
        }
    }

    /// <summary>A series' number at a point.</summary>
    public void Label(int series, double atX, double atY) =>
        Marks.Add($"""<text class="label" x="{X(atX)}" y="{Y(atY) + 5}" text-anchor="middle">{series + 1}</text>""");

    public void Line(
        string colour,
        IEnumerable<(double X, double Y)> points,
        string style = "line",
        string? title = null
    )
    {
        Marks.Add($"""<polyline class="{style}" stroke="{colour}" points=" """);
        foreach (var point in points)
        {
            Marks.Add($"{X(point.X)},{Y(point.Y)} ");
        }

        Marks.Add($"\"><title>{title}</title></polyline>");
    }

    /// <summary>A series' line in any number of pieces. What lies beyond the axes is left out.</summary>
    public void Pieces(int series, IEnumerable<IEnumerable<(double X, double Y)>> pieces)
    {
        Marks.Add($"""<path class="line" stroke="{Colour(series)}" d=" """);
        foreach (var piece in pieces)
        {
            var isDrawing = false;
            foreach (var point in piece)
            {
                var isWithin = x.Holds(point.X) && y.Holds(point.Y);
                if (isWithin)
                {
                    Marks.Add($"{(isDrawing ? "L" : "M")}{X(point.X)} {Y(point.Y)}");
                }

                isDrawing = isWithin;
            }
        }

        Marks.Add($"\"/>");
    }

    /// <summary>The plot within a page, with a link that saves it.</summary>
    public Markup Show(string fileName) =>
        new Markup().Add(
            $"""<div>{Render(style: null)}<a class="save" download="{fileName}.svg" """
                + $"""href="data:image/svg+xml;base64,{Convert.ToBase64String(System.Text.Encoding.UTF8.GetBytes(ToFile()))}">Save as SVG</a></div>"""
        );

    /// <summary>The plot as a file of its own.</summary>
    public string ToFile() => Render(Markup.Resource("plot.css")).ToString();

    private Markup Render(string? style)
    {
        var right = width - Left - Right;
        var bottom = height - Top - Bottom;
        var svg = new Markup().Add(
            $"""<svg xmlns="http://www.w3.org/2000/svg" """
                + $"""class="plot{(width > 600 ? " wide" : "")}{(y.Labels is null ? "" : " narrow")}" """
                + $"""viewBox="{-Left} {-Top} {width} {height}" role="img" aria-label="{description}">"""
        );
        svg.AddTrusted(style is null ? "" : $"<style>{style}</style>");
        foreach (var (value, label) in x.Ticks(x.Whole ? 12 : width / 90))
        {
            svg.Add(
                $"""<path class="rule" d="M{X(value)} 0V{bottom}"/>"""
                    + $"""<text x="{X(value)}" y="{bottom + 15}" text-anchor="middle">{label}</text>"""
            );
        }

        foreach (var (value, label) in y.Ticks(height / 60))
        {
            svg.Add(
                $"""<path class="rule" d="M0 {Y(value)}H{right}"/>"""
                    + $"""<text x="-6" y="{Y(value) + 4}" text-anchor="end">{label}</text>"""
            );
        }

        return svg.Add($"""<rect class="frame" width="{right}" height="{bottom}"/>{Marks}""")
            .Add(
                $"""<text class="title" x="{right / 2}" y="{bottom + 34}" """
                    + $"""text-anchor="middle">{Wording.Shorten(x.Title, width / 9)}</text>"""
            )
            .Add(
                $"""<text class="title" transform="rotate(-90)" x="{-bottom / 2}" y="{12 - Left}" """
                    + $"""text-anchor="middle">{Wording.Shorten(y.Title, height / 9)}</text></svg>"""
            );
    }
}
