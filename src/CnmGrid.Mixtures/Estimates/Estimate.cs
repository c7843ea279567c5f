using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Estimates;

/// <summary>One cluster's parameters in working units. The covariance is packed, or only a diagonal. </summary>
/// <param name="TailShape">See <see cref="Tail"/>.</param>
/// <param name="Extra">Any further parameters of its family.</param>
/// <param name="Terms">See <see cref="Parameters.Terms"/>.</param>
internal sealed record ClusterEstimate(
    double Share,
    double GoodShare,
    double TailShape,
    double[] Mean,
    double[] Covariance,
    double[]? Extra = null,
    double[]? Terms = null
)
{
    public bool Diagonal => Covariance.Length == Mean.Length;

    public double CovarianceAt(int j, int k)
    {
        if (!Diagonal)
        {
            return Covariance[ClusterStack.Either(j, k)];
        }

        return j == k ? Covariance[j] : 0;
    }
}

/// <summary>
/// A fit's parameters at rest: what is stored, sent, and handed to other cells as a start. Never changed once made.
/// </summary>
internal sealed class Estimate(ClusterEstimate[] clusters, Family family = Family.Normal)
{
    public Family Family => family;

    public ClusterEstimate[] Clusters => clusters;

    public Estimate With(ClusterEstimate[] others) => new(others, family);

    /// <summary>
    /// The labelled clusters first, then the largest; of two the same size, the one lower in the first column.
    /// </summary>
    public Estimate InCanonicalOrder(int classes) =>
        With([
            .. clusters[..classes],
            .. clusters[classes..]
                .OrderByDescending(c => Math.Round(c.Share, 9))
                .ThenBy(c => c.Mean.Length > 0 ? c.Mean[0] : c.Terms![0]),
        ]);

    public static Estimate From(Parameters parameters, Family family)
    {
        var clusters = new ClusterEstimate[parameters.Clusters];
        for (var g = 0; g < clusters.Length; g++)
        {
            clusters[g] = new ClusterEstimate(
                parameters.Shares[g],
                parameters.GoodShares[g],
                parameters.TailShapes[g],
                Read(parameters.Normal.Means, g),
                Read(parameters.Normal.Covariances, g),
                parameters.Extras?[g],
                parameters.Terms is null ? null : Read(parameters.Terms, g)
            );
        }

        return new Estimate(clusters, family);
    }

    /// <summary>Clusters centred on the given rows, all with one covariance; null if that is singular.</summary>
    /// <param name="features">Null to leave the categories and angles out.</param>
    public static Parameters? Around(
        TiledRows data,
        IEnumerable<int> rows,
        double[] covariance,
        FeatureBlock? features = null
    ) =>
        new Estimate([
            .. rows.Select(row => new ClusterEstimate(
                1,
                1,
                1,
                data.Row(row),
                covariance,
                Terms: features?.Near(data.Features, [row])
            )),
        ]).ToParameters();

    /// <summary>The working form, with the shares scaled to sum to 1; null if a covariance is singular.</summary>
    public Parameters? ToParameters()
    {
        var parameters = new Parameters(
            clusters.Length,
            clusters[0].Mean.Length,
            clusters[0].Diagonal,
            clusters[0].Terms?.Length ?? 0
        );
        var total = clusters.Sum(c => c.Share);
        for (var g = 0; g < clusters.Length; g++)
        {
            var cluster = clusters[g];
            parameters.Shares[g] = cluster.Share / total;
            parameters.GoodShares[g] = cluster.GoodShare;
            parameters.TailShapes[g] = cluster.TailShape;
            Write(cluster.Mean, parameters.Normal.Means, g);
            Write(cluster.Covariance, parameters.Normal.Covariances, g);
            Write(cluster.Terms ?? [], parameters.Terms!, g);
        }

        parameters.Extras = clusters[0].Extra is null ? null : Array.ConvertAll(clusters, cluster => cluster.Extra!);
        return parameters.Factorise() ? parameters : null;
    }

    /// <summary>Σ π Σ, packed like the clusters' own.</summary>
    public double[] PooledCovariance()
    {
        var pooled = new double[clusters[0].Covariance.Length];
        foreach (var cluster in clusters)
        {
            for (var entry = 0; entry < pooled.Length; entry++)
            {
                pooled[entry] += cluster.Share * cluster.Covariance[entry];
            }
        }

        return pooled;
    }

    private static double[] Read(ClusterStack stack, int cluster)
    {
        var values = new double[stack.Entries];
        for (var entry = 0; entry < values.Length; entry++)
        {
            values[entry] = stack[cluster, entry];
        }

        return values;
    }

    private static void Write(double[] values, ClusterStack stack, int cluster)
    {
        for (var entry = 0; entry < values.Length; entry++)
        {
            stack[cluster, entry] = values[entry];
        }
    }
}
