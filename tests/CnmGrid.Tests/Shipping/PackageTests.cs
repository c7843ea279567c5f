namespace CnmGrid.Tests.Shipping;

public class PackageTests
{
    /// <summary>At a low priority, because its builds would starve the silos of the other tests.</summary>
    [Fact(Explicit = true)]
    public async Task The_tool_and_the_wheel_install_and_run_and_new_projects_build_against_the_libraries()
    {
        using var script = new Child("nice", ["-n", 5, Path.Combine(Shell.Root, "tests/packages")]);
        Assert.EndsWith("The packages work.\n", (await script.SucceededAsync(seconds: 1800)).Output);
    }
}
