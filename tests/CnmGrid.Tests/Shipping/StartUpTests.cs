namespace CnmGrid.Tests.Shipping;

/// <summary>What the published program has left to compile as it runs.</summary>
public sealed class StartUpTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_image_holds_the_queries_of_a_short_analysis()
    {
        Assert.SkipUnless(File.Exists($"{Shell.Program}.r2r.dll"), "Only a published program has an image.");
        await new Child(
            Shell.Program,
            ["analyze", Shell.Data("banknote")],
            _folder.Path,
            new Dictionary<string, string>
            {
                ["DOTNET_JitDisasmSummary"] = "1",
                ["DOTNET_JitStdOutFile"] = _folder["compiled.txt"],
            }
        ).SucceededAsync();

        // Tier 1 recompiles what is hot. With no recorded list, some 800 of the others are LINQ's.
        var missing = File.ReadLines(_folder["compiled.txt"]).Where(line => !line.Contains("Tier1")).ToList();
        var queries = missing.Count(line => line.Contains("compiled System.Linq."));
        Assert.NotEmpty(missing);
        Assert.True(queries < 300, $"{queries} of LINQ's methods were compiled. Run tests/CnmGrid.StartUp/run.");
    }
}
