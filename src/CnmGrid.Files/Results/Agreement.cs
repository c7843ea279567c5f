using CnmGrid.Files.Columns;

namespace CnmGrid.Files.Results;

/// <summary>How the clusters compare with known classes, over the modelled rows that have one.</summary>
/// <param name="Confusion">Rows of each class, by cluster, with any noise last.</param>
/// <param name="Misallocated">Rows outside the best one-to-one pairing of classes with clusters.</param>
internal sealed record Agreement(string Column, IReadOnlyList<string> Classes, IReadOnlyList<IReadOnlyList<int>> Confusion, int Misallocated, double AdjustedRandIndex)
{
    public static Agreement Between(Measurements input, Mixture mixture)
    {
        var truth = input.Truth!;
        var table = truth.Classes.Select(_ => new int[mixture.Components.Count + (mixture.Noise is null ? 0 : 1)]).ToArray();
        var row = new double[mixture.Columns];
        for (var i = 0; i < input.Data.Rows; i++)
        {
            if (truth.Codes[input.UsedRows[i]] is >= 0 and var code)
            {
                input.Data.CopyRow(i, row);
                table[code][mixture.Predict(row, input.Data.KnownOf(i)).Cluster is >= 0 and var cluster ? cluster : ^1]++;
            }
        }

        return Of(truth.Name, truth.Classes, table);
    }

    public static Agreement Of(string column, IReadOnlyList<string> classes, int[][] table)
    {
        static double Pairs(int count) => count * (count - 1.0) / 2;
        var clusters = Enumerable.Range(0, table.FirstOrDefault()?.Length ?? 0).Select(g => table.Select(row => row[g]).ToArray()).ToArray();
        var total = table.Sum(row => row.Sum());
        double both = table.Sum(row => row.Sum(Pairs)), byClass = table.Sum(row => Pairs(row.Sum())), byCluster = clusters.Sum(counts => Pairs(counts.Sum()));
        var chance = total < 2 ? 0 : byClass * byCluster / Pairs(total);
        var room = ((byClass + byCluster) / 2) - chance;
        return new Agreement(column, classes, table, total - BestPairing(table.Length <= clusters.Length ? table : clusters), room == 0 ? 1 : (both - chance) / room);
    }

    /// <summary>The largest sum that takes one entry from each row and no two from a column, by the Hungarian method. Rows ≤ columns.</summary>
    private static int BestPairing(int[][] gain)
    {
        var columns = gain.FirstOrDefault()?.Length ?? 0;
        var (owner, price) = (Enumerable.Repeat(-1, columns).ToArray(), new long[columns]);
        for (var row = 0; row < gain.Length; row++)
        {
            // Dijkstra's search for the cheapest chain of displacements that ends in a free column.
            var cost = Enumerable.Range(0, columns).Select(c => price[c] - gain[row][c]).ToArray();
            var (from, settled) = (Enumerable.Repeat(-1, columns).ToArray(), new bool[columns]);
            int end;
            while (owner[end = Enumerable.Range(0, columns).Where(c => !settled[c]).MinBy(c => cost[c])] is >= 0 and var displaced)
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

        return Enumerable.Range(0, columns).Sum(c => owner[c] < 0 ? 0 : gain[owner[c]][c]);
    }
}
