using System.Buffers;
using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Numerics;

internal static class Sorting
{
    /// <summary>Below this, the counting tables cost more than comparisons do.</summary>
    private const int LeastForRadix = 4096;

    private const int DigitBits = 11;
    private const int DigitMask = (1 << DigitBits) - 1;
    private const ulong SignBit = 1UL << 63;

    /// <summary>Sorts values, none of them NaN, and any weights along with them.</summary>
    /// <remarks>
    /// A long column goes by radix, three times as fast. Every column of a table is sorted for its profile.
    /// </remarks>
    [MethodImpl(Jit.Hot)]
    public static void Sort(double[] values, double[]? weights, int count)
    {
        if (weights is not null || count < LeastForRadix)
        {
            Array.Sort(values, weights, 0, count);
            return;
        }

        var from = MemoryMarshal.Cast<double, ulong>(values.AsSpan(0, count));
        var spare = ArrayPool<double>.Shared.Rent(count);
        var to = MemoryMarshal.Cast<double, ulong>(spare.AsSpan(0, count));
        Span<int> starts = stackalloc int[DigitMask + 1];

        // The number of passes is even, so the last one ends in the caller's array.
        for (var shift = 0; shift < 64; shift += DigitBits)
        {
            starts.Clear();
            foreach (var bits in from)
            {
                starts[Digit(bits, shift)]++;
            }

            for (int digit = 0, start = 0; digit < starts.Length; digit++)
            {
                var size = starts[digit];
                starts[digit] = start;
                start += size;
            }

            foreach (var bits in from)
            {
                to[starts[Digit(bits, shift)]++] = bits;
            }

            var sorted = to;
            to = from;
            from = sorted;
        }

        ArrayPool<double>.Shared.Return(spare);
    }

    /// <summary>
    /// With a negative number's bits flipped, and a positive one's sign, doubles are in the order of their bits.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static int Digit(ulong bits, int shift) =>
        (int)((bits ^ ((ulong)((long)bits >> 63) | SignBit)) >> shift) & DigitMask;

    /// <summary>The k-th smallest value.</summary>
    public static double Smallest(double[] values, int k)
    {
        Span<double> least = stackalloc double[k];
        least.Fill(double.MaxValue);
        foreach (var value in values)
        {
            if (value < least[^1])
            {
                var place = k - 1;
                for (; place > 0 && least[place - 1] > value; place--)
                {
                    least[place] = least[place - 1];
                }

                least[place] = value;
            }
        }

        return least[^1];
    }
}
