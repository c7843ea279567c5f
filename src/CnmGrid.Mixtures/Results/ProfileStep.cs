namespace CnmGrid.Mixtures.Results;

/// <summary>Counts each cluster's rows and outliers, and describes it in the data's own units.</summary>
internal static class ProfileStep
{
    /// <summary>
    /// A larger cluster is described by every so many of its rows, which fixes its quartiles closely enough.
    /// </summary>
    private const int MostRows = 20_000;

    public static SearchResult Apply(SearchResult result, Selection selection)
    {
        var data = selection.AllRows.Untidy ?? selection.AllRows;
        var set = result.Clusters;
        var members = set.Clusters.Select(_ => new List<int>()).ToArray();
        var outliers = new int[members.Length];
        var unsure = new int[members.Length];
        foreach (var (i, row) in new Clustering(result.Mixture, set).Predictions(data, selection.Cancellation).Index())
        {
            unsure[row.Cluster] += row.Probability < ClusterSummary.SureProbability ? 1 : 0;
            if (row.IsOutlier)
            {
                outliers[row.Cluster]++;
            }
            else
            {
                members[row.Cluster].Add(i);
            }
        }

        ClusterSummary Describe(ClusterSummary cluster, int k)
        {
            var stride = 1 + (members[k].Count / MostRows);
            var rows = members[k].Where((row, place) => place % stride == 0 && data.WeightOf(row) > 0).ToList();

            // A cluster may have no value in a column. Its fitted centre then stands for it.
            var centre = result.Mixture.CentreOf(cluster.Components[0]);
            var profile = centre.Select((value, j) => QuartilesOf(data, rows, j) ?? new Quartiles(value, value, value));
            return cluster with
            {
                Rows = members[k].Count + outliers[k],
                Outliers = outliers[k],
                UnsureRows = unsure[k],
                Profile = [.. profile],
            };
        }

        return result with
        {
            Clusters = set with { Clusters = [.. set.Clusters.Select(Describe)] },
        };
    }

    private static Quartiles? QuartilesOf(DataSet data, List<int> rows, int column)
    {
        var counts = ValueCounts.Of([.. rows.Select(row => data.Column(column)[row])], [.. rows.Select(data.WeightOf)]);
        double At(double share) => counts.Beyond(share * counts.Total);
        return counts.Values.Length == 0 ? null : new Quartiles(At(0.25), At(0.5), At(0.75));
    }
}
