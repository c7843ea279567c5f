namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// The rows in two windows of one size: at the lower of two peaks, and at the emptiest place between them.
/// </summary>
/// <param name="Dip">
/// The log-likelihood by which the rows between the centres favour the two normals over a straight slope, if they do.
/// </param>
/// <param name="Unevenness">
/// The log-likelihood by which the rows favour the two normals, or a gap, over one even stretch, if they do.
/// </param>
internal readonly record struct Valley(
    double Peak,
    double Floor,
    double Dip = 0,
    double Unevenness = double.PositiveInfinity
)
{
    /// <summary>
    /// A window reaches this many standard deviations each way. A wider one blurs a narrow gap, and a narrower one
    /// holds too few rows.
    /// </summary>
    private const double HalfWidth = 0.7;

    /// <summary>
    /// Normals two deviations from their border leave under 0.4 of a peak there. Evenly spread rows leave about 0.7, as
    /// the least of many counts.
    /// </summary>
    private const double FlatShare = 0.45;

    /// <summary>
    /// The evidence of a valley, in standard errors: the root of the deviance of two Poisson counts from a common mean.
    /// </summary>
    public double Evidence
    {
        get
        {
            var mean = (Peak + Floor) / 2;
            double Part(double count) => count > 0 ? count * PortableMath.Log(count / mean) : 0;
            return Floor < Peak ? Math.Sqrt(Math.Max(0, 2 * Discount * (Part(Peak) + Part(Floor)))) : 0;
        }
    }

    /// <summary>The same of the <see cref="Dip"/>. It uses every row, and so shows a dip that is too shallow for two windows.</summary>
    public double DipEvidence => Math.Sqrt(2 * Discount * Dip);

    private double Discount => 1 / (1 + (Peak / RowSamples.LumpyRows));

    /// <summary>
    /// Whether two borders show that they have no valley, and do not merely lack the rows to prove one.
    /// </summary>
    public bool IsFlatWith(Valley? other) =>
        other is { } next && Math.Min(Floor, next.Floor) > 0 && Floor + next.Floor > FlatShare * (Peak + next.Peak);

    /// <summary>Counts the rows of two components along the line between them.</summary>
    public static Valley Between(int a, int b, Crossing crossing, Memberships rows, double[][] points)
    {
        var halfWidth = HalfWidth * crossing.Spread / 2;
        var windows = new double[Transect.Steps + 1];
        var steps = new double[Transect.Length];
        for (var i = 0; i < points.Length; i++)
        {
            var probability = rows.Probabilities[i][a] + rows.Probabilities[i][b];
            if (probability > Memberships.Negligible)
            {
                var place = crossing.PlaceOf(points[i]);
                var weight = probability * rows.Weights[i];
                Count(steps, place - Transect.MiddleOf(0), Transect.HalfStep, crossing.Step, weight);
                Count(windows, place, halfWidth, crossing.Step, weight);
            }
        }

        var (from, to) = (rows.Mixture.Components[a].Weight, rows.Mixture.Components[b].Weight);
        double Normals(double place) =>
            from * Normal(place, crossing.Deviations.From) + to * Normal(1 - place, crossing.Deviations.To);
        var transect = new Transect(steps, Normals);
        var peak = Math.Min(windows[0], windows[^1]);
        return new Valley(peak, windows.Min(), transect.Dip(), transect.Unevenness(rows.Mixture.Columns));
    }

    /// <summary>Adds a row to the windows that reach it. They lie a step apart, with the first at 0.</summary>
    private static void Count(double[] windows, double place, double halfWidth, double spread, double weight)
    {
        var reach = halfWidth + (spread / 2);
        var last = (int)Math.Min(windows.Length - 1, (place + reach) * Transect.Steps);
        for (var step = (int)Math.Max(0, (place - reach) * Transect.Steps); step <= last; step++)
        {
            windows[step] += weight * Within(Math.Abs(place - ((double)step / Transect.Steps)), halfWidth, spread);
        }
    }

    /// <summary>A normal's density, up to a constant. It is never narrower than half a step.</summary>
    private static double Normal(double offset, double deviation)
    {
        var variance = (deviation * deviation) + (Transect.HalfStep * Transect.HalfStep);
        return PortableMath.Exp(-0.5 * offset * offset / variance) / Math.Sqrt(variance);
    }

    /// <summary>The share of a row that is in a window, once the row is spread over a step.</summary>
    private static double Within(double distance, double halfWidth, double step)
    {
        if (!(distance < halfWidth + (step / 2)))
        {
            return 0;
        }

        return step == 0 ? 1 : Math.Min(Math.Min(step, 2 * halfWidth), halfWidth + (step / 2) - distance) / step;
    }
}
