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

    /// <summary>A floor above this share of the peak is a ripple, however many rows prove it.</summary>
    private const double RippleShare = 0.8;

    /// <summary>
    /// The evidence of a valley, in standard errors: the root of the deviance of two Poisson counts from a common mean.
    /// </summary>
    public double Evidence
    {
        get
        {
            var mean = (Peak + Floor) / 2;
            double Part(double count) => count > 0 ? count * PortableMath.Log(count / mean) : 0;
            return Floor < RippleShare * Peak ? Math.Sqrt(2 * (Part(Peak) + Part(Floor))) : 0;
        }
    }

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
                        Math.Abs(place - ((double)step / Steps)) < halfWidth ? probability * rows.Weights[i] : 0;
                }
            }
        }

        return new Valley(Math.Min(counts[0], counts[^1]), counts.Min());
    }
}
