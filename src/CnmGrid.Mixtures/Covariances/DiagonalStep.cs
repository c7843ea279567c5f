namespace CnmGrid.Mixtures.Covariances;

/// <summary>EII, VII, EEI, VEI, EVI and VVI, and E and V: the axes are the columns.</summary>
internal sealed class DiagonalStep(Structure structure, int clusters, int p) : CovarianceStep
{
    private readonly VolumeAndShape _rule = new(structure, clusters, p);

    public override void Update(Moments moments, ClusterStack covariances)
    {
        for (var group = 0; group < covariances.Groups; group++)
        {
            moments.Scatter(group).CopyTo(covariances.Group(group));
        }

        _rule.Apply(covariances, moments);
    }

    public override void Keep() => _rule.Keep();
}
