namespace CnmGrid.Mixtures.Numerics;

/// <summary>The modified Bessel functions of the von Mises distribution, with the same bits on every machine.</summary>
internal static class Bessel
{
    /// <summary>From here on the asymptotic series reaches full precision before it diverges.</summary>
    private const double Large = 25;

    /// <summary>ln I₀(κ).</summary>
    public static double LogI0(double kappa) =>
        PortableMath.Log(Series(0, kappa))
        + (kappa < Large ? 0 : kappa - (0.5 * (PortableMath.LnTwoPi + PortableMath.Log(kappa))));

    /// <summary>I₁(κ) / I₀(κ): the mean length of directions whose concentration is κ.</summary>
    public static double MeanLength(double kappa) => Series(1, kappa) / Series(0, kappa);

    /// <summary>The κ that has this mean length, by Newton's method.</summary>
    public static double Concentration(double length)
    {
        var kappa = length * (2 - (length * length)) / (1 - (length * length));
        for (var step = 0; step < 4 && kappa is > 1e-6 and < 1e4; step++)
        {
            var mean = MeanLength(kappa);
            kappa -= (mean - length) / (1 - (mean / kappa) - (mean * mean));
        }

        return kappa > 1e4 ? 0.5 / (1 - length) : kappa;
    }

    /// <summary>I₀ or I₁. For a large κ it is divided by e^κ / √(2πκ).</summary>
    private static double Series(int order, double kappa)
    {
        var term = kappa < Large && order == 1 ? kappa / 2 : 1;
        var sum = term;
        for (var k = 1; Math.Abs(term) > 1e-17 * sum; k++)
        {
            term *=
                kappa < Large
                    ? kappa * kappa / (4.0 * k * (k + order))
                    : ((((2.0 * k) - 1) * ((2 * k) - 1)) - (4 * order)) / (8 * k * kappa);
            sum += term;
        }

        return sum;
    }
}
