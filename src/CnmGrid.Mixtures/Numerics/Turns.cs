namespace CnmGrid.Mixtures.Numerics;

/// <summary>Angles as shares of a whole turn, with the same bits on every machine.</summary>
internal static class Turns
{
    /// <summary>The same angle, from −½ to ½.</summary>
    public static double Shortest(double turns) => turns - Math.Round(turns);

    /// <summary>The same angle, from 0 to 1.</summary>
    public static double Forward(double turns) => turns - Math.Floor(turns);

    public static (double Cos, double Sin) Point(double turns)
    {
        // Taylor's series for a quarter of the angle, which is then doubled twice.
        var x = Math.PI / 2 * Shortest(turns);
        var (cos, sin) = (1.0, 1.0);
        for (var k = 18; k > 0; k -= 2)
        {
            cos = 1 - (cos * x * x / (k * (k - 1)));
            sin = 1 - (sin * x * x / (k * (k + 1)));
        }

        sin *= x;
        (cos, sin) = ((cos * cos) - (sin * sin), 2 * sin * cos);
        return ((cos * cos) - (sin * sin), 2 * sin * cos);
    }

    /// <summary>The angle of a point, from 0 to 1.</summary>
    public static double Of(double cos, double sin)
    {
        var length = Math.Sqrt((cos * cos) + (sin * sin));
        var turns = Math.Abs(cos) >= Math.Abs(sin) ? (cos < 0 ? 0.5 : 0) : Math.CopySign(0.25, sin);

        // Each step adds the sine of what is left, which triples the digits.
        for (var step = 0; step < 4 && length > 0; step++)
        {
            var (x, y) = Point(turns);
            turns += ((sin * x) - (cos * y)) / (Math.Tau * length);
        }

        return Forward(turns);
    }
}
