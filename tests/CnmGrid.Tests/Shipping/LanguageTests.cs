using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Shipping;

public sealed class LanguageTests(TestNode node) : Languages(node)
{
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
    public Task The_Python_package_passes_its_tests() => AssertPythonPassesAsync(Shell.Root, "not scikit_learn");

    [Fact(Explicit = true)]
    public Task The_Python_package_passes_the_checks_of_scikit_learn() =>
        AssertPythonPassesAsync(Shell.Root, "scikit_learn");

    [Fact]
    public async Task The_R_package_passes_R_CMD_check_with_no_note()
    {
        await RunAsync("R", "CMD", "build", Path.Combine(Shell.Root, "src/r"));

        // The check would otherwise ask CRAN for its list of packages.
        Directory.CreateDirectory(Folder["cran/src/contrib"]);
        Folder.Write("cran/src/contrib/PACKAGES", "");
        var profile = Folder.Write("profile.R", $"options(repos = c(CRAN = 'file://{Folder["cran"]}'))\n");
        var package = Directory.GetFiles(Folder.Path, "*.tar.gz")[0];

        // Two checks ask servers for the time and for CRAN's own records. A third times the examples.
        var run = await RunAsync(
            "env",
            $"R_PROFILE_USER={profile}",
            "_R_CHECK_SYSTEM_CLOCK_=false",
            "_R_CHECK_CRAN_INCOMING_REMOTE_=false",
            "_R_CHECK_EXAMPLE_TIMING_THRESHOLD_=3600",
            "R",
            "CMD",
            "check",
            "--as-cran",
            "--no-manual",
            package
        );
        Assert.True(run.Output.Contains("Status: OK"), run.Output);
        await AssertRExampleRunsAsync(Shell.Root);
    }
}

/// <summary>Release 2's own scripts, against today's packages.</summary>
public sealed class LanguageReleaseTests(TestNode node) : Languages(node)
{
    private static string Checkout => Release.Of(2).Source;

    [Fact(Explicit = true)]
    public Task Its_Python_scripts_run() => AssertPythonPassesAsync(Checkout, "not scikit_learn and not interrupt");

    [Fact]
    public async Task Its_R_scripts_run()
    {
        var library = Directory.CreateDirectory(Folder["cnmgrid.Rcheck"]).FullName;
        await RunAsync("R", "CMD", "INSTALL", $"--library={library}", Path.Combine(Shell.Root, "src/r"));
        await RunAsync("cp", "-r", Path.Combine(Checkout, "src/r/tests/testthat"), ".");
        await RunAsync(
            "Rscript",
            "-e",
            "testthat::test_dir('testthat', package = 'cnmgrid', load_package = 'installed')"
        );
        await AssertRExampleRunsAsync(Checkout);
    }
}
