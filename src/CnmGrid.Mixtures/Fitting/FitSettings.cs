using CnmGrid.Mixtures.Families;

namespace CnmGrid.Mixtures.Fitting;

/// <summary>The options on which a single fit depends. See <see cref="SearchOptions"/> for their meanings.</summary>
internal sealed record FitSettings(
    long Seed,
    double AlphaMin,
    double EtaMax,
    double? Alpha,
    double? Eta,
    int MaxIterations,
    bool Accelerate,
    bool Standardize,
    bool SharedDegrees,
    int Folds
)
{
    /// <summary>α stays below 1, where the bad rows would vanish for good.</summary>
    public const double AlphaMax = 1 - 1e-9;

    /// <summary>η stays above 1, where α would have no meaning.</summary>
    public const double EtaMin = 1.001;

    /// <summary>Set within a fit of the selective family, where an η of exactly 1 marks a plain cluster.</summary>
    public bool KeepsPlain { get; init; }

    public double BoundAlpha(double alpha) => Alpha ?? Math.Min(Math.Max(alpha, Math.Max(AlphaMin, 1e-9)), AlphaMax);

    public double BoundEta(double eta) => KeepsPlain && eta == 1 ? 1 : Eta ?? Math.Min(Math.Max(eta, EtaMin), EtaMax);

    public int ParameterCount(Cell cell, int p) =>
        (cell.Clusters * (1 + p))
        - 1
        + cell.Structure.ParameterCount(cell.Clusters, p)
        + FamilyRules.Of(cell.Family).ExtraParameters(cell.Clusters, p, this);

    /// <summary>Whether every model of <paramref name="inner"/> is one of <paramref name="outer"/>, or a limit of them.</summary>
    public bool Nests(Cell inner, Cell outer) =>
        inner.Clusters <= outer.Clusters
        && outer.Structure.Contains(inner.Canonical.Structure)
        && (
            inner.Family == outer.Family
            || (inner.Family == Family.Normal && FamilyRules.Of(outer.Family).ContainsNormal(this))
        );
}
