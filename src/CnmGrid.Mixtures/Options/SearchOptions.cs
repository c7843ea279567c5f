namespace CnmGrid.Mixtures;

/// <summary>The grid to search, and how. The defaults are those of the paper's search, and of cnmgrid fit.</summary>
public sealed record SearchOptions
{
    private const string ChooseAdvice = "This serves cnmgrid choose. Search a narrower grid instead.";

    /// <summary>
    /// For <see cref="Clusters"/>: 1 to 9, and then more for as long as the criterion has not turned.
    /// </summary>
    [Obsolete("Use SearchOptions.Analyze.Clusters, which is the same list.")]
    public static IReadOnlyList<int> AutoClusters => OpenRange.Instance;

    /// <summary>
    /// The defaults of cnmgrid analyze, which looks for the clusters and outliers that are really there.
    /// </summary>
    public static SearchOptions Analyze { get; } =
        new()
        {
            Families = [Family.Contaminated, Family.Normal, Family.Noise],
            Clusters = OpenRange.Instance,
            Standardize = true,
            Transform = Transform.Auto,
            Merge = Merge.Auto,
            Prune = true,
            Tidy = true,
            ShareIdle = true,
            Consensus = true,
            Subspace = 10,
            Outliers = OutlierRule.Calibrated,
        };

    /// <summary>The families to try; contaminated and normal by default.</summary>
    [Option(3, "families", Affects.Search, "{choices} or all.", IsCommon = true, IsAlwaysStored = true)]
    public IReadOnlyList<Family> Families { get; init; } = [Family.Contaminated, Family.Normal];

    /// <summary>
    /// The structures to try; all 14 by default. For one column only the first letter of each counts.
    /// </summary>
    [Option(
        4,
        "structures",
        Affects.Search,
        "Such as EEE,VVV; CCU, UCU and UUU for factor analysers; E and V for one column.",
        IsCommon = true,
        IsAlwaysStored = true
    )]
    public IReadOnlyList<Structure> Structures { get; init; } = Mixtures.Structures.Multivariate;

    /// <summary>
    /// The numbers of clusters to try, each at most 100. Null means 1 to 9; with labels it means one for each class,
    /// and up to three more if some rows have no label.
    /// </summary>
    [Option(
        5,
        "clusters",
        Affects.Search,
        "Such as 3, 1-4 or 2,4,6; auto goes beyond 9 where that pays.",
        ValueName = "range",
        IsCommon = true
    )]
    [Within(1, Limits.Clusters, "Numbers of clusters must lie between 1 and 100.")]
    public IReadOnlyList<int>? Clusters { get; init; }

    /// <summary>How the winner is chosen; BIC by default.</summary>
    [Option(
        6,
        "criterion",
        Affects.Search,
        "{choices}. The last two need labels.",
        IsCommon = true,
        IsAlwaysStored = true
    )]
    public Criterion Criterion { get; init; }

    /// <summary>How hard to look for each cell's best maximum.</summary>
    [Option(7, "effort", Affects.Search, "{choices}.", ValueName = "level", IsCommon = true, IsAlwaysStored = true)]
    public Effort Effort { get; init; } = Effort.Standard;

    /// <summary>Seeded starts per cell; by default <see cref="Effort"/> decides.</summary>
    [Option(8, "starts", Affects.Search, "Seeded starts per cell. By default the effort decides.")]
    [Within(1, int.MaxValue, "The number of starts must be at least 1.")]
    public int? Starts { get; init; }

    /// <summary>The same seed, data and options give the same result, to the last bit.</summary>
    [Option(9, "seed", Affects.Fit, "The same seed gives the same bytes.", IsAlwaysStored = true)]
    public long Seed { get; init; } = 1;

    /// <summary>The least share of good rows in a cluster, α.</summary>
    [Option(10, "alphaMin", Affects.Fit, "The least share of good rows in a cluster.", IsAlwaysStored = true)]
    [Within(
        0,
        1,
        "The lower bound on alpha is a share of the rows: give at least 0 and less than 1.",
        ExcludesMost = true
    )]
    public double AlphaMin { get; init; } = 0.5;

    /// <summary>The largest inflation of the bad rows' covariance, η.</summary>
    [Option(11, "etaMax", Affects.Fit, "The largest inflation of bad rows.", IsAlwaysStored = true)]
    [Within(
        1,
        1e100,
        "The upper bound on eta inflates a covariance: give more than 1 and at most 1e100.",
        ExcludesLeast = true
    )]
    public double EtaMax { get; init; } = 1e12;

    /// <summary>Fixes α in every cluster, in place of estimating it.</summary>
    [Option(12, "alpha", Affects.Fit, "Fix the share of good rows.", IsAlwaysStored = true)]
    [Within(
        0,
        1,
        "Alpha is a share of the rows: give more than 0 and less than 1.",
        ExcludesLeast = true,
        ExcludesMost = true
    )]
    public double? Alpha { get; init; }

    /// <summary>Fixes η in every cluster, in place of estimating it.</summary>
    [Option(13, "eta", Affects.Fit, "Fix the inflation of bad rows.", IsAlwaysStored = true)]
    [Within(1, 1e100, "Eta inflates a covariance: give more than 1 and at most 1e100.", ExcludesLeast = true)]
    public double? Eta { get; init; }

    /// <summary>A fit has converged when Aitken's rule puts its log-likelihood this close to its limit.</summary>
    // Each work item carries its own tolerance, which is part of its key.
    [Option(14, "tolerance", Affects.Search, "For Aitken's rule, in log-likelihood.", IsAlwaysStored = true)]
    [Within(0, double.MaxValue, "The tolerance must be a number above 0, such as 1e-4.", ExcludesLeast = true)]
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>The most iterations for one fit.</summary>
    [Option(15, "maxIterations", Affects.Fit, "For one fit.", IsAlwaysStored = true)]
    [Within(1, int.MaxValue, "The limit on iterations must be at least 1.")]
    public int MaxIterations { get; init; } = 1000;

    /// <summary>
    /// Whether to extrapolate the ECM's steps. False runs the paper's plain ECM, which is several times slower.
    /// </summary>
    [Option(
        16,
        "plainEcm",
        Affects.Fit,
        "Run the paper's ECM without extrapolation.",
        IsNegated = true,
        IsAlwaysStored = true
    )]
    public bool Accelerate { get; init; } = true;

    /// <summary>
    /// Whether to scale each column by its robust spread before fitting. Results stay in the data's own units.
    /// </summary>
    [Option(
        17,
        "standardize",
        Affects.Table | Affects.Fit,
        "Scale each column by its robust spread. Results stay in the data's units.",
        IsCommon = true,
        IsAlwaysStored = true
    )]
    public bool Standardize { get; init; }

    /// <summary>Whether the t family's clusters share one estimate of the degrees of freedom.</summary>
    [Option(
        18,
        "sharedDf",
        Affects.Fit,
        "Give the t family's clusters one estimate of the degrees of freedom.",
        IsAlwaysStored = true
    )]
    public bool SharedDegreesOfFreedom { get; init; }

    /// <summary>In the t family, a row is an outlier if its squared distance is beyond this percentile of χ².</summary>
    [Option(
        19,
        "outlierPercentile",
        Affects.Search,
        "Of χ², beyond which the t family flags a row.",
        IsAlwaysStored = true
    )]
    [Within(50, 99.9999, "The outlier percentile lies between 50 and 99.9999, such as 95.")]
    public double OutlierPercentile { get; init; } = 95;

    /// <summary>The folds for <see cref="Criterion.Cv"/>.</summary>
    [Option(22, "folds", Affects.Fit, "For --criterion cv.", IsAlwaysStored = true)]
    [Within(2, 100, "Cross-validation takes 2 to 100 folds.")]
    public int Folds { get; init; } = 10;

    /// <summary>
    /// Bootstrap replicates, for <see cref="SearchResult.Bootstrap"/>: 0 for none, or from 19 to 10,000.
    /// </summary>
    [Option(25, "bootstrap", Affects.Search, "Go on to this many bootstrap replicates.", IsCommon = true)]
    [Within(19, 10_000, "The bootstrap takes 19 to 10,000 replicates.")]
    public int Replicates { get; init; }

    /// <summary>How the columns are transformed, so that a skewed cluster is not cut into several.</summary>
    [Option(35, "transform", Affects.Table, "For skewed columns: {choices}.", IsCommon = true)]
    public Transform Transform { get; init; }

    /// <summary>Whether components are joined into clusters.</summary>
    [Option(
        36,
        "merge",
        Affects.Search,
        "Join components into clusters: none, auto, or how many to leave.",
        ValueName = "rule",
        Choices = ["none", "auto"],
        IsCommon = true
    )]
    public Merge Merge { get; init; }

    /// <summary>Which rows are flagged.</summary>
    [Option(
        37,
        "outliers",
        Affects.Table,
        "model is the paper's flag; calibrated has a stated error rate.",
        ValueName = "rule",
        IsCommon = true
    )]
    public OutlierRule Outliers { get; init; }

    /// <summary>
    /// For <see cref="OutlierRule.Calibrated"/>: the most chance that a table of clean, normal clusters has any row
    /// flagged.
    /// </summary>
    [Option(
        38,
        "outlierRate",
        Affects.Search,
        "For calibrated flags: the chance of any in a clean table.",
        IsCommon = true
    )]
    [Within(1e-6, 0.9, "The outlier rate is a chance: give from 1e-6 to 0.9, such as 0.01.")]
    public double OutlierRate { get; init; } = 0.01;

    /// <summary>Only cells with this many components may win. The search itself is the same.</summary>
    [Option(39, "chooseComponents", Affects.Search, "Let only models with this many components win.")]
    [Within(1, Limits.Clusters, "Choose from 1 to 100 components.")]
    internal int? WinningComponents { get; init; }

    /// <summary>Only cells of these structures may win. The search itself is the same.</summary>
    [Option(40, "chooseStructures", Affects.Search, "Let only these structures win.")]
    internal IReadOnlyList<Structure>? WinningStructures { get; init; }

    /// <summary>Only cells of these families may win. The search itself is the same.</summary>
    [Option(41, "chooseFamilies", Affects.Search, "Let only these families win.")]
    internal IReadOnlyList<Family>? WinningFamilies { get; init; }

    /// <summary>How a rerun keeps the numbers of an earlier answer's clusters.</summary>
    [Option(
        42,
        "numberLike",
        Affects.Search,
        "Number the clusters after the ones that hold these points, as in x,y;1,2;5,6.",
        ValueName = "points"
    )]
    internal Landmarks? NumberLike { get; init; }

    /// <summary>Whether work stops on cells that are too far behind to win, or to be the best of their size.</summary>
    [Option(43, "prune", Affects.Search, "Stop work on models that are too far behind to matter.", IsCommon = true)]
    public bool Prune { get; init; }

    /// <summary>
    /// Whether rows with a piled value, such as a zero or a ceiling, are clustered by their other columns, and copied
    /// rows count once. In a file, a plain code such as -999 is also read as missing.
    /// </summary>
    [Option(
        45,
        "tidy",
        Affects.Table,
        "Keep codes such as -999, piles of one value and copied rows from making clusters.",
        IsCommon = true
    )]
    public bool Tidy { get; init; }

    /// <summary>
    /// Whether a column that does not differ between the components is fitted once for all of them, so that it neither
    /// costs each its parameters nor hides the columns that do differ.
    /// </summary>
    [Option(48, "shareIdle", Affects.Table, "Fit a column that does not differ between clusters only once.")]
    public bool ShareIdle { get; init; }

    /// <summary>
    /// Whether the search is repeated on other rows and seeds, and the answer is the one that agrees most with all the
    /// runs. It needs <see cref="Merge.Auto"/>, and <see cref="Effort"/> sets how many there are.
    /// </summary>
    [Option(
        52,
        "consensus",
        Affects.Search,
        "Repeat the search on other rows and seeds, and report what the runs agree on."
    )]
    public bool Consensus { get; init; }

    /// <summary>
    /// The answer has one of these numbers of clusters, all of useful size. Where the data have no such clusters, the
    /// rows are cut into compact segments.
    /// </summary>
    [Option(
        53,
        "segments",
        Affects.Search,
        "Give this many groups, such as 5 or 4-6, whether or not the data have gaps.",
        ValueName = "range",
        IsCommon = true
    )]
    [Within(2, Limits.Clusters, "Ask for 2 to 100 segments, such as 5 or 4-6.")]
    public IReadOnlyList<int>? Segments { get; init; }

    /// <summary>An earlier answer in JSON, which a steady rerun keeps if it can.</summary>
    [Option(54, "steadyFrom", Affects.Search, "Set by a steady rerun: the earlier answer.", HasNoFlag = true)]
    internal string? SteadyFrom { get; init; }

    /// <summary>
    /// With more than 16 numeric columns, components differ only along at most this many principal directions. 0 lets
    /// them differ in all. Only plain normals are fitted in a subspace.
    /// </summary>
    [Option(55, "subspace", Affects.Table, "Fit over 16 columns in at most this many principal directions; 0 for all.")]
    [Within(2, 100, "A subspace has 2 to 100 directions. Give 0 for none.")]
    public int Subspace { get; init; }

    /// <summary>
    /// How many factors the structures CCU, UCU and UUU have. It is held below the number of columns.
    /// </summary>
    [Option(60, "factors", Affects.Fit, "For the factor analysers CCU, UCU and UUU.")]
    [Within(1, 100, "A factor analyser has 1 to 100 factors.")]
    public int Factors { get; init; } = 2;

    /// <inheritdoc cref="WinningComponents"/>
    [Obsolete(ChooseAdvice)]
    public int? ChooseComponents
    {
        get => WinningComponents;
        init => WinningComponents = value;
    }

    /// <inheritdoc cref="WinningStructures"/>
    [Obsolete(ChooseAdvice)]
    public IReadOnlyList<Structure>? ChooseStructures
    {
        get => WinningStructures;
        init => WinningStructures = value;
    }

    /// <inheritdoc cref="WinningFamilies"/>
    [Obsolete(ChooseAdvice)]
    public IReadOnlyList<Family>? ChooseFamilies
    {
        get => WinningFamilies;
        init => WinningFamilies = value;
    }

    /// <summary>
    /// Landmarks that change nothing are left out of the result, so that a rerun on the same data has the same bytes.
    /// </summary>
    internal SearchOptions NumberedBy(int[] order) =>
        order.SequenceEqual(order.Order()) ? this with { NumberLike = null } : this;
}
