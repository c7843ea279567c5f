using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Numerics;

internal static class Sorting
{
    /// <summary>Below this, the counting tables cost more than comparisons do.</summary>
    private const int LeastForRadix = 200;

    private const int DigitBits = 11;
    private const int DigitMask = (1 << DigitBits) - 1;
    private const ulong SignBit = 1UL << 63;

    /// <summary>Sorts values, none of them NaN, and any weights along with them.</summary>
    /// <remarks>
    /// A long column goes by radix, several times as fast. Every column of a table is sorted for its profile.
    /// </remarks>
    public static void Sort(double[] values, double[]? weights, int count)
    {
        if (weights is not null || count < LeastForRadix)
        {
            Array.Sort(values, weights, 0, count);
            return;
        }

        var spare = ArrayPool<double>.Shared.Rent(count);
        var keys = MemoryMarshal.Cast<double, ulong>(values.AsSpan(0, count));
        var sorted = MemoryMarshal.Cast<double, ulong>(spare.AsSpan(0, count));
        var differing = 0UL;
        for (var i = 0; i < keys.Length; i++)
        {
            // With a negative number's bits flipped, and a positive one's sign, doubles are in the order of their bits.
            keys[i] ^= (ulong)((long)keys[i] >> 63) | SignBit;
            differing |= keys[i] ^ keys[0];
        }

        // The three highest digits that differ leave few values out of order.
        var shift = Math.Max(0, 64 - BitOperations.LeadingZeroCount(differing) - (3 * DigitBits));
        SortByDigit(keys, sorted, shift);
        SortByDigit(sorted, keys, shift + DigitBits);
        SortByDigit(keys, sorted, shift + (2 * DigitBits));
        SortRuns(sorted, shift);
        for (var i = 0; i < keys.Length; i++)
        {
            keys[i] = sorted[i] ^ ((ulong)((long)~sorted[i] >> 63) | SignBit);
        }

        ArrayPool<double>.Shared.Return(spare);
    }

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

    /// <summary>Keys with the same digit keep their order.</summary>
    private static void SortByDigit(ReadOnlySpan<ulong> from, Span<ulong> to, int shift)
    {
        Span<int> starts = stackalloc int[DigitMask + 1];
        starts.Clear();
        foreach (var key in from)
        {
            starts[(int)(key >> shift) & DigitMask]++;
        }

        for (int digit = 0, start = 0; digit < starts.Length; digit++)
        {
            (starts[digit], start) = (start, start + starts[digit]);
        }

        foreach (var key in from)
        {
            to[starts[(int)(key >> shift) & DigitMask]++] = key;
        }
    }

    /// <summary>Finishes keys that are in order but for so many of their lowest bits.</summary>
    private static void SortRuns(Span<ulong> keys, int bits)
    {
        for (var i = 1; i < keys.Length; i++)
        {
            if (keys[i] < keys[i - 1])
            {
                var (start, end, high) = (i - 1, i + 1, keys[i] >> bits);
                while (start > 0 && keys[start - 1] >> bits == high)
                {
                    start--;
                }

                while (end < keys.Length && keys[end] >> bits == high)
                {
                    end++;
                }

                keys[start..end].Sort();
                i = end;
            }
        }
    }
}
