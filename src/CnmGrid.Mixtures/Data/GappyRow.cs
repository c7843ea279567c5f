using System.Numerics;
using System.Runtime.InteropServices;

namespace CnmGrid.Mixtures.Data;

/// <summary>Reads a row in which NaN stands for a missing value.</summary>
internal static class GappyRow
{
    /// <summary>Names the columns in which a row has values.</summary>
    public static string Pattern(ReadOnlySpan<double> row) => string.Create(row.Length, row, (key, values) =>
        {
            for (var j = 0; j < key.Length; j++)
            {
                key[j] = double.IsNaN(values[j]) ? '-' : 'x';
            }
        });

    /// <summary>Whether a row, or a column, lacks a value.</summary>
    public static bool HasGap(ReadOnlySpan<double> values)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        foreach (var vector in vectors)
        {
            if (Vector.IsNaN(vector) != Vector<double>.Zero)
            {
                return true;
            }
        }

        var rest = values[(vectors.Length * Vector<double>.Count)..];
        return CountValues(rest) < rest.Length;
    }

    /// <summary>How many values a row has.</summary>
    public static int CountValues(ReadOnlySpan<double> row)
    {
        var count = 0;
        foreach (var value in row)
        {
            count += double.IsNaN(value) ? 0 : 1;
        }

        return count;
    }

    public static int[] Columns(string key) => [.. Enumerable.Range(0, key.Length).Where(j => key[j] == 'x')];
}
