namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The contaminated family, in which a cluster may also have no tail. Its η is then 1, and stays so until it is
/// toggled.
/// </summary>
internal sealed class SelectiveRules : ContaminatedRules, IOptionalTails
{
    public override IOptionalTails OptionalTails => this;

    /// <summary>With the same starts, its fits differ from the contaminated ones only by their toggles.</summary>
    public override Family? SeededAs => Family.Contaminated;

    /// <summary>A cluster without a tail could not hold a bad row.</summary>
    public override bool TakesKnownOutliers => false;

    public override int ExtraParameters(int clusters, int p, SearchOptions settings) => 0;

    public override bool ContainsPlain(SearchOptions settings) => true;

    int IOptionalTails.ParametersPerTail(SearchOptions settings) => ParametersPerTail(settings);

    public bool HasTail(double shape) => shape > 1;

    public override bool StaysPlain(double inflation) => inflation == 1;

    public override double BoundInflation(double inflation, SearchOptions settings) =>
        StaysPlain(inflation) ? inflation : base.BoundInflation(inflation, settings);

    public ClusterEstimate Toggle(ClusterEstimate cluster)
    {
        var tail = HasTail(cluster.TailShape) ? new Tail(Tail.MostGoodShare, 1) : FreshTail;
        return cluster with { GoodShare = tail.GoodShare, TailShape = tail.Shape };
    }

    /// <summary>Each tail has paid its price already, so only one on the bound of α is doubted.</summary>
    public override IEnumerable<Warning> Warnings(FlaggingModel winner, CancellationToken cancellation)
    {
        var advice =
            winner.Cell.Cell.Structure.Volume == Freedom.Equal
                ? " The contamination may stand in for a larger volume, so try structures that begin with V."
                : "";
        return new WeakEvidence(winner, cancellation).Warnings(advice, testsGain: false);
    }

    protected override bool KeepsTailsOf(FamilyRules source) => source is ContaminatedRules;
}
