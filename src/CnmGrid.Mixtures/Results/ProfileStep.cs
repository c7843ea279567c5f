namespace CnmGrid.Mixtures.Results;

/// <summary>Counts each cluster's rows and outliers, and describes it in the data's own units.</summary>
internal static class ProfileStep
{
    public static SearchResult Apply(SearchResult result, Selection selection)
    {
        var data = selection.AllRows.Recorded;
        var set = result.Clusters;
        var members = set.Clusters.Select(_ => new List<int>()).ToArray();
        var outliers = new int[members.Length];
        var unsure = new int[members.Length];
        var background = 0;
        foreach (var (i, row) in new Clustering(result.Mixture, set).Predictions(data, selection.Cancellation).Index())
        {
            unsure[row.Cluster] += row.Probability < ClusterSummary.SureProbability ? 1 : 0;
            background += row.IsBackground ? 1 : 0;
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
            var stride = 1 + (members[k].Count / RowSamples.ManyRows);
            var rows = members[k].Where((row, place) => place % stride == 0 && data.WeightOf(row) > 0).ToList();

            // A cluster may have no value in a column. Its fitted centre then stands for it.
            var centre = result.Mixture.CentreOf(cluster.Components[0]);
            var profile = centre.Select((value, j) => QuartilesOf(data, rows, j) ?? new Quartiles(value, value, value));
            var laws = result
                .Mixture.Laws[cluster.Components[0]]
                .Laws.Select((law, j) => LawOf(data, rows, centre.Length + j) ?? law);
            var others = ColumnLaws.AddTo(result.Mixture.Components[0], [.. laws]);
            return cluster with
            {
                // The components of segments all have one weight.
                Weight = set.NaturalClusters is null ? cluster.Weight : members[k].Sum(data.WeightOf) / data.Mass,
                Shares = others.Shares,
                Angles = others.Angles,
                Rows = members[k].Count + outliers[k],
                Outliers = outliers[k],
                UnsureRows = unsure[k],
                Profile = [.. profile],
            };
        }

        return result with
        {
            Clusters = set with
            {
                Clusters = [.. set.Clusters.Select(Describe)],
                BackgroundRows = result.Mixture.Noise is null ? null : background,
            },
        };
    }

    private static Quartiles? QuartilesOf(DataSet data, List<int> rows, int column)
    {
        var counts = CountsOf(data, rows, column);
        double At(double share) => counts.Beyond(share * counts.Total);
        return counts.Values.Length == 0 ? null : new Quartiles(At(0.25), At(0.5), At(0.75));
    }

    /// <summary>How some rows fall in a category or an angle. Null if they have no value there.</summary>
    private static ColumnLaw? LawOf(DataSet data, List<int> rows, int column)
    {
        var counts = CountsOf(data, rows, column);
        var parts = counts
            .Values.Zip(counts.Counts, (value, count) => (Value: value, Share: count / counts.Total))
            .ToList();
        if (parts.Count == 0)
        {
            return null;
        }

        if (data.Types[column].Period is not { } period)
        {
            var shares = new double[data.Types[column].Levels!.Count];
            parts.ForEach(part => shares[(int)part.Value] = part.Share);
            return new LevelLaw(shares);
        }

        var cos = parts.Sum(part => part.Share * Turns.Point(part.Value / period).Cos);
        var sin = parts.Sum(part => part.Share * Turns.Point(part.Value / period).Sin);
        var length = Math.Min(Math.Sqrt((cos * cos) + (sin * sin)), Math.BitDecrement(1.0));
        return new AngleLaw(new VonMises(period * Turns.Of(cos, sin), Bessel.Concentration(length), period));
    }

    private static ValueCounts CountsOf(DataSet data, List<int> rows, int column) =>
        ValueCounts.Of([.. rows.Select(row => data.Column(column)[row])], [.. rows.Select(data.WeightOf)]);
}
