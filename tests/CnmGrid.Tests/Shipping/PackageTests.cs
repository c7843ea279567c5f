namespace CnmGrid.Tests.Shipping;

/// <summary>Runs alone, because its builds would starve the silos of the other tests.</summary>
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(PackageTests))]
public class PackageTests
{
    [Fact]
    public async Task The_tool_and_the_wheel_install_and_run_and_new_projects_build_against_the_libraries() =>
        Assert.EndsWith(
            "The packages work.\n",
            (await Shell.RunAsync(Path.Combine(Shell.Root, "tests/packages"))).Output
        );
}
