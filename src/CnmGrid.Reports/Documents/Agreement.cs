namespace CnmGrid.Reports.Documents;

/// <summary>How the clusters compare with known classes, over the modelled rows that have one.</summary>
/// <param name="Confusion">Rows of each class, by cluster, with any noise last.</param>
/// <param name="Misallocated">Rows outside the best one-to-one pairing of classes with clusters.</param>
internal sealed record Agreement(
    string Column,
    IReadOnlyList<string> Classes,
    IReadOnlyList<IReadOnlyList<int>> Confusion,
    int Misallocated,
    double AdjustedRandIndex
)
{
    public static Agreement Between(LoadedTable input, SearchResult result)
    {
        var truth = input.Truth!;
        var clusters = result.Clusters.Clusters.Count + (result.Clusters.NoiseRows is null ? 0 : 1);
        var table = truth.Classes.Select(_ => new int[clusters]).ToArray();
        var predictions = new Clustering(result.Mixture, result.Clusters).Predictions(
            input.Data,
            CancellationToken.None
        );
        foreach (var (i, row) in predictions.Index())
        {
            if (truth.Codes[input.UsedRows[i]] is >= 0 and var code)
            {
                table[code][row.Cluster >= 0 ? row.Cluster : ^1]++;
            }
        }

        return Of(truth.Name, truth.Classes, table);
    }

    public static Agreement Of(string column, IReadOnlyList<string> classes, int[][] table)
    {
        var clusters = Enumerable
            .Range(0, table.FirstOrDefault()?.Length ?? 0)
            .Select(g => table.Select(row => row[g]).ToArray())
            .ToArray();
        var total = table.Sum(row => row.Sum());
        return new Agreement(
            column,
            classes,
            table,
            total - Pairing.BestSum(table.Length <= clusters.Length ? table : clusters),
            Likeness.AdjustedRand(table)
        );
    }
}
