namespace CnmGrid.Mixtures;

/// <summary>The data or the options cannot be used. The message names the cause and the remedy.</summary>
/// <param name="message">The cause and the remedy.</param>
public sealed class InputException(string message) : ArgumentException(message);
