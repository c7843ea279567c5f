namespace CnmGrid.Mixtures.Families;

/// <summary>
/// Normal clusters and one uniform component. Every cluster's α is the share of all rows that are not noise.
/// </summary>
internal sealed class NoiseRules : FamilyRules
{
    /// <summary>One start in this many keeps the clutter, in case that is a thin cluster.</summary>
    private const int StartsPerClutteredOne = 4;

    /// <summary>A background may leave gaps this many times those of an even spread, which chance seldom does.</summary>
    private const double MostUnevenness = 1.5;

    public override bool HasUniformRows => true;

    public override bool TakesKnownOutliers => true;

    public override Tail FreshTail => new(0.95, 1);

    /// <summary>The noise's weight, and its volume, as mclust counts them.</summary>
    public override int ExtraParameters(int clusters, int p, SearchOptions settings) => 2;

    /// <summary>
    /// The box has two faces for each column, and only its volume is counted. The rows fix a face to within 1/n and not 1/√n, so each costs as much as two parameters.
    /// </summary>
    public override int UncountedParameters(int p) => (4 * p) - 1;

    /// <summary>
    /// Shapes with flat tops fit one box better than normals do, gaps and all. But a background leaves no gaps.
    /// </summary>
    public override bool IsBorneOut(Estimate estimate, WorkingData data) =>
        1 - estimate.Clusters[0].GoodShare <= MostUnevenness * EvenSpread.Of(data).Share;

    public override Tail Bound(Tail tail, SearchOptions settings) =>
        new(Tail.BoundGoodShare(tail.GoodShare, least: 0), 1);

    public override Posterior CreatePosterior(int clusters, WorkingData data, SearchOptions settings) =>
        new NoisePosterior(clusters, Region.Of(data).LogVolume);

    /// <summary>Most starts are drawn on the crowded rows alone.</summary>
    public override (TiledRows Rows, Tail Tail)? SeedRows(WorkingData data, SearchOptions settings, StartSpec spec)
    {
        if (data.Classes > 0 || (spec.Number + 1) % StartsPerClutteredOne == 0)
        {
            return null;
        }

        var clutter = Clutter.Of(data, settings.Seed);
        return clutter.Crowded.Count > spec.Cell.Clusters ? (clutter.Crowded, new Tail(1 - clutter.Share, 1)) : null;
    }

    public override Component Describe(Component plain, ClusterEstimate cluster, FittedModel model) =>
        plain with
        {
            Weight = cluster.Share * model.Estimate.Clusters[0].GoodShare,
        };

    public override Noise DescribeNoise(FittedModel model)
    {
        var data = model.Data;
        var region = Region.Of(data);
        return new Noise(
            1 - model.Estimate.Clusters[0].GoodShare,
            region.LogVolume - (data.Telling.ScalingShift / data.Source.Mass),
            [.. region.Corner.Select((value, j) => data.Telling.InModelUnits(j, value))],
            [.. region.Edges.Select(edge => edge.Zip(data.Telling.Units, (part, unit) => part * unit).ToArray())]
        );
    }
}
