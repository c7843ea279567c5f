namespace CnmGrid.Mixtures;

/// <summary>No cell of the grid has a sound fit. The message says why, and what to try.</summary>
/// <param name="message">Why, and what to try.</param>
public sealed class NoModelException(string message) : Exception(message)
{
    internal static NoModelException ShardCrashed() =>
        new("A part of the table crashed every silo that read it, probably for lack of memory. Give the silos more.");
}
