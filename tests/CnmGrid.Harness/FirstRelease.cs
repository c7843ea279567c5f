namespace CnmGrid.Harness;

/// <summary>The first release's own program, which tests/release builds from git history and keeps.</summary>
internal static class FirstRelease
{
    private static readonly Lazy<string> Built = new(() =>
        Shell.RunAsync(Path.Combine(Shell.Root, "tests/release")).GetAwaiter().GetResult().Output.Trim()
    );

    public static string Program => Path.Combine(Built.Value, "program/cnmgrid");

    /// <summary>Its checkout.</summary>
    public static string Source => Path.Combine(Built.Value, "source");
}
