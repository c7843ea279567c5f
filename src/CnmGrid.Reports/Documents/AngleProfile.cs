using System.Numerics;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Reports.Documents;

/// <summary>Where the clusters lie on the circle of one angle.</summary>
/// <param name="Weights">Of the clusters. They sum to 1.</param>
internal sealed record AngleProfile(string Name, double[] Weights, VonMises[] Angles) : IColumnProfile
{
    /// <summary>Rows whose mean length is less than this have no direction to speak of.</summary>
    private const double LeastLength = 0.3;

    public double Parting => Weights.Select((weight, k) => weight * Offset(k) * Offset(k)).Sum();

    /// <summary>The whole table's mean point within the circle.</summary>
    private Complex Centre => Weights.Select((weight, k) => weight * PointOf(k)).Aggregate(Complex.Add);

    public static string Show(double value, double period) =>
        period == ClockText.Period
            ? ClockText.Of(value)
            : Wording.Number(Math.Round(value, period >= 100 ? 0 : 2) % period);

    /// <summary>A cluster's direction and its deviation, as in "around 23:40 ± 01:10".</summary>
    public string Describe(int cluster) =>
        Angles[cluster] is var angle && Bessel.MeanLength(angle.Concentration) < LeastLength
            ? "all round"
            : $"around {Show(angle.Direction, angle.Period)} ± "
                + $"{Show(angle.Period * Math.Sqrt(new AngleLaw(angle).Variance), angle.Period)}";

    public (double Strength, string Text) TraitOf(int cluster) =>
        (Offset(cluster), $"{Wording.Shorten(Name, 40)} is {Describe(cluster)}");

    private static double Square(Complex point) => (point.Real * point.Real) + (point.Imaginary * point.Imaginary);

    private double Offset(int cluster) =>
        Math.Sqrt(Square(PointOf(cluster) - Centre) / Math.Max(1 - Square(Centre), 1e-12));

    private Complex PointOf(int cluster)
    {
        var (cos, sin) = Turns.Point(Angles[cluster].Direction / Angles[cluster].Period);
        return Bessel.MeanLength(Angles[cluster].Concentration) * new Complex(cos, sin);
    }
}
