namespace CnmGrid.Mixtures.Families;

/// <summary>
/// The paper's family. A tail's shape is its inflation, η: how many times Σ the bad rows' covariance is.
/// </summary>
internal class ContaminatedRules : FamilyRules
{
    /// <summary>η stays above 1, where α would have no meaning.</summary>
    private const double LeastInflation = 1.001;

    private static readonly NamedParameter Inflation = new(
        "Inflation η",
        component => component.Eta,
        (component, value) => component with { Eta = value }
    );

    public override bool TakesKnownOutliers => true;

    /// <summary>The paper's 0.999 and 1.001 sit beside a saddle, where the climb stalls.</summary>
    public override Tail FreshTail => new(0.9, 4);

    public override bool StartsFromPlainFit => true;

    public override IEnumerable<NamedParameter> NamedParameters => [NamedParameter.GoodShare, Inflation];

    /// <summary>α and η, unless the settings fix them.</summary>
    public static int ParametersPerTail(SearchOptions settings) =>
        (settings.Alpha is null ? 1 : 0) + (settings.Eta is null ? 1 : 0);

    public override int ExtraParameters(int clusters, int p, SearchOptions settings) =>
        clusters * ParametersPerTail(settings);

    public override bool ContainsPlain(SearchOptions settings) => ParametersPerTail(settings) > 0;

    public override Tail Bound(Tail tail, SearchOptions settings) =>
        new(
            settings.Alpha ?? Tail.BoundGoodShare(tail.GoodShare, settings.AlphaMin),
            BoundInflation(tail.Shape, settings)
        );

    public virtual double BoundInflation(double inflation, SearchOptions settings) =>
        settings.Eta ?? Math.Min(Math.Max(inflation, LeastInflation), settings.EtaMax);

    /// <summary>Whether a cluster with this η is held to being a plain normal.</summary>
    public virtual bool StaysPlain(double inflation) => false;

    public override Posterior CreatePosterior(int clusters, WorkingData data, SearchOptions settings) =>
        new ContaminatedPosterior(clusters, ContaminatedPosterior.Weighting.Robust);

    public override Posterior CreateMembershipPosterior(int clusters, WorkingData data, SearchOptions settings) =>
        new ContaminatedPosterior(clusters, ContaminatedPosterior.Weighting.Membership);

    public override FamilySteps CreateSteps(Cell cell, WorkingData data, SearchOptions settings) =>
        new ContaminatedSteps(this, cell, data, settings);

    public override double TypicalScale(Tail tail) => tail.GoodShare < 0.5 ? tail.Shape : 1;

    public override double ScatterScale(Tail tail) => tail.GoodShare + ((1 - tail.GoodShare) / tail.Shape);

    public override Tail AsWiderNormal(Tail tail) => tail;

    /// <summary>It has a slight tail, so that it does not begin by claiming its neighbours' far rows.</summary>
    public override ClusterEstimate Newcomer(ClusterEstimate like) => like with { GoodShare = 0.99, TailShape = 1.5 };

    public override void Inherit(Inheritance start)
    {
        var source = Of(start.Spec.Parent!.Family);
        if (source.IsPlain && start.Spec.Continues)
        {
            ContaminatedStart.FromPlainFit(this, start);
        }
        else if (KeepsTailsOf(source))
        {
            ContaminatedStart.FromTails(this, start);
        }
        else
        {
            base.Inherit(start);
        }
    }

    public override Component Describe(Component plain, ClusterEstimate cluster, FittedModel model) =>
        StaysPlain(cluster.TailShape) ? plain : plain with { Alpha = cluster.GoodShare, Eta = cluster.TailShape };

    public override ComponentDensity? DensityOf(Component component, Ellipsoid shape) =>
        component is { Alpha: not null, Box: null, DegreesOfFreedom: null }
            ? new ContaminatedDensity(component, shape)
            : null;

    public override IEnumerable<Warning> Warnings(FlaggingModel winner, CancellationToken cancellation) =>
        new WeakEvidence(winner, cancellation).Warnings(
            " The selective family flags only what the data support.",
            testsGain: true
        );

    protected virtual bool KeepsTailsOf(FamilyRules source) => source == this;
}
