using System.Text.Json.Nodes;

namespace CnmGrid.Tests.Shipping;

/// <summary>Runs each release's published command beside the current one.</summary>
public sealed class CommandReleaseTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1, "blue-crabs", "--families all --clusters 1-3 --structures VII,EEE,VVV")]
    [InlineData(2, "iris", "--families all --clusters 2-3 --effort quick --truth Species")]
    [InlineData(1, "iris", "--labels Species --criterion cv --structures EEI,VEV")]
    [InlineData(2, "noise", "--families noise,t,normal-uniform --clusters 1-2 --structures VVV --bootstrap 19")]
    [InlineData(1, "wine", "--families selective,contaminated --clusters 3,20 --structures EEE,EVE --effort quick")]
    public async Task A_fit_has_the_same_bytes_and_takes_all_its_work_from_a_releases_folder(
        int release,
        string name,
        string options
    )
    {
        await AssertSameFilesAsync([release], ["fit", Shell.Data(name), .. options.Split(' ')]);
        await AssertSameRowsAsync(release, _folder["new"], name);
    }

    [Theory]
    [InlineData("wine", "--truth Cultivar")]
    [InlineData("customers", "--id customer --bootstrap 19")]
    [InlineData("gvhd-positive", "--effort quick", Explicit = true)]
    public async Task A_releases_analysis_predicts_as_it_did_and_is_kept_by_a_steady_rerun(string name, string options)
    {
        var (release, folder) = (Release.Of(2).Program, _folder["old"]);
        object[] search = ["analyze", Shell.Data(name), .. options.Split(' '), "--out", folder];
        await Shell.RunAsync(release, search);
        await AssertSameRowsAsync(2, folder, name);

        // Today's search may choose otherwise, but a steady rerun keeps the release's answer.
        await Shell.RunAsync(
            Shell.Program,
            "rerun",
            folder,
            "--data",
            Shell.Data(name),
            "--steady",
            "--out",
            _folder["steady"]
        );
        var changes = JsonNode.Parse(File.ReadAllText(_folder["steady/changes.json"]));
        Assert.Equal(0, (int)changes["changedCluster"]["count"]);
        await Shell.RunAsync(Shell.Program, search);
    }

    [Fact]
    public Task A_study_has_the_same_bytes_and_takes_all_its_work_from_each_releases_folder()
    {
        var design = JsonNode.Parse(File.ReadAllText(Path.Combine(Shell.Root, "examples/paper-study.json")));
        design["replications"] = 3;
        design["sizes"] = new JsonArray(100);
        var path = _folder.Write("study.json", design.ToJsonString());
        return AssertSameFilesAsync([1, 2], ["study", path]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task A_releases_folder_is_bootstrapped_and_rerun_as_the_release_does_it(int release)
    {
        await Shell.RunAsync(
            Release.Of(release).Program,
            "fit",
            Shell.Data("faithful"),
            "--clusters",
            "1-2",
            "--structures",
            "EEE,VVV",
            "--out",
            _folder["first"]
        );
        await AssertSameFilesAsync([release], ["bootstrap", _folder["first"], "--replicates", 19]);
        Assert.StartsWith("Nothing changed", (await Shell.RunAsync(Shell.Program, "rerun", _folder["first"])).Output);
    }

    [Fact]
    public async Task Release_2_refuses_only_what_it_would_misread_and_its_result_is_rerun_on_its_own_columns()
    {
        var release = Release.Of(2).Program;
        Assert.Contains(
            "from a later CnmGrid",
            (
                await new Child(release, ["predict", Check.Fixture("format-3"), Shell.Data("members")]).EndedAsync()
            ).Errors
        );
        await Shell.RunAsync(release, "analyze", Shell.Data("members"), "--effort", "quick", "--out", _folder["old"]);
        var rerun = (await Shell.RunAsync(Shell.Program, "rerun", _folder["old"], "--steady")).Output;
        Assert.Contains("No row changed cluster", rerun);
        Assert.DoesNotContain("Columns:", rerun);

        var idle = Simulated.Clean(200, 4, seed: 1).Write(_folder["idle.csv"]);
        Assert.Contains(
            "do not differ",
            (await Shell.RunAsync(Shell.Program, "analyze", idle, "--effort", "quick", "--out", _folder["new"])).Output
        );
        Assert.Equal(
            File.ReadAllText(_folder["new/rows.csv"]),
            (await Shell.RunAsync(release, "predict", _folder["new"], idle)).Output
        );
    }

    private static async Task AssertSameRowsAsync(int release, string folder, string name)
    {
        object[][] commands =
        [
            ["predict", folder, Shell.Data(name)],
            ["sample", folder],
        ];
        foreach (var command in commands)
        {
            var current = (await Shell.RunAsync(Shell.Program, command)).Output;
            Assert.Equal((await Shell.RunAsync(Release.Of(release).Program, command)).Output, current);
        }
    }

    /// <summary>
    /// Runs each program into a folder of its own, and then the current one into each release's folder.
    /// </summary>
    private async Task AssertSameFilesAsync(int[] releases, object[] command)
    {
        await Shell.RunAsync(Shell.Program, [.. command, "--out", _folder["new"]]);
        foreach (var release in releases)
        {
            // The summary and the report are for people, and release 2 reworded them.
            Dictionary<string, string> FilesIn(string folder) =>
                Directory
                    .GetFiles(folder)
                    .Where(path =>
                        !path.Contains("fits.db")
                        && !path.EndsWith("baseline.json")
                        && (release > 1 || !path.EndsWith(".html"))
                    )
                    .ToDictionary(Path.GetFileName, File.ReadAllText);
            static string Words(string text) =>
                string.Join(' ', text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries));

            var folder = _folder[$"release-{release}"];
            var old = await Shell.RunAsync(Release.Of(release).Program, [.. command, "--out", folder]);
            var released = FilesIn(folder);
            Assert.Equal(released, FilesIn(_folder["new"]));

            var again = await Shell.RunAsync(Shell.Program, [.. command, "--out", folder]);
            Assert.Contains(" reused, 0 computed", again.Errors);
            Assert.All(old.Output.Split('\n'), line => Assert.Contains(Words(line), Words(again.Output)));
            Assert.Equal(released, FilesIn(folder));
        }
    }
}
