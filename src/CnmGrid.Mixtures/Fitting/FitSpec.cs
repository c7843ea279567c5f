namespace CnmGrid.Mixtures.Fitting;

/// <summary>One fit. With the data and the <see cref="SearchOptions"/>, it fixes the result to the last bit.</summary>
/// <param name="Tolerance">For Aitken's rule.</param>
internal sealed record FitSpec(Cell Cell, StartKind Start, int Number, int Rows, double Tolerance)
    : StartSpec(Cell, Start, Number, Rows),
        IWorkItem<FitResult>,
        ISearchItem
{
    /// <summary>
    /// A fit must gain this much on another to count as better, and not as the same maximum reached more closely.
    /// </summary>
    public const double LeastImprovement = 0.01;

    FitSpec ISearchItem.Spec => this;

    /// <summary>The rows that it sees.</summary>
    public DataView View { get; init; } = DataView.Whole;

    public string Name => $"{Names.Of(Start)} {Number}";

    public bool IsShortRun => ShortRunIterations > 0;

    /// <summary>In a family with optional tails: the log-likelihood that each must earn.</summary>
    public double Price { get; init; }

    /// <summary>
    /// If above 0, the fit is a short run: it stops after this many iterations, and only its score is kept.
    /// </summary>
    public int ShortRunIterations { get; init; }

    /// <summary>The fit gives up once it plainly cannot reach this objective.</summary>
    public double ToBeat { get; init; } = double.NegativeInfinity;

    public double OwnRows(DataSet data) => 0;

    public Func<WorkResult?> Begin(WorkingData data, SearchOptions settings, CancellationToken cancellation) =>
        new Fit(data, settings, this, cancellation).Step;
}

/// <summary>What a fit came to.</summary>
/// <param name="Objective">
/// The log-likelihood on the fit's own rows, in working units, less the price of any optional tails.
/// </param>
/// <param name="Entropy">−Σ ln z over each row's own cluster.</param>
/// <param name="Sizes">
/// For a short run: its clusters' shares in rising order, which tell whether two short runs found the same thing.
/// </param>
/// <param name="Estimate">The parameters, if the fit is sound and not below the objective to beat.</param>
internal sealed record FitResult(
    Outcome Outcome,
    int Iterations,
    double Objective = 0,
    double Entropy = 0,
    float[]? Sizes = null,
    Estimate? Estimate = null
) : WorkResult(Outcome, Iterations)
{
    public bool IsSound => Outcome is Outcome.Converged or Outcome.OutOfIterations;

    public bool IsDegenerate => Outcome >= Outcome.TooFewRows;

    public int OptionalTails => Estimate?.OptionalTails ?? 0;

    /// <summary>
    /// The objective with the price of its tails added back. Without an estimate to count them in, it is only a lower
    /// bound.
    /// </summary>
    public double LogLikelihood(double price) => Objective + (price * OptionalTails);
}
