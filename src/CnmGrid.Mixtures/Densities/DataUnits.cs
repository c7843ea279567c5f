namespace CnmGrid.Mixtures.Densities;

/// <summary>Carries an estimate from working units into the data's own.</summary>
internal static class DataUnits
{
    public static Mixture ToMixture(this WorkingData data, Estimate estimate, SearchOptions? options = null)
    {
        var model = new FittedModel(estimate, data, options ?? new SearchOptions());
        var components = estimate.Clusters.Select(
            (cluster, g) => estimate.Rules.Describe(PlainComponent(data, cluster, g), cluster, model)
        );
        return new Mixture(components, estimate.Rules.DescribeNoise(model), data.Transformation);
    }

    private static Component PlainComponent(WorkingData data, ClusterEstimate cluster, int index)
    {
        var columns = Enumerable.Range(0, data.Columns);
        double[] CovarianceRow(int j) =>
            [.. columns.Select(k => cluster.CovarianceAt(j, k) * (data.Units[j] * data.Units[k]))];
        return new Component(
            cluster.Share,
            [.. columns.Select(j => data.InModelUnits(j, cluster.Mean[j]))],
            [.. columns.Select(CovarianceRow)]
        )
        {
            Label = index < data.Classes ? data.Source.Supervision!.Classes[index] : null,
        };
    }
}
