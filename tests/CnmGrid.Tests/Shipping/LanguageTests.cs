using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Shipping;

/// <summary>Installs the Python and R packages outside the checkout, and runs their own tests there.</summary>
public sealed class LanguageTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    /// <summary>Debian's, which has Debian's scikit-learn.</summary>
    private const string Python = "/usr/bin/python3";
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>A file that is behind is rewritten, so the next run passes and the change can be committed.</summary>
    [Fact]
    public void The_packages_have_the_declared_options_and_the_programs_version()
    {
        var behind = new List<string>();
        foreach (var (file, lines) in LanguageOptions.Files)
        {
            var path = Path.Combine(Shell.Root, file);
            var text = string.Join('\n', lines) + "\n";
            if (!File.Exists(path) || File.ReadAllText(path) != text)
            {
                File.WriteAllText(path, text);
                behind.Add(file);
            }
        }

        Assert.Empty(behind);
        var version = typeof(MixtureSearch).Assembly.GetName().Version.ToString(3);
        Assert.Contains(
            $"version = \"{version}\"",
            File.ReadAllText(Path.Combine(Shell.Root, "src/python/pyproject.toml"))
        );
        Assert.Contains($"Version: {version}", File.ReadAllText(Path.Combine(Shell.Root, "src/r/DESCRIPTION")));
    }

    [Fact]
    public async Task The_Python_package_passes_its_tests_and_those_of_scikit_learn()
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
            "env",
            "PYTHONPATH=" + _folder["installed"],
            Python,
            "-B",
            "-m",
            "pytest",
            "-q",
            "-p",
            "no:cacheprovider",
            Path.Combine(Shell.Root, "tests/python")
        );
        Assert.DoesNotContain("skipped", run.Output);

        File.Copy(Shell.Data("wine"), _folder["wine.csv"]);
        var example = await RunAsync(
            "env",
            "PYTHONPATH=" + _folder["installed"],
            Python,
            "-c",
            Check.CodeIn("docs/python.md", "python")[0]
        );
        Assert.Contains("Grignolino", example.Output);
    }

    [Fact]
    public async Task The_R_package_passes_R_CMD_check_with_no_note()
    {
        await RunAsync("R", "CMD", "build", Path.Combine(Shell.Root, "src/r"));

        // The check would otherwise ask CRAN for its list of packages.
        Directory.CreateDirectory(_folder["cran/src/contrib"]);
        _folder.Write("cran/src/contrib/PACKAGES", "");
        var profile = _folder.Write("profile.R", $"options(repos = c(CRAN = 'file://{_folder["cran"]}'))\n");
        var run = await RunAsync(
            "env",
            "LC_ALL=C.UTF-8",
            $"R_PROFILE_USER={profile}",
            "R",
            "CMD",
            "check",
            "--no-manual",
            Directory.GetFiles(_folder.Path, "*.tar.gz")[0]
        );
        Assert.True(run.Output.Contains("Status: OK"), run.Output);

        var example = await RunAsync(
            "env",
            "R_LIBS=" + _folder["cnmgrid.Rcheck"],
            "Rscript",
            _folder.Write("example.R", Check.CodeIn("docs/r.md", "r")[0])
        );
        Assert.Contains("form 2 clusters", example.Output);
    }

    private async Task<Child> RunAsync(string program, params object[] arguments)
    {
        var environment = new Dictionary<string, string>
        {
            ["CNMGRID"] = Shell.Program,
            ["TEST_SERVER"] = node.Url,
            ["CNMGRID_API_KEY"] = (await node.AddTenantAsync()).Key,
        };
        return await new Child(program, arguments, _folder.Path, environment).SucceededAsync();
    }
}
