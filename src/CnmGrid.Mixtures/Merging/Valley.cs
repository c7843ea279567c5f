namespace CnmGrid.Mixtures.Merging;

/// <summary>
/// The rows in two windows of one size: at the lower of two peaks, and at the emptiest place between them.
/// </summary>
internal readonly record struct Valley(double Peak, double Floor)
{
    /// <summary>
    /// A window reaches this many standard deviations each way. A wider one blurs a narrow gap, and a narrower one
    /// holds too few rows.
    /// </summary>
    private const double HalfWidth = 0.7;

    /// <summary>The window moves from one centre to the other in this many steps.</summary>
    private const int Steps = 20;

    /// <summary>A row with less probability than this in the two components is another's.</summary>
    private const double LeastProbability = 1e-3;

    /// <summary>
    /// A peak never counts for more rows than this. Real clusters are lumpy by about a tenth, so further rows would
    /// only prove ripples, and a long table would get more clusters for being long.
    /// </summary>
    private const double MostPeak = 100;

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
            var scale = 1 / (1 + (Peak / MostPeak));
            var mean = (Peak + Floor) / 2;
            double Part(double count) => count > 0 ? count * PortableMath.Log(count / mean) : 0;
            return Floor < Peak ? Math.Sqrt(Math.Max(0, 2 * scale * (Part(Peak) + Part(Floor)))) : 0;
        }
    }

    /// <summary>
    /// Whether two borders show that they have no valley, and do not merely lack the rows to prove one.
    /// </summary>
    public bool IsFlatWith(Valley? other) =>
        other is { } next && Math.Min(Floor, next.Floor) > 0 && Floor + next.Floor > FlatShare * (Peak + next.Peak);

    /// <summary>Counts the rows of two components along the line between them.</summary>
    public static Valley Between(int a, int b, Crossing crossing, Memberships rows, double[][] points)
    {
        var halfWidth = HalfWidth * crossing.Spread / 2;
        var counts = new double[Steps + 1];
        for (var i = 0; i < points.Length; i++)
        {
            var probability = rows.Probabilities[i][a] + rows.Probabilities[i][b];
            if (probability > LeastProbability)
            {
                var place = crossing.PlaceOf(points[i]);
                for (var step = 0; step <= Steps; step++)
                {
                    counts[step] +=
                        Within(Math.Abs(place - ((double)step / Steps)), halfWidth, crossing.Step)
                        * probability
                        * rows.Weights[i];
                }
            }
        }

        return new Valley(Math.Min(counts[0], counts[^1]), counts.Min());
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
