namespace CnmGrid.Mixtures;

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
    public IReadOnlyList<string> Warnings => Warning.Messages(CodedWarnings);

    /// <summary>The options that were used, with their lists sorted and suited to the data.</summary>
    public SearchOptions Options { get; internal init; } = null!;

    /// <summary>Present if <see cref="SearchOptions.Replicates"/> asked for it.</summary>
    public Bootstrap? Bootstrap { get; internal init; }

    /// <summary>With the bootstrap: for each row, the share of the refitted winners that flag it.</summary>
    public IReadOnlyList<double>? OutlierFrequencies { get; internal init; }

    /// <summary>For each component, the rows assigned to it and how many of those are outliers.</summary>
    internal IReadOnlyList<(int Rows, int Outliers)> Counts { get; init; } = [];

    internal IReadOnlyList<Warning> CodedWarnings { get; init; } = [];

    internal ClusterSet Clusters { get; init; } = new([]);

    /// <summary>The mixture in working units.</summary>
    internal Estimate Estimate { get; init; } = null!;

    IReadOnlyList<Warning> IJobResult.Warnings => CodedWarnings;

    CellResult IJobResult.Winner => Best;

    IReadOnlyList<CellResult> IJobResult.Cells => Grid;
}
