namespace CnmGrid.Mixtures.Fitting;

/// <summary>The options on which a single fit depends. See <see cref="SearchOptions"/> for their meanings.</summary>
internal sealed record FitSettings(
    long Seed, double AlphaMin, double EtaMax, double? Alpha, double? Eta, int MaxIterations, bool Accelerate, bool Standardize)
{
    /// <summary>α stays below 1, where the bad rows would vanish for good.</summary>
    public const double AlphaMax = 1 - 1e-9;

    /// <summary>η stays above 1, where α would have no meaning.</summary>
    public const double EtaMin = 1.001;

    public double BoundAlpha(double alpha) => Alpha ?? Math.Min(Math.Max(alpha, Math.Max(AlphaMin, 1e-9)), AlphaMax);

    public double BoundEta(double eta) => Eta ?? Math.Min(Math.Max(eta, EtaMin), EtaMax);

    /// <summary>The free parameters that a cluster has beyond a plain normal's.</summary>
    public int TailParameters(Family family) => family == Family.Normal ? 0 : (Alpha is null ? 1 : 0) + (Eta is null ? 1 : 0);

    public int ParameterCount(Cell cell, int p) =>
        (cell.Clusters * (1 + p + TailParameters(cell.Family))) - 1 + cell.Structure.ParameterCount(cell.Clusters, p);

    /// <summary>Whether every model of <paramref name="inner"/> is one of <paramref name="outer"/>, or a limit of them.</summary>
    public bool Nests(Cell inner, Cell outer) =>
        inner.Clusters <= outer.Clusters && outer.Structure.Contains(inner.Canonical.Structure)
        && (inner.Family == outer.Family || (inner.Family == Family.Normal && TailParameters(outer.Family) > 0));
}
