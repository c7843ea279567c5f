using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Shipping;

/// <summary>Installs the Python and R packages outside the checkout, and runs scripts against them.</summary>
public abstract class Languages(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    /// <summary>Debian's, which has Debian's scikit-learn.</summary>
    private const string Python = "/usr/bin/python3";

    internal Folder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Runs a checkout's Python tests and the example of its manual against today's package.</summary>
    protected async Task AssertPythonPassesAsync(string checkout, string selection)
    {
        await RunAsync("cp", "-r", Path.Combine(Shell.Root, "src/python"), "source");
        await RunAsync(
            Python,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-index",
            "--no-deps",
            "--no-build-isolation",
            "--target",
            "installed",
            "./source"
        );
        var run = await RunAsync(
            Python,
            "-B",
            "-m",
            "pytest",
            "-q",
            "-p",
            "no:cacheprovider",
            "-k",
            selection,
            Path.Combine(checkout, "tests/python")
        );
        Assert.DoesNotContain("skipped", run.Output);

        File.Copy(Shell.Data("wine"), Folder["wine.csv"]);
        var example = Check.CodeIn(Path.Combine(checkout, "docs/python.md"), "python")[0];
        Assert.Contains("Grignolino", (await RunAsync(Python, "-c", example)).Output);
    }

    /// <summary>Runs the example of a checkout's manual against the R package that a test has installed.</summary>
    protected async Task AssertRExampleRunsAsync(string checkout)
    {
        var example = Folder.Write("example.R", Check.CodeIn(Path.Combine(checkout, "docs/r.md"), "r")[0]);
        Assert.Contains("form 2 clusters", (await RunAsync("Rscript", example)).Output);
    }

    internal async Task<Child> RunAsync(string program, params object[] arguments)
    {
        var environment = new Dictionary<string, string>
        {
            ["CNMGRID"] = Shell.Program,
            ["TEST_SERVER"] = node.Url,
            ["CNMGRID_API_KEY"] = (await node.AddTenantAsync()).Key,
            ["PYTHONPATH"] = Folder["installed"],
            ["R_LIBS"] = Folder["cnmgrid.Rcheck"],
            ["LC_ALL"] = "C.UTF-8",

            // These start the program some hundreds of times. On one core it spends none on warming up.
            ["DOTNET_PROCESSOR_COUNT"] = "1",
        };
        return await new Child(program, arguments, Folder.Path, environment).SucceededAsync();
    }
}
