using System.Globalization;
using System.Runtime.CompilerServices;

namespace CnmGrid.Tables.Cells;

/// <summary>
/// The common case, which takes most of the time of reading: digits, with perhaps a minus and a point.
/// </summary>
internal static class PlainNumber
{
    private const int MostCharacters = 40;

    /// <summary>A whole number of this many digits is exact in a double, and so is its power of ten.</summary>
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>
    /// Gives the marks under which it is a number, and its value under a point. For anything else it gives
    /// <see cref="Readings.None"/>.
    /// </summary>
    /// <remarks>
    /// The quotient of two exact doubles is rounded correctly, so it is what <see cref="double.Parse(string)"/> gives
    /// (Clinger, 1990).
    /// </remarks>
    public static Readings Read(ReadOnlySpan<char> text, out double value)
    {
        var minus = SignLength(text);
        var digits = text[minus..];
        value = 0;
        if (!Scan(digits, out var whole, out var point))
        {
            return Readings.None;
        }

        var size =
            digits.Length > ExactDigits
                ? double.Parse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture)
                : whole / PowersOfTen[point < 0 ? 0 : digits.Length - point - 1];
        value = size * (1 - (2 * minus));
        var couldBeThousands = point is >= 1 and <= 3 && digits.Length == point + 4 && digits[0] != '0';
        var withPoint = couldBeThousands ? Readings.Ambiguous : Readings.Point;
        return point < 0 ? Readings.Either : withPoint;
    }

    /// <summary>
    /// The text without trailing zeros, if that is how the runtime would write its value. Otherwise it is empty.
    /// </summary>
    public static ReadOnlySpan<char> Shortest(ReadOnlySpan<char> text)
    {
        var digits = text[SignLength(text)..];
        if (
            digits.Length > ExactDigits
            || !Scan(digits, out _, out var point)
            || digits is ['.', ..] or ['0', not '.', ..] or ['0', '.', '0', '0', '0', '0', ..]
        )
        {
            return [];
        }

        return point < 0 ? text : text.TrimEnd('0').TrimEnd('.');
    }

    /// <summary>Signs come at random, so a branch on one would cost as much as the digits do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SignLength(ReadOnlySpan<char> text) =>
        text.IsEmpty ? 0 : Unsafe.BitCast<bool, byte>(text[0] == '-');

    /// <param name="whole">The digits as one number. It overflows if there are many.</param>
    /// <param name="point">The point's place, or −1.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Scan(ReadOnlySpan<char> digits, out long whole, out int point)
    {
        whole = 0;
        point = -1;
        for (var i = 0; i < digits.Length; i++)
        {
            if (char.IsAsciiDigit(digits[i]))
            {
                whole = unchecked((10 * whole) + (digits[i] - '0'));
            }
            else if (digits[i] == '.' && point < 0)
            {
                point = i;
            }
            else
            {
                return false;
            }
        }

        return digits.Length <= MostCharacters && digits.Length > (point < 0 ? 0 : 1);
    }
}
