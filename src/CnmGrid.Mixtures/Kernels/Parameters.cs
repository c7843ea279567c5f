namespace CnmGrid.Mixtures.Kernels;

/// <summary>A mixture in the working form that a pass reads, about the data set's centre.</summary>
internal sealed class Parameters(int clusters, params BlockParameters[] blocks)
{
    /// <summary>Of the normal block alone.</summary>
    public Parameters(int clusters, int columns, bool diagonal)
        : this(clusters, new NormalParameters(clusters, columns, diagonal)) { }

    public int Clusters => clusters;

    public BlockParameters[] Blocks => blocks;

    /// <summary>The first block, to which the families add their tails.</summary>
    public NormalParameters Normal { get; } = (NormalParameters)blocks[0];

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

    /// <inheritdoc cref="BlockParameters.Factorise"/>
    public bool Factorise() => Array.TrueForAll(blocks, block => block.Factorise());
}
