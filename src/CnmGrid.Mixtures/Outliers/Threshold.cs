using MathNet.Numerics;

namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// How far a new clean row may lie from a fitted component: over q columns, its δ is about Scale × q × F(q,
/// DegreesOfFreedom).
/// </summary>
/// <remarks>
/// That is Hotelling's law. It allows for the error of the fitted mean and covariance, which χ² does not.
/// </remarks>
internal sealed record Threshold(double Scale, double DegreesOfFreedom)
{
    /// <summary>Beyond this F is within 1% of its limit, and its tail is slow to compute.</summary>
    private const double MostDegrees = 5000;

    /// <summary>Bisection on a logarithm up to this, which no δ of a sound row nears.</summary>
    private const double MostLog = 64;
    private const int Bisections = 20;

    /// <summary>The law for a component of a fitted cell.</summary>
    /// <param name="own">The rows of the component.</param>
    /// <param name="all">The rows of the whole mixture.</param>
    public static Threshold Of(Cell cell, int p, double own, double all)
    {
        // A covariance that the components share is estimated from all the rows. Inverting a full one costs p − 1 of
        // them.
        var structure = cell.Structure;
        var ownsAll = structure.Orientation == Freedom.Variable;
        var behind = ownsAll ? own : all;
        var degrees = Math.Max(1, behind - (ownsAll ? 1 : cell.Clusters) - (structure.IsLean ? 0 : p - 1));
        var scale = (1 + (1 / own)) * behind / degrees;
        if (!ownsAll && (structure.Shape == Freedom.Variable || structure.Volume == Freedom.Variable))
        {
            // Its own variances rest on its own rows; a volume alone, on all their columns.
            var spare = Math.Max(1, own - 1);
            degrees = Math.Min(degrees, structure.Shape == Freedom.Variable ? spare : spare * p);
            scale *= own / spare;
        }

        return new Threshold(scale, Math.Min(degrees, MostDegrees));
    }

    /// <summary>
    /// The law over its own columns and some independent ones, with the same mean and about the same variance.
    /// </summary>
    public Threshold Beside(int columns, Threshold other, int otherColumns)
    {
        var share = (double)columns / (columns + otherColumns);
        var error = (share * share / DegreesOfFreedom) + ((1 - share) * (1 - share) / other.DegreesOfFreedom);
        return new Threshold((share * Scale) + ((1 - share) * other.Scale), Math.Min(1 / error, MostDegrees));
    }

    /// <summary>The δ that a clean row with this many columns passes with the given chance.</summary>
    /// <remarks>
    /// Bisection ends on a fixed lattice, so MathNet's last digits, which may differ between machines, do not reach the
    /// result.
    /// </remarks>
    public double Limit(int columns, double chance)
    {
        var low = 0.0;
        var high = MostLog;
        for (var step = 0; step < Bisections; step++)
        {
            var middle = (low + high) / 2;
            var share = DegreesOfFreedom / (DegreesOfFreedom + PortableMath.Exp(middle));
            if (SpecialFunctions.BetaRegularized(DegreesOfFreedom / 2, columns / 2.0, share) > chance)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return Scale * PortableMath.Exp(high);
    }
}
