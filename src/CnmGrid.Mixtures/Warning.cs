namespace CnmGrid.Mixtures;

/// <summary>Something to know before trusting an answer.</summary>
/// <param name="Code">Its kind, for programs. The manual lists the codes, and none ever changes.</param>
/// <param name="Message">For people. Its words may change.</param>
internal sealed record Warning(string Code, string Message)
{
    /// <summary>For a result that was stored with its messages alone.</summary>
    public static Warning Uncoded(string message) => new("other", message);

    public static string[] Messages(IEnumerable<Warning> warnings) => [.. warnings.Select(warning => warning.Message)];
}
