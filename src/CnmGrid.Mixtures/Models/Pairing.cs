namespace CnmGrid.Mixtures;

/// <summary>Pairs the clusters of two partitions, by the Hungarian method.</summary>
internal static class Pairing
{
    /// <summary>Each column's row, or −1, for the largest sum that takes one entry from each row and no two from a column. Rows ≤ columns.</summary>
    public static int[] Best(int[][] gain)
    {
        var columns = gain.FirstOrDefault()?.Length ?? 0;
        var (owner, price) = (Enumerable.Repeat(-1, columns).ToArray(), new long[columns]);
        for (var row = 0; row < gain.Length; row++)
        {
            // Dijkstra's search for the cheapest chain of displacements that ends in a free column.
            var cost = Enumerable.Range(0, columns).Select(c => price[c] - gain[row][c]).ToArray();
            var (from, settled) = (Enumerable.Repeat(-1, columns).ToArray(), new bool[columns]);
            int end;
            while (
                owner[end = Enumerable.Range(0, columns).Where(c => !settled[c]).MinBy(c => cost[c])]
                    is >= 0
                        and var displaced
            )
            {
                settled[end] = true;
                for (var c = 0; c < columns; c++)
                {
                    var through = cost[end] + (price[c] - gain[displaced][c]) - (price[end] - gain[displaced][end]);
                    (cost[c], from[c]) = !settled[c] && through < cost[c] ? (through, end) : (cost[c], from[c]);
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
