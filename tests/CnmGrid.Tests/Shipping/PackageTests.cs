namespace CnmGrid.Tests.Shipping;

/// <summary>Runs alone, because its builds would starve the silos of the other tests.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(PackageTests))]
public class PackageTests
{
    [Fact]
    public async Task The_tool_installs_from_a_clone_and_from_its_package_and_new_projects_build_against_the_libraries() =>
        Assert.EndsWith(
            "The packages work.\n",
            (await Shell.RunAsync(Path.Combine(Shell.Root, "tests/packages"))).Output
        );

    [Fact(Explicit = true)]
    public async Task The_wheel_gives_the_commands_clusters_with_no_dotnet_on_the_path() =>
        Assert.EndsWith("The wheel works.\n", (await Shell.RunAsync(Path.Combine(Shell.Root, "tests/wheel"))).Output);
}
