namespace CnmGrid.Mixtures.Saving;

/// <summary>
/// The "analysis" of result.json: the clusters and outlier model of a result whose mixture alone does not give them.
/// </summary>
/// <param name="Transform">The name of the winner's transformation.</param>
/// <param name="Transforms">See <see cref="Mixture.Transforms"/>.</param>
internal sealed record AnalysisEntry(
    string Transform,
    IReadOnlyList<ColumnTransform?> Transforms,
    IReadOnlyList<int> SetAside,
    IReadOnlyList<ClusterSummary> Clusters,
    IReadOnlyList<Join> Tree,
    IReadOnlyList<int> OtherCounts,
    IReadOnlyList<IReadOnlyList<int>> Touching,
    IReadOnlyList<ScoreModelEntry> ScoreModels,
    OutlierTest? OutlierTest = null,
    IReadOnlyList<Pile>? Piles = null,
    IReadOnlyList<int>? Idle = null,
    MixtureEntry? OutlierMixture = null,
    int? BackgroundRows = null,
    double? Agreement = null,
    int? NaturalClusters = null,
    bool? Kept = null,
    IReadOnlyList<Fence>? Fences = null
)
{
    internal Transformation Transformation => new(Names.Parse<Transform>(Transform), Transforms);

    /// <summary>The lowest format that can hold it.</summary>
    internal int LeastVersion => OutlierMixture is null && BackgroundRows is null && Fences is null ? 2 : 3;

    internal ClusterSet ClusterSet =>
        field ??= new(Clusters)
        {
            SetAside = SetAside,
            Idle = Idle ?? [],
            Tree = Tree,
            OtherCounts = OtherCounts,
            Touching = Touching,
            OutlierModel = new(
                [.. ScoreModels.Select(model => model.ToModel())],
                OutlierTest,
                Piles,
                OutlierMixture?.ToMixture(),
                Fences
            ),
            BackgroundRows = BackgroundRows,
            Agreement = Agreement,
            NaturalClusters = NaturalClusters,
            IsKept = Kept,
        };

    /// <summary>Null if the winner's own entry says it all.</summary>
    public static AnalysisEntry? From(Transformation transformation, ClusterSet set) =>
        set.OutlierModel is { } outliers
            ? new(
                Names.Of(transformation.Kind),
                transformation.Columns,
                set.SetAside,
                set.Clusters,
                set.Tree,
                set.OtherCounts,
                set.Touching,
                [.. outliers.ScoreModels.Select(ScoreModelEntry.From)],
                outliers.Test,
                outliers.Piles,
                set.Idle is [] ? null : set.Idle,
                outliers.Judge is null ? null : MixtureEntry.From(outliers.Judge),
                set.BackgroundRows,
                set.Agreement,
                set.NaturalClusters,
                set.IsKept,
                outliers.Fences
            )
            : null;
}

internal sealed record ScoreModelEntry(
    bool IsTransformed,
    IReadOnlyList<ComponentEntry> Components,
    double Centre = 0,
    double Scale = 1,
    bool? IsUnscaled = null
)
{
    public static ScoreModelEntry From(ScoreModel model) =>
        new(
            model.IsTransformed,
            [.. model.Components.Select(c => ComponentEntry.From(c, default))],
            model.Centre,
            model.Scale,
            model.IsUnscaled ? true : null
        );

    public ScoreModel ToModel() =>
        new(IsTransformed, [.. Components.Select(c => c.ToComponent())], Centre, Scale, IsUnscaled == true);
}
