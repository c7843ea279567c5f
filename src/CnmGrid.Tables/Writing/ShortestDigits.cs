using System.Globalization;
using System.Runtime.CompilerServices;

namespace CnmGrid.Tables.Writing;

/// <summary>
/// Writes a double as the runtime does, in the fewest digits that read back as it. The runtime's own way took a sixth
/// of the time of scoring a file.
/// </summary>
/// <remarks>
/// The numbers that round to the double form an interval. Scaled by a power of ten until it is 1 to 10 wide, it holds
/// at most one multiple of ten, and at least one whole number (Giulietti, 2020). For usual sizes that scaling is exact
/// in 128 bits. The runtime writes the others, and settles any tie.
/// </remarks>
internal static class ShortestDigits
{
    private const int FractionBits = 52;
    private const ulong HiddenBit = 1UL << FractionBits;

    private static readonly ulong[] PowersOfFive = Powers();

    /// <returns>How many bytes it wrote.</returns>
    /// <remarks>Code on 128-bit numbers is never precompiled, so it asks to be optimised at once.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Write(double value, Span<byte> text)
    {
        var size = Math.Abs(value);

        // Beyond these bounds the runtime writes an exponent.
        if (size is not (>= 1e-4 and < 1e15) || Digits(size) is not var (digits, decimals))
        {
            value.TryFormat(text, out var written, format: default, CultureInfo.InvariantCulture);
            return written;
        }

        text[0] = (byte)'-';
        var sign = value < 0 ? 1 : 0;
        return sign + Place(size, digits, decimals, text[sign..]);
    }

    /// <summary>The digits as a whole number, and how many of them follow the point. Null where it cannot tell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (ulong Digits, int Decimals)? Digits(double size)
    {
        if (double.IsInteger(size))
        {
            return ((ulong)size, 0);
        }

        // The size is mantissa / 2^halvings. A power of two has a nearer neighbour below than above.
        var bits = BitConverter.DoubleToUInt64Bits(size);
        var (mantissa, halvings) = ((bits & (HiddenBit - 1)) | HiddenBit, 1075 - (int)(bits >> FractionBits));
        if (mantissa == HiddenBit)
        {
            return null;
        }

        // The least power of ten that exceeds 2^halvings. The fraction is the logarithm of 2.
        var decimals = 1 + (halvings * 1233 >> 12);
        var reach = PowersOfFive[decimals];
        var scaled = Math.BigMul(2 * mantissa, reach);
        var shift = halvings + 1 - decimals;

        // The ends are odd over a power of two, so they are never whole.
        var (below, most) = ((ulong)((scaled - reach) >> shift), (ulong)((scaled + reach) >> shift));
        if (most / 10 > below / 10)
        {
            return (most / 10, decimals - 1);
        }

        var rest = (ulong)scaled << (64 - shift);
        return rest == 1UL << 63 ? null : ((ulong)(scaled >> shift) + (rest >> 63), decimals);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Place(double size, ulong digits, int decimals, Span<byte> text)
    {
        for (; decimals > 0 && digits % 10 == 0; decimals--)
        {
            digits /= 10;
        }

        if (size < 1)
        {
            "0.000"u8.CopyTo(text);
            var start = size switch
            {
                >= 0.1 => 2,
                >= 0.01 => 3,
                >= 0.001 => 4,
                _ => 5,
            };
            return start + Whole(digits, text[start..]);
        }

        if (decimals == 0)
        {
            return Whole(digits, text);
        }

        var end = 1 + Whole(digits, text[1..]);
        var point = end - 1 - decimals;
        for (var i = 0; i < point; i++)
        {
            text[i] = text[i + 1];
        }

        text[point] = (byte)'.';
        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Whole(ulong digits, Span<byte> text)
    {
        digits.TryFormat(text, out var length, format: default, provider: null);
        return length;
    }

    private static ulong[] Powers()
    {
        var powers = new ulong[22];
        for (var k = 0; k < powers.Length; k++)
        {
            powers[k] = k == 0 ? 1 : 5 * powers[k - 1];
        }

        return powers;
    }
}
