namespace CnmGrid.Mixtures.Results;

/// <summary>
/// Finds the parameters that the observed values say nothing of. EM leaves those wherever they started.
/// </summary>
internal static class GapWarnings
{
    private const int LeastValues = 3;

    /// <summary>Pairs are checked up to this many columns.</summary>
    private const int MostPaired = 100;

    public static IEnumerable<Warning> Of(SearchResult result, Selection selection)
    {
        var data = selection.Data;
        if (data.All.Observed is not { } observed)
        {
            yield break;
        }

        var names = Array.ConvertAll(data.Telling.Numeric, j => data.Source.Columns[j]);
        var p = data.Columns;
        var structure = result.Best.Cell.Structure;
        var clusterOf = result.Clusters.OfComponents();
        var clusters = result
            .Mixture.Predictions(data.Source, selection.Cancellation)
            .Select(
                (row, i) => (Cluster: clusterOf[row.Nearest], Columns: observed[i], Weight: data.Source.WeightOf(i))
            )
            .AggregateBy(row => (row.Cluster, row.Columns), 0.0, (sum, row) => sum + row.Weight)
            .Where(group => group.Value > 0)
            .ToLookup(group => group.Key.Cluster);
        foreach (var cluster in clusters.OrderBy(cluster => cluster.Key))
        {
            var seen = new double[p];
            var paired = p <= MostPaired && !structure.IsDiagonal ? new bool[p * p] : [];

            // Where the clusters share their axes, any cluster's rows can tell how two columns go together.
            foreach (
                var ((owner, columns), weight) in structure.Orientation == Freedom.Variable
                    ? cluster
                    : clusters.SelectMany(all => all)
            )
            {
                foreach (var j in columns)
                {
                    seen[j] += owner == cluster.Key ? weight : 0;
                    for (var k = 0; k < columns.Length && paired.Length > 0; k++)
                    {
                        paired[(j * p) + columns[k]] = true;
                    }
                }
            }

            if (Array.FindIndex(seen, count => count < LeastValues) is >= 0 and var unseen)
            {
                yield return new Warning(
                    "unobserved-parameters",
                    $"Cluster {cluster.Key + 1} has hardly any value of '{names[unseen]}', so its mean "
                        + "there, any interval for it, and the imputed values are arbitrary."
                );
            }
            else if (Array.IndexOf(paired, false) is >= 0 and var pair)
            {
                yield return new Warning(
                    "unobserved-parameters",
                    $"No row of cluster {cluster.Key + 1} has both '{names[pair / p]}' and "
                        + $"'{names[pair % p]}', so their covariance and the imputed values are arbitrary."
                );
            }
        }
    }
}
