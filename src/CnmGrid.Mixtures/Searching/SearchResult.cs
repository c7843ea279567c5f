using CnmGrid.Mixtures.Searching;
using CnmGrid.Mixtures.Work;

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

/// <summary>The answer of a search.</summary>
public sealed record SearchResult : IJobResult
{
    internal SearchResult() { }

    /// <summary>The winning cell.</summary>
    public CellResult Best { get; internal init; } = null!;

    /// <summary>Its parameters.</summary>
    public Mixture Mixture { get; internal init; } = null!;

    /// <summary>
    /// The clusters, scores and flags of an analysis: a search that transforms, merges or has calibrated flags.
    /// Otherwise null.
    /// </summary>
    public Clustering? Clustering { get; internal init; }

    /// <summary>Every cell, by transformation, family, structure and number of clusters.</summary>
    public IReadOnlyList<CellResult> Grid { get; internal init; } = [];

    /// <summary>What to know before trusting the winner, in plain words.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The options that were used, with their lists sorted and suited to the data.</summary>
    public SearchOptions Options { get; internal init; } = null!;

    /// <summary>Present if <see cref="SearchOptions.Replicates"/> asked for it.</summary>
    public Bootstrap? Bootstrap { get; internal init; }

    /// <summary>With the bootstrap: for each row, the share of the refitted winners that flag it.</summary>
    public IReadOnlyList<double>? OutlierFrequencies { get; internal init; }

    /// <summary>For each cluster, the rows assigned to it and how many of those are outliers.</summary>
    internal IReadOnlyList<(int Rows, int Outliers)> Counts { get; init; } = [];

    internal Saving.AnalysisEntry? Analysis { get; init; }

    CellResult IJobResult.Winner => Best;

    IReadOnlyList<CellResult> IJobResult.Cells => Grid;
}

/// <summary>No cell of the grid has a sound fit. The message says why, and what to try.</summary>
/// <param name="message">Why, and what to try.</param>
public sealed class NoModelException(string message) : Exception(message);
