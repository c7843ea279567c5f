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
