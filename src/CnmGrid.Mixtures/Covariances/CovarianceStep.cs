namespace CnmGrid.Mixtures.Covariances;

/// <summary>
/// The covariance part of the first CM-step: from each cluster's scatter to matrices that meet the structure.
/// </summary>
/// <remarks>A step without a closed form improves on the last kept one, so it never lowers the likelihood.</remarks>
internal abstract class CovarianceStep
{
    public static CovarianceStep For(Structure structure, int clusters, int p, int factors = 0)
    {
        if (structure.IsFactored)
        {
            return new FactorStep(structure, clusters, p, Math.Min(factors, p - 1));
        }

        if (structure.IsDiagonal)
        {
            return new DiagonalStep(structure, clusters, p);
        }

        if (structure.Shape == structure.Orientation)
        {
            return new MatrixStep(structure, clusters, p);
        }

        return structure.Orientation == Freedom.Equal
            ? new CommonAxesStep(structure, clusters, p)
            : new OwnAxesStep(structure, clusters, p);
    }

    /// <summary>Offers the covariances of the fit that this one starts from, before the first update.</summary>
    public virtual void Prime(Parameters parent) { }

    public abstract void Update(Moments moments, ClusterStack covariances);

    /// <summary>The last update was accepted: the next one starts from it.</summary>
    public abstract void Keep();

    /// <summary>Writes the identity into each group of a stack of full matrices.</summary>
    protected static void SetIdentity(ClusterStack axes, int p)
    {
        for (var group = 0; group < axes.Groups; group++)
        {
            for (var j = 0; j < p; j++)
            {
                axes.Group(group)[(j * p) + j] = Quad.One;
            }
        }
    }
}
