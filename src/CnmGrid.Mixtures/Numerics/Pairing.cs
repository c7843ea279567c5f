using System.Numerics;

namespace CnmGrid.Mixtures.Numerics;

/// <summary>Pairs the clusters of two partitions, by the Hungarian method.</summary>
internal static class Pairing
{
    /// <summary>
    /// Each column's row, or −1, for the largest sum that takes one entry from each row and no two from a column. Rows
    /// ≤ columns.
    /// </summary>
    public static int[] Best<T>(T[][] gain)
        where T : INumber<T> => Solve(Array.ConvertAll(gain, row => Array.ConvertAll(row, double.CreateChecked)));

    /// <summary>That largest sum.</summary>
    public static int BestSum(int[][] gain) =>
        Best(gain).Select((row, column) => row < 0 ? 0 : gain[row][column]).Sum();

    private static int[] Solve(double[][] gain)
    {
        var columns = gain.FirstOrDefault()?.Length ?? 0;
        var owner = Enumerable.Repeat(-1, columns).ToArray();
        var price = new double[columns];
        for (var row = 0; row < gain.Length; row++)
        {
            // Dijkstra's search for the cheapest chain of displacements that ends in a free column.
            var cost = Enumerable.Range(0, columns).Select(c => price[c] - gain[row][c]).ToArray();
            var from = Enumerable.Repeat(-1, columns).ToArray();
            var settled = new bool[columns];
            int Cheapest() => Enumerable.Range(0, columns).Where(c => !settled[c]).MinBy(c => cost[c]);
            var end = Cheapest();
            for (; owner[end] >= 0; end = Cheapest())
            {
                var displaced = gain[owner[end]];
                settled[end] = true;
                for (var c = 0; c < columns; c++)
                {
                    var through = cost[end] + (price[c] - displaced[c]) - (price[end] - displaced[end]);
                    if (!settled[c] && through < cost[c])
                    {
                        cost[c] = through;
                        from[c] = end;
                    }
                }
            }

            for (var c = 0; c < columns; c++)
            {
                price[c] += settled[c] ? cost[end] - cost[c] : 0;
            }

            for (; end >= 0; end = from[end])
            {
                owner[end] = from[end] < 0 ? row : owner[from[end]];
            }
        }

        return owner;
    }
}
