using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Families;

/// <summary>Normal clusters and one uniform component. Every cluster's α is the share of all rows that are not noise.</summary>
internal sealed class NoiseRules : FamilyRules
{
    public override (double Alpha, double Eta) FreshTail => (0.95, 1);

    public override bool HasUniformRows => true;

    public override bool TakesKnownOutliers => true;

    /// <summary>The noise's weight, and its volume, as mclust counts them.</summary>
    public override int ExtraParameters(int clusters, int p, FitSettings settings) => 2;

    public override (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings) =>
        (Math.Min(Math.Max(alpha, 1e-9), FitSettings.AlphaMax), 1);

    public override Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings) =>
        new UniformPosterior(clusters, data.Region.LogVolume, leastGood: 0);

    public override Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    ) => plain with { Weight = cluster.Share * all.Clusters[0].GoodShare };
}
