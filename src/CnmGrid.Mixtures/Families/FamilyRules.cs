using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;

namespace CnmGrid.Mixtures.Families;

/// <summary>All that the one loop needs to know of a family. Each keeps its own two numbers per cluster in the slots of α and η.</summary>
internal abstract class FamilyRules
{
    /// <summary>In the order of <see cref="Family"/>.</summary>
    private static readonly FamilyRules[] All =
    [
        new ContaminatedRules(),
        new NormalRules(),
        new StudentRules(),
        new NoiseRules(),
        new NormalUniformRules(),
        new SelectiveRules(),
    ];

    /// <summary>The two numbers for a fresh cluster.</summary>
    public abstract (double Alpha, double Eta) FreshTail { get; }

    /// <summary>Whether the bad rows are uniform, and so no part of the clusters' shares, means and scatter.</summary>
    public virtual bool HasUniformRows => false;

    /// <summary>Whether a row can be fixed as bad.</summary>
    public virtual bool TakesKnownOutliers => false;

    public static FamilyRules Of(Family family) => All[(int)family];

    /// <summary>The free parameters beyond those of a plain normal mixture.</summary>
    public abstract int ExtraParameters(int clusters, int p, FitSettings settings);

    /// <summary>Whether a plain normal mixture is one of this family's, or a limit of them.</summary>
    public virtual bool ContainsNormal(FitSettings settings) => true;

    public abstract (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings);

    public abstract Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings);

    /// <summary>Adds this family's own parameters to a cluster that is otherwise in the data's units.</summary>
    public abstract Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    );
}

internal sealed class NormalRules : FamilyRules
{
    public override (double Alpha, double Eta) FreshTail => (1, 1);

    public override int ExtraParameters(int clusters, int p, FitSettings settings) => 0;

    public override (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings) => (1, 1);

    public override Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings) =>
        new NormalPosterior(clusters);

    public override Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    ) => plain;
}

internal sealed class ContaminatedRules : FamilyRules
{
    /// <summary>The paper's 0.999 and 1.001 sit beside a saddle, where the climb stalls.</summary>
    public override (double Alpha, double Eta) FreshTail => (0.9, 4);

    public override bool TakesKnownOutliers => true;

    public override int ExtraParameters(int clusters, int p, FitSettings settings) =>
        clusters * ((settings.Alpha is null ? 1 : 0) + (settings.Eta is null ? 1 : 0));

    public override bool ContainsNormal(FitSettings settings) => settings.Alpha is null || settings.Eta is null;

    public override (double Alpha, double Eta) Bound(double alpha, double eta, FitSettings settings) =>
        (settings.BoundAlpha(alpha), settings.BoundEta(eta));

    public override Posterior CreatePosterior(int clusters, WorkingData data, FitSettings settings) =>
        new ContaminatedPosterior(clusters, ContaminatedPosterior.Weighting.Robust);

    public override Component Describe(
        Component plain,
        ClusterEstimate cluster,
        Estimate all,
        WorkingData data,
        double outlierPercentile
    ) => plain with { Alpha = cluster.GoodShare, Eta = cluster.Inflation };
}
