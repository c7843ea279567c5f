using CnmGrid.Mixtures.Families;

namespace CnmGrid.Mixtures;

/// <summary>One model of the grid.</summary>
/// <param name="Family">The distribution of each cluster.</param>
/// <param name="Structure">What the covariance matrices have in common.</param>
/// <param name="Clusters">The number of clusters, G.</param>
public readonly record struct Cell(Family Family, Structure Structure, int Clusters)
{
    /// <summary>The cell that is fitted on behalf of all that are the same model.</summary>
    internal Cell Canonical => Clusters == 1 ? this with { Structure = Structure.ForOneCluster } : this;

    internal FamilyRules Rules => FamilyRules.Of(Family);

    /// <summary>Whether it is a single normal, which has one maximum and cannot collapse.</summary>
    internal bool IsOneNormal => Clusters == 1 && Rules.IsPlain;

    /// <summary>The free parameters of a fit on <paramref name="p"/> columns.</summary>
    /// <param name="optionalTails">How many clusters have a tail, in a family that lets each fit decide.</param>
    internal int ParameterCount(int p, SearchOptions settings, int optionalTails = 0)
    {
        var sharesAndMeans = (Clusters * (1 + p)) - 1;
        var ofTails = optionalTails * (Rules.OptionalTails?.ParametersPerTail(settings) ?? 0);
        return sharesAndMeans
            + Structure.ParameterCount(Clusters, p)
            + Rules.ExtraParameters(Clusters, p, settings)
            + ofTails;
    }

    /// <summary>Whether every model of <paramref name="inner"/> is one of this cell's, or a limit of them.</summary>
    internal bool Contains(Cell inner, SearchOptions settings) =>
        inner.Clusters <= Clusters
        && Structure.Contains(inner.Canonical.Structure)
        && (inner.Family == Family || (inner.Rules.IsPlain && Rules.ContainsPlain(settings)));

    /// <summary>Such as "contaminated VVV, G = 3".</summary>
    public override string ToString() => $"{Names.Of(Family)} {Structure}, G = {Clusters}";
}
