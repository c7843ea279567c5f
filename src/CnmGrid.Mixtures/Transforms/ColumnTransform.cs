using System.Text.Json.Serialization;

namespace CnmGrid.Mixtures;

/// <summary>
/// A Box–Cox power of one column. It leaves the pivot where it is, with a slope of 1 there. Beyond its two ends it goes
/// on as a straight line, so it takes any number, and a far row stays far.
/// </summary>
public sealed record ColumnTransform : ICurve
{
    [JsonConstructor]
    internal ColumnTransform(double power, double origin, double pivot, double lowest, double highest)
    {
        Power = power;
        Origin = origin;
        Pivot = pivot;
        Lowest = lowest;
        Highest = highest;
    }

    /// <summary>0 for the logarithm.</summary>
    public double Power { get; }

    /// <summary>The power is taken of a value's distance above this.</summary>
    public double Origin { get; }

    /// <summary>The column's median.</summary>
    public double Pivot { get; }

    /// <summary>The lower end of the curve.</summary>
    public double Lowest { get; }

    /// <summary>The upper end of the curve.</summary>
    public double Highest { get; }

    internal bool IsValid =>
        Math.Abs(Power) <= 2
        && Origin < Lowest
        && Lowest <= Pivot
        && Pivot <= Highest
        && double.IsFinite(Highest - Origin);

    private double Unit => Pivot - Origin;

    /// <summary>A value on the scale of the components.</summary>
    public double Apply(double value)
    {
        var onCurve = Math.Clamp(value, Lowest, Highest);
        var log = LogRatio(onCurve);
        var curved = Pivot + (Unit * (Power == 0 ? log : (PortableMath.Exp(Power * log) - 1) / Power));
        return onCurve == value
            ? curved
            : Math.Clamp(curved + ((value - onCurve) * this.Slope(onCurve)), -Limits.Magnitude, Limits.Magnitude);
    }

    /// <summary>A value of that scale in the data's own units.</summary>
    public double Invert(double transformed)
    {
        var end = transformed < Pivot ? Lowest : Highest;
        var beyond = transformed - Apply(end);
        if (transformed < Pivot ? beyond <= 0 : beyond >= 0)
        {
            return end + (beyond / this.Slope(end));
        }

        var curved = (transformed - Pivot) / Unit;
        return Origin + (Unit * PortableMath.Exp(Power == 0 ? curved : PortableMath.Log(1 + (Power * curved)) / Power));
    }

    double ICurve.LogSlope(double value) => LogSlope(value);

    internal double LogSlope(double value) => (Power - 1) * LogRatio(Math.Clamp(value, Lowest, Highest));

    private double LogRatio(double value) => PortableMath.Log((value - Origin) / Unit);
}
