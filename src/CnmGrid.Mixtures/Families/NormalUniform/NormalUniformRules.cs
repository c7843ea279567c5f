namespace CnmGrid.Mixtures.Families;

/// <summary>
/// Each cluster mixes a normal, with share α, and a uniform on a box of its own. Shares count the normal rows alone.
/// </summary>
/// <remarks>A cluster's extra parameters are its box.</remarks>
internal sealed class NormalUniformRules : FamilyRules
{
    /// <summary>
    /// A face passes through a row. It moves out by a few rounding errors, so that the row stays inside in the data's
    /// units.
    /// </summary>
    private const double FaceMargin = 1e-15;

    public override bool HasUniformRows => true;

    public override Tail FreshTail => new(0.9, 1);

    public override IEnumerable<NamedParameter> NamedParameters => [NamedParameter.GoodShare];

    /// <summary>α, and the box.</summary>
    public override int ExtraParameters(int clusters, int p, SearchOptions settings) => clusters * (1 + ExtraLength(p));

    public override int ExtraLength(int p) => 2 * p;

    public override Tail Bound(Tail tail, SearchOptions settings) =>
        new(Tail.BoundGoodShare(tail.GoodShare, settings.AlphaMin), 1);

    public override BoxPosterior CreatePosterior(int clusters, WorkingData data, SearchOptions settings) =>
        new(clusters, settings.AlphaMin);

    public override FamilySteps CreateSteps(Cell cell, WorkingData data, SearchOptions settings) =>
        new BoxSteps(CreatePosterior(cell.Clusters, data, settings));

    public override Outcome? Inspect(Parameters parameters)
    {
        foreach (var (g, box) in parameters.Extras!.Index())
        {
            for (var j = 0; j < parameters.Columns; j++)
            {
                if (BoxFaces.Side(box, j) < 0.5 * BoxFaces.LeastSide * parameters.Normal.Deviation(g, j))
                {
                    return Outcome.NarrowBox;
                }
            }
        }

        return null;
    }

    public override Component Describe(Component plain, ClusterEstimate cluster, FittedModel model)
    {
        var data = model.Data;
        double Face(int j, int side)
        {
            var place = data.Telling.InModelUnits(j, cluster.Extra![(2 * j) + (side > 0 ? 1 : 0)]);
            return place + (side * FaceMargin * (Math.Abs(place) + Math.Abs(data.Telling.InModelUnits(j, 0))));
        }

        var columns = Enumerable.Range(0, data.Columns);
        return plain with
        {
            Weight = cluster.Share / cluster.GoodShare / model.Estimate.Clusters.Sum(c => c.Share / c.GoodShare),
            Alpha = cluster.GoodShare,
            Box = new Box([.. columns.Select(j => Face(j, -1))], [.. columns.Select(j => Face(j, 1))]),
        };
    }

    public override ComponentDensity? DensityOf(Component component, Ellipsoid shape) =>
        component is { Box: { } box, DegreesOfFreedom: null } ? new BoxDensity(component, shape, box) : null;
}
