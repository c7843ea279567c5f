namespace CnmGrid.Mixtures;

/// <summary>One model of the grid.</summary>
/// <param name="Family">The distribution of each cluster.</param>
/// <param name="Structure">What the covariance matrices have in common.</param>
/// <param name="Clusters">The number of clusters, G.</param>
public readonly record struct Cell(Family Family, Structure Structure, int Clusters)
{
    /// <summary>The cell that is fitted on behalf of all that are the same model.</summary>
    internal Cell Canonical => Clusters == 1 ? this with { Structure = Structure.ForOneCluster } : this;

    /// <summary>Such as "contaminated VVV, G = 3".</summary>
    public override string ToString() => $"{Names.Of(Family)} {Structure}, G = {Clusters}";
}
