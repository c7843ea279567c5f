namespace CnmGrid.Mixtures.Numerics;

/// <summary>A rising map of one column onto the scale on which it is modelled.</summary>
internal interface ICurve
{
    double Apply(double value);

    double Invert(double transformed);

    /// <summary>
    /// The logarithm of the Jacobian, which turns a density of that scale into one in the data's own units.
    /// </summary>
    double LogSlope(double value);
}

internal static class Curves
{
    public static double Slope(this ICurve curve, double value) => PortableMath.Exp(curve.LogSlope(value));
}
