namespace CnmGrid.Mixtures.Families;

/// <summary>All that the rest of the program knows of a family. A family overrides what sets it apart.</summary>
internal abstract class FamilyRules
{
    /// <summary>
    /// A cluster with a larger α than this has lost its uniform rows, and cannot regain them unaided.
    /// </summary>
    private const double EmptiedGoodShare = 0.999;

    /// <summary>In the order of <see cref="Family"/>.</summary>
    private static readonly FamilyRules[] Registered =
    [
        new ContaminatedRules(),
        new NormalRules(),
        new StudentRules(),
        new NoiseRules(),
        new NormalUniformRules(),
        new SelectiveRules(),
    ];

    public static IReadOnlyList<FamilyRules> All => Registered;

    public static FamilyRules Of(Family family) => Registered[(int)family];

    // What the model is.

    /// <summary>Whether its clusters are normals and nothing else.</summary>
    public virtual bool IsPlain => false;

    /// <summary>Whether the bad rows are uniform, and so no part of the clusters' shares, means and scatter.</summary>
    public virtual bool HasUniformRows => false;

    /// <summary>Whether a row can be fixed as bad.</summary>
    public virtual bool TakesKnownOutliers => false;

    /// <summary>Whether a row can be fixed as good.</summary>
    public virtual bool TakesKnownGoodRows => true;

    /// <summary>The free parameters that every fit has beyond those of a plain normal mixture.</summary>
    public abstract int ExtraParameters(int clusters, int p, SearchOptions settings);

    /// <summary>Those that are fitted to the rows too, though custom leaves them out of the criterion.</summary>
    public virtual int UncountedParameters(int p) => 0;

    /// <summary>Whether the rows bear out what a fit says of them, beyond its likelihood. An analysis asks it.</summary>
    public virtual bool IsBorneOut(Estimate estimate, WorkingData data) => true;

    /// <summary>Whether a plain normal mixture is one of this family's, or a limit of them.</summary>
    public virtual bool ContainsPlain(SearchOptions settings) => true;

    /// <summary>Null unless a fit decides for each cluster whether it has a tail.</summary>
    public virtual IOptionalTails? OptionalTails => null;

    // How it is fitted.

    /// <summary>The nearest tail that the family and the settings allow.</summary>
    public abstract Tail Bound(Tail tail, SearchOptions settings);

    public abstract Posterior CreatePosterior(int clusters, WorkingData data, SearchOptions settings);

    public virtual FamilySteps CreateSteps(Cell cell, WorkingData data, SearchOptions settings) =>
        new(CreatePosterior(cell.Clusters, data, settings));

    /// <summary>The length of each cluster's <see cref="ClusterEstimate.Extra"/>.</summary>
    public virtual int ExtraLength(int p) => 0;

    /// <summary>How many times Σ the covariance of a cluster's typical row is.</summary>
    public virtual double TypicalScale(Tail tail) => 1;

    /// <summary>A way of collapsing that only this family has, or null if the parameters are free of it.</summary>
    public virtual Outcome? Inspect(Parameters parameters) => null;

    // How a fit starts.

    /// <summary>The tail of a cluster that has not been fitted yet.</summary>
    public abstract Tail FreshTail { get; }

    /// <summary>Whether the paper's start, and one from a given partition, pass through a plain normal fit.</summary>
    public virtual bool StartsFromPlainFit => false;

    /// <summary>The family whose random starts this one uses, if not its own.</summary>
    public virtual Family? SeededAs => null;

    /// <summary>
    /// Other rows to draw a seeded partition on, and the tail that goes with them; null for the usual ones.
    /// </summary>
    public virtual (TiledRows Rows, Tail Tail)? SeedRows(WorkingData data, SearchOptions settings, StartSpec spec) =>
        null;

    /// <summary>
    /// What a row counts for in its cluster's scatter, while every row has the same chance of being good.
    /// </summary>
    public virtual double ScatterScale(Tail tail) => 1;

    /// <summary>
    /// The tail as a wider normal, for a rough density. <see cref="Tail.None"/> if it is not like one.
    /// </summary>
    public virtual Tail AsWiderNormal(Tail tail) => Tail.None;

    /// <summary>A cluster to insert, given one that is there already.</summary>
    public virtual ClusterEstimate Newcomer(ClusterEstimate like) => like;

    /// <summary>The E-step that hands this family's partition to a plain normal fit.</summary>
    public virtual Posterior CreateMembershipPosterior(int clusters, WorkingData data, SearchOptions settings) =>
        CreatePosterior(clusters, data, settings);

    /// <summary>
    /// Takes the E-step at a parent's parameters, under the parent's family, and gives each cluster its tail.
    /// </summary>
    public virtual void Inherit(Inheritance start)
    {
        var source = Of(start.Spec.Parent!.Family);
        var clusters = start.Parent.Clusters;
        var posterior = IsPlain
            ? source.CreateMembershipPosterior(clusters, start.Data, start.Settings)
            : source.CreatePosterior(clusters, start.Data, start.Settings);
        start.Pass.Run(start.Parent, posterior, start.Moments);
        for (var g = 0; g < clusters; g++)
        {
            if (source != this)
            {
                SetTail(start.Moments, g, start.Spec.Continues ? Tail.None : FreshTail, start.Settings);
            }
            else if (
                !start.Spec.Continues
                && HasUniformRows
                && start.Moments.Stack[g, Moments.GoodShare] > EmptiedGoodShare
            )
            {
                SetTail(start.Moments, g, FreshTail, start.Settings);
            }
        }
    }

    /// <summary>Gives a cluster of a start this tail, and scales its scatter to suit.</summary>
    public void SetTail(Moments moments, int cluster, Tail tail, SearchOptions settings, double scale = 1)
    {
        tail = Bound(tail, settings);
        moments.Stack[cluster, Moments.GoodShare] = tail.GoodShare;
        moments.Stack[cluster, Moments.TailShape] = tail.Shape;
        scale *= ScatterScale(tail);
        for (var entry = Moments.Head + moments.Columns; entry < moments.FirstFeature; entry++)
        {
            moments.Stack[cluster, entry] *= scale;
        }
    }

    // What a user is given.

    public virtual IEnumerable<NamedParameter> NamedParameters => [];

    /// <summary>Adds this family's own parameters to a cluster that is otherwise in the data's units.</summary>
    public abstract Component Describe(Component plain, ClusterEstimate cluster, FittedModel model);

    /// <summary>The part of the mixture that belongs to no cluster, if there is one.</summary>
    public virtual Noise? DescribeNoise(FittedModel model) => null;

    /// <summary>
    /// Scores and draws the rows of a component that has this family's parameters; null for any other.
    /// </summary>
    public virtual ComponentDensity? DensityOf(Component component, Ellipsoid shape) => null;

    /// <summary>What to know before trusting the outlier flags of a winner of this family.</summary>
    public virtual IEnumerable<Warning> Warnings(FlaggingModel winner, CancellationToken cancellation) => [];
}

/// <summary>An estimate, with all that it takes to put it in the data's own units.</summary>
internal sealed record FittedModel(Estimate Estimate, WorkingData Data, SearchOptions Options);

/// <summary>A winner whose family flags the rows.</summary>
/// <param name="Outliers">How many rows each component flags.</param>
internal sealed record FlaggingModel(FittedModel Model, CellResult Cell, IReadOnlyList<int> Outliers);
