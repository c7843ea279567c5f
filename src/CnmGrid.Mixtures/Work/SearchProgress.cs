namespace CnmGrid.Mixtures;

/// <summary>How far a search has come.</summary>
public sealed record SearchProgress
{
    internal SearchProgress() { }

    /// <summary>What it is doing, in a word for a person to read.</summary>
    public string Stage { get; internal init; } = "starting";

    /// <summary>A rough share of the work done, from 0 to 1. It never falls.</summary>
    public double Fraction { get; internal init; }

    /// <summary>The fits that have ended.</summary>
    public int FitsDone { get; internal init; }

    /// <summary>The best cell so far, if any.</summary>
    public Cell? Leader { get; internal init; }

    /// <summary>Its criterion. On large data this is an estimate until the fits reach all rows.</summary>
    public double? Score { get; internal init; }
}
