using MathNet.Numerics.Distributions;

namespace CnmGrid.Mixtures.Families;

/// <summary>Multivariate t clusters. A tail's shape is its degrees of freedom, ν.</summary>
internal sealed class StudentRules : FamilyRules
{
    /// <summary>
    /// Heavy enough to resist outliers from the first step, and light enough to keep the clusters apart.
    /// </summary>
    private const double FreshDegrees = 10;

    /// <summary>The outlier distance is rounded, because MathNet's last digits may differ between machines.</summary>
    private const int DistanceDecimals = 7;

    private static readonly NamedParameter Degrees = new(
        "Degrees of freedom",
        component => component.DegreesOfFreedom,
        (component, value) => component with { DegreesOfFreedom = value }
    );

    public override bool TakesKnownGoodRows => false;

    public override Tail FreshTail => new(1, FreshDegrees);

    public override IEnumerable<NamedParameter> NamedParameters => [Degrees];

    public override int ExtraParameters(int clusters, int p, SearchOptions settings) =>
        settings.SharedDegreesOfFreedom ? 1 : clusters;

    /// <summary>ν stops short of infinity.</summary>
    public override bool ContainsPlain(SearchOptions settings) => false;

    public override Tail Bound(Tail tail, SearchOptions settings) =>
        new(1, Math.Min(Math.Max(tail.Shape, StudentPosterior.LeastDegrees), StudentPosterior.MostDegrees));

    public override Posterior CreatePosterior(int clusters, WorkingData data, SearchOptions settings) =>
        new StudentPosterior(clusters, settings.SharedDegreesOfFreedom);

    public override Component Describe(Component plain, ClusterEstimate cluster, FittedModel model)
    {
        var quantile = ChiSquared.InvCDF(model.Data.Columns, model.Options.OutlierPercentile / 100);
        return plain with
        {
            DegreesOfFreedom = cluster.TailShape,
            OutlierDistance = Math.Round(Math.Sqrt(quantile), DistanceDecimals),
        };
    }

    public override ComponentDensity? DensityOf(Component component, Ellipsoid shape) =>
        component.DegreesOfFreedom is { } degrees ? new StudentDensity(component, shape, degrees) : null;
}
