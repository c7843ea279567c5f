namespace CnmGrid.Mixtures;

/// <summary>What became of a cell.</summary>
public enum CellStatus
{
    /// <summary>It has a sound fit.</summary>
    Fitted,

    /// <summary>Every start collapsed.</summary>
    Degenerate,

    /// <summary>It cannot be fitted to this data, or was pruned before it had a fit.</summary>
    Skipped,
}

/// <summary>The best fit of one cell. The scores are null unless it is <see cref="CellStatus.Fitted"/>.</summary>
public sealed record CellResult
{
    internal CellResult() { }

    /// <summary>The model.</summary>
    public Cell Cell { get; internal init; }

    /// <summary>The transformation of the columns that it was fitted under.</summary>
    public Transform Transform { get; internal init; }

    /// <summary>Whether it has a sound fit.</summary>
    public CellStatus Status { get; internal init; }

    /// <summary>Why it has none.</summary>
    public string? Reason => Cause?.Reason;

    /// <summary>On all rows, in the data's own units.</summary>
    public double? LogLikelihood { get; internal init; }

    /// <summary>The model's free parameters.</summary>
    public int ParameterCount { get; internal init; }

    /// <summary>−2 × log-likelihood + parameters × ln(rows). Lower is better.</summary>
    public double? Bic { get; internal init; }

    /// <summary>The search's own criterion. Lower is better.</summary>
    public double? Score { get; internal init; }

    /// <summary>The passes over the rows that the best fit made from its start.</summary>
    public int Iterations { get; internal init; }

    /// <summary>Whether the best fit met its tolerance.</summary>
    public bool Converged { get; internal init; }

    /// <summary>The starts that were tried, those taken from other cells included.</summary>
    public int Starts { get; internal init; }

    /// <summary>How many of them ended at the best maximum.</summary>
    public int Agreed { get; internal init; }

    /// <summary>
    /// A simpler model whose fit this cell reports, because every climb above it collapsed. Such a cell never wins.
    /// </summary>
    public Cell? HeldAt { get; internal init; }

    /// <summary>
    /// Whether <see cref="SearchOptions.Prune"/> stopped its search early. Any fit that it has may not be its best.
    /// </summary>
    public bool IsPruned { get; internal init; }

    internal Cause? Cause { get; init; }
}
