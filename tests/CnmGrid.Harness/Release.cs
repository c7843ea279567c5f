namespace CnmGrid.Harness;

/// <summary>A release's own program, which tests/release builds from git history and keeps.</summary>
internal sealed class Release(int number)
{
    private static readonly Release[] All = [new(1), new(2)];

    private readonly Lazy<string> _built = new(() =>
        Shell.RunAsync(Path.Combine(Shell.Root, "tests/release"), number).GetAwaiter().GetResult().Output.Trim()
    );

    public string Program => Path.Combine(_built.Value, "program/cnmgrid");

    /// <summary>Its checkout.</summary>
    public string Source => Path.Combine(_built.Value, "source");

    public static Release Of(int number) => All[number - 1];
}
