using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Families;

/// <summary>Each cluster is contaminated, or else plain, which an η of exactly 1 marks.</summary>
/// <remarks>
/// A fit runs as a contaminated one in which plain clusters stay plain. It reports its log-likelihood less a price for each
/// contaminated cluster, so that the fits of one cell compare as the criterion would compare them.
/// </remarks>
internal sealed class SelectiveRules : FamilyRules
{
    private static FamilyRules Contaminated => Of(Family.Contaminated);

    public override (double Alpha, double Eta) FreshTail => Contaminated.FreshTail;

    /// <summary>The log-likelihood that a cluster's α and η must earn.</summary>
    public static double Price(Criterion criterion, double rows, FitSettings settings)
    {
        var extra = Contaminated.ExtraParameters(1, 1, settings);
        criterion = criterion.IsDefined(extra, rows) ? criterion : Criterion.Bic;
        return (criterion.Score(0, 0, extra, rows) - criterion.Score(0, 0, 0, rows)) / 2;
    }

    /// <summary>How many of a fit's clusters were charged that price.</summary>
    public static int Charged(Estimate? estimate) =>
        estimate?.Family == Family.Selective ? estimate.Clusters.Count(cluster => cluster.Inflation > 1) : 0;

    /// <summary>The cluster made plain if it was contaminated, and the other way round.</summary>
    public static ClusterEstimate Toggle(ClusterEstimate cluster) =>
        cluster.Inflation > 1
            ? cluster with
            {
                GoodShare = FitSettings.AlphaMax,
                Inflation = 1,
            }
            : cluster with
            {
                GoodShare = Contaminated.FreshTail.Alpha,
                Inflation = Contaminated.FreshTail.Eta,
            };

    /// <summary>Those of the plain clusters. The rest depend on the fit.</summary>
    public override int ExtraParameters(int clusters, int p, FitSettings settings) => 0;

    public override (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings) =>
        Contaminated.Bound(alpha, eta, settings with { KeepsPlain = true });

    public override Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings) =>
        Contaminated.CreatePosterior(clusters, data, settings);

    public override Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    ) => cluster.Inflation > 1 ? Contaminated.Describe(plain, cluster, all, data, outlierPercentile) : plain;
}
