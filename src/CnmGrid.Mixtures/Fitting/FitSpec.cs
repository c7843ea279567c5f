using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Mixtures.Fitting;

/// <summary>
/// Where a fit begins. The values are part of a fit's key, so they never change. The gaps belong to other kinds of
/// work.
/// </summary>
internal enum StartKind : byte
{
    /// <summary>The paper's: k-means, then a plain normal fit, then α = 0.999 and η = 1.001.</summary>
    Paper = 0,

    /// <summary>A random partition, of a kind that the start's number picks.</summary>
    Seeded = 1,

    /// <summary>The user's partition: directly for number 0, and through a plain normal fit for number 1.</summary>
    Given = 2,

    /// <summary>The parent's own parameters: this cell's fit on a sample, or a fit of a model nested in it.</summary>
    Continue = 3,

    /// <summary>The partition of another cell with as many clusters.</summary>
    Adopt = 4,

    /// <summary>A cell with one cluster fewer, with one of them cut in two.</summary>
    Split = 5,

    /// <summary>A cell with one cluster fewer, with a new one where the rows crowd more than it expects.</summary>
    Insert = 6,

    /// <summary>A cell with one cluster more, with two close ones joined.</summary>
    Merge = 7,

    /// <summary>A cell with one cluster more, without one of them.</summary>
    Drop = 8,

    /// <summary>This cell's best, re-estimated from a random part of the rows.</summary>
    Shake = 9,

    /// <summary>This cell's best, with one cluster dropped and another split or inserted.</summary>
    Relocate = 10,

    /// <summary>The partition of plain k-means, as in the paper's study.</summary>
    KMeans = 14,

    /// <summary>This cell's best, with one cluster's optional tail taken away, or given back.</summary>
    Toggle = 15,
}

/// <summary>One fit. With the data and the <see cref="SearchOptions"/>, it fixes the result to the last bit.</summary>
/// <param name="Number">Tells apart the starts of one kind.</param>
/// <param name="Rows">The size of the seeded sample to fit; all rows if the data has no more.</param>
/// <param name="Tolerance">For Aitken's rule.</param>
internal sealed record FitSpec(Cell Cell, StartKind Start, int Number, int Rows, double Tolerance)
    : IWorkItem<FitResult>,
        ISearchItem
{
    /// <summary>
    /// A fit must gain this much on another to count as better, and not as the same maximum reached more closely.
    /// </summary>
    public const double LeastImprovement = 0.01;

    public string Title => $"{Names.Of(Start)} {Number}";

    /// <summary>Whether the fit carries on from its parent's parameters as they are.</summary>
    public bool Continues => Start is StartKind.Continue or StartKind.Toggle;

    public bool IsShortRun => ShortRunIterations > 0;

    /// <summary>In a family with optional tails: the log-likelihood that each must earn.</summary>
    public double Price { get; init; }

    public Estimate? Parent { get; init; }

    /// <summary>
    /// The size of the sample on which a seeded partition is drawn, where that is less than <see cref="Rows"/>.
    /// </summary>
    public int StartRows { get; init; } = Rows;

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
