namespace CnmGrid.Mixtures.Numerics;

/// <summary>Logarithms and powers with the same bits on every machine, which the C library's do not promise.</summary>
internal static unsafe class PortableMath
{
    public const double Ln2 = 0.6931471805599453;
    public const double Log2E = 1.4426950408889634;
    public const double LnTwoPi = 1.8378770664093456;
    public const long RootHalfBits = 0x3FE6A09E667F3BCD;

    /// <summary>Adding this rounds a double to a whole number, and leaves that number in the low bits.</summary>
    private const double Rounder = 6755399441055744.0;

    /// <summary>Posteriors stop here, far above the subnormal numbers, on which arithmetic is slow.</summary>
    private const double LowestExponent = -600;

    /// <summary>2^x for x up to 1000, to a relative error of 4e-14.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Exp2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        x = T.Max(x, T.Splat(LowestExponent));
        var rounded = x + T.Splat(Rounder);
        var r = x - (rounded - T.Splat(Rounder));

        // Chebyshev fit of (2^r - 1) / r on [-1/2, 1/2], in even and odd halves to shorten the dependency chain.
        var r2 = r * r;
        var odd = T.Fma(r2, T.Splat(1.0203121063391729e-07), T.Splat(1.525268684626772e-05));
        var even = T.Fma(r2, T.Splat(1.3255224878668817e-06), T.Splat(0.00015403455852453838));
        odd = T.Fma(odd, r2, T.Splat(0.0013333558179043112));
        even = T.Fma(even, r2, T.Splat(0.009618129159402558));
        odd = T.Fma(odd, r2, T.Splat(0.055504108664760424));
        even = T.Fma(even, r2, T.Splat(0.2402265069581299));
        odd = T.Fma(odd, r2, T.Splat(Ln2));
        even = T.Fma(even, r2, T.Splat(1));
        return T.AddToExponent(T.Fma(odd, r, even), rounded);
    }

    /// <summary>ln x for x of at least 1, by the series of <see cref="Log"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public static T LogFromOne<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        var mantissa = T.Split(x, out var exponent);
        var s = (mantissa - T.Splat(1)) / (mantissa + T.Splat(1));
        var square = s * s;
        var series = T.Fma(
            T.Fma(T.Fma(square, T.Splat(2.0 / 17), T.Splat(2.0 / 15)), square, T.Splat(2.0 / 13)),
            square,
            T.Splat(2.0 / 11)
        );
        series = T.Fma(
            T.Fma(T.Fma(series, square, T.Splat(2.0 / 9)), square, T.Splat(2.0 / 7)),
            square,
            T.Splat(2.0 / 5)
        );
        series = T.Fma(T.Fma(series, square, T.Splat(2.0 / 3)), square, T.Splat(2));
        return T.Fma(exponent, T.Splat(Ln2), series * s);
    }

    /// <summary>ln Γ(x) for x above 0, by Stirling's series once the recurrence has raised x to 16.</summary>
    public static double LogGamma(double x)
    {
        var product = 1.0;
        for (; x < 16; x++)
        {
            product *= x;
        }

        var r = 1 / (x * x);
        return ((x - 0.5) * Log(x))
            - x
            + (0.5 * LnTwoPi)
            - Log(product)
            + (((1.0 / 12) - (r * ((1.0 / 360) - (r * ((1.0 / 1260) - (r / 1680)))))) / x);
    }

    /// <summary>ln x − ψ(x) for x above 0, in the same way.</summary>
    public static double LogMinusDigamma(double x)
    {
        var start = x;
        var sum = 0.0;
        for (; x < 16; x++)
        {
            sum += 1 / x;
        }

        var r = 1 / (x * x);
        return Log(start / x)
            + sum
            + (0.5 / x)
            + (r * ((1.0 / 12) - (r * ((1.0 / 120) - (r * ((1.0 / 252) - (r / 240)))))));
    }

    public static double Exp(double x)
    {
        if (!(Math.Abs(x) < 745))
        {
            return x < 0 ? 0 : x * double.PositiveInfinity;
        }

        var whole = Math.Round(x * Log2E);
        var lanes = stackalloc double[2];
        Lanes128.Store(lanes, Exp2(Lanes128.Splat(Math.FusedMultiplyAdd(x, Log2E, -whole))));
        return Math.ScaleB(lanes[0], (int)whole);
    }

    public static double Log(double x)
    {
        if (!(x > 0 && x < double.PositiveInfinity))
        {
            return Math.Log(x);
        }

        var exponent = double.IsNormal(x) ? 0 : -64;
        var bits = BitConverter.DoubleToInt64Bits(exponent == 0 ? x : x * 18446744073709551616.0);
        var shift = (bits - RootHalfBits) >> 52;
        var mantissa = BitConverter.Int64BitsToDouble(bits - (shift << 52));

        // With the mantissa in [√½, √2), ln m = 2 atanh s for |s| < 0.172, and ten terms of the series reach full
        // precision.
        var s = (mantissa - 1) / (mantissa + 1);
        var square = s * s;
        var series = 0.0;
        foreach (
            var term in (ReadOnlySpan<double>)
                [2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2]
        )
        {
            series = Math.FusedMultiplyAdd(series, square, term);
        }

        return Math.FusedMultiplyAdd(exponent + shift, Ln2, series * s);
    }

    /// <summary>ln(eᵃ + eᵇ).</summary>
    public static double LogSum(double a, double b)
    {
        var (larger, gap) = (Math.Max(a, b), Math.Abs(a - b));

        // Beyond this gap the smaller is lost in rounding.
        return gap > 37 || larger == double.NegativeInfinity ? larger : larger + Log(1 + Exp(-gap));
    }
}
