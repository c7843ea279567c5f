using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using MathNet.Numerics.Distributions;

namespace CnmGrid.Mixtures.Families;

/// <summary>Multivariate t clusters. The slot of η holds the degrees of freedom, ν.</summary>
internal sealed class StudentRules : FamilyRules
{
    public override (double Alpha, double Eta) FreshTail => (1, 10);

    public override int ExtraParameters(int clusters, int p, FitSettings settings) =>
        settings.SharedDegrees ? 1 : clusters;

    /// <summary>ν stops short of infinity.</summary>
    public override bool ContainsNormal(FitSettings settings) => false;

    public override (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings) =>
        (1, Math.Min(Math.Max(eta, StudentPosterior.LeastDegrees), StudentPosterior.MostDegrees));

    public override Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings) =>
        new StudentPosterior(clusters, settings.SharedDegrees);

    /// <summary>The quantile is rounded, because MathNet's last digits may differ between machines.</summary>
    public override Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    ) =>
        plain with
        {
            DegreesOfFreedom = cluster.Inflation,
            OutlierDistance = Math.Round(Math.Sqrt(ChiSquared.InvCDF(data.Columns, outlierPercentile / 100)), 7),
        };
}
