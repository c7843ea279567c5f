namespace CnmGrid.Mixtures;

/// <summary>How far a search has come.</summary>
/// <param name="Stage">What it is doing, in a word.</param>
/// <param name="Fraction">A rough share of the work done, from 0 to 1. It never falls.</param>
/// <param name="FitsDone">The fits that have ended.</param>
/// <param name="Leader">The best cell so far, if any.</param>
/// <param name="Score">Its criterion. On large data this is an estimate until the fits reach all rows.</param>
public sealed record SearchProgress(string Stage, double Fraction, int FitsDone, Cell? Leader, double? Score);
