namespace CnmGrid.Mixtures.Kernels;

/// <summary>A mixture in the working form that a pass reads, about the data set's centre.</summary>
/// <param name="terms">How many <see cref="Terms"/> each cluster has.</param>
internal sealed class Parameters(int clusters, int columns, bool diagonal, int terms = 0)
{
    public int Clusters => clusters;

    /// <summary>The block of the numeric columns, to which the families add their tails.</summary>
    public NormalParameters Normal { get; } = new(clusters, columns, diagonal);

    /// <summary>The block of the categories and angles, if there are any. See <see cref="FeatureRows"/>.</summary>
    public ClusterStack? Terms { get; set; } = terms == 0 ? null : new(clusters, terms);

    /// <summary>What the prior on the <see cref="Terms"/> adds to the log-likelihood that a fit climbs.</summary>
    public double LogPrior { get; set; }

    public int Columns => Normal.Columns;

    public bool Diagonal => Normal.Diagonal;

    /// <summary>π.</summary>
    public double[] Shares { get; } = new double[clusters];

    /// <summary>α.</summary>
    public double[] GoodShares { get; } = new double[clusters];

    /// <summary>The family's own number for how each cluster's tail falls away.</summary>
    public double[] TailShapes { get; } = new double[clusters];

    /// <summary>
    /// Any further parameters that the family has for each cluster. They are replaced, and never changed in place.
    /// </summary>
    public double[][]? Extras { get; set; }

    /// <inheritdoc cref="NormalParameters.Factorise"/>
    public bool Factorise() => Normal.Factorise();
}
