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

    /// <summary>The idle columns are independent of the others, and the same in every component.</summary>
    private static Component PlainComponent(WorkingData data, ClusterEstimate cluster, int index)
    {
        var mean = new double[data.Source.Columns.Count];
        var covariance = Array.ConvertAll(mean, _ => new double[mean.Length]);
        var laws = new List<(int Column, ColumnLaw Law)>();
        void Add(WorkingColumns columns, ClusterEstimate part, Subspace? subspace = null)
        {
            var lifted = subspace?.Lift(part.Mean, part.CovarianceAt);
            foreach (var (j, column) in columns.Numeric.Index())
            {
                mean[column] = columns.InModelUnits(j, (lifted?.Mean ?? part.Mean)[j]);
                for (var k = 0; k < columns.Numeric.Length; k++)
                {
                    covariance[column][columns.Numeric[k]] =
                        (lifted?.Covariance.At(Math.Max(j, k), Math.Min(j, k)) ?? part.CovarianceAt(j, k))
                        * (columns.Units[j] * columns.Units[k]);
                }
            }

            laws.AddRange(columns.Features.LawsOf(part.Terms));
        }

        Add(data.Telling, cluster, data.Subspace);
        if (data.Idle is { } idle)
        {
            Add(idle.Columns, Estimate.From(idle.Model, idle.Cell.Family).Clusters[0]);
        }

        var plain = new Component(cluster.Share, mean, covariance)
        {
            Label = index < data.Classes ? data.Source.Supervision!.Classes[index] : null,
        };
        return ColumnLaws.AddTo(plain, [.. laws.OrderBy(each => each.Column).Select(each => each.Law)]);
    }
}
