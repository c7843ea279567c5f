namespace CnmGrid.Mixtures.Families;

internal sealed class NormalRules : FamilyRules
{
    public override bool IsPlain => true;

    public override Tail FreshTail => Tail.None;

    public override int ExtraParameters(int clusters, int p, SearchOptions settings) => 0;

    public override Tail Bound(Tail tail, SearchOptions settings) => Tail.None;

    public override Posterior CreatePosterior(int clusters, WorkingData data, SearchOptions settings) =>
        new SoftPosterior(clusters);

    public override Component Describe(Component plain, ClusterEstimate cluster, FittedModel model) => plain;
}
