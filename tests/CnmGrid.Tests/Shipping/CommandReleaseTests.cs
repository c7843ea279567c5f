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
    public Task A_fit_has_the_same_bytes_and_takes_all_its_work_from_a_releases_folder(
        int release,
        string name,
        string options
    ) => AssertSameAnswersAsync(release, "fit", name, options);

    [Theory]
    [InlineData("wine", "--truth Cultivar")]
    [InlineData("customers", "--id customer --bootstrap 19")]
    [InlineData("gvhd-positive", "--effort quick", Explicit = true)]
    public Task An_analysis_has_the_same_bytes_and_takes_all_its_work_from_the_releases_folder(
        string name,
        string options
    ) =>
        AssertSameAnswersAsync(
            2,
            "analyze",
            name,
            options,
            "--no-share-idle",
            "--categories",
            "none",
            "--no-consensus",
            "--families",
            "normal"
        );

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
        Assert.StartsWith("Nothing changed", (await Shell.RunAsync(Shell.Program, "rerun", _folder["old"])).Output);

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

    private async Task AssertSameAnswersAsync(
        int release,
        string search,
        string name,
        string options,
        params object[] asReleased
    )
    {
        await AssertSameFilesAsync([release], [search, Shell.Data(name), .. options.Split(' ')], asReleased);
        object[][] commands =
        [
            ["predict", _folder["new"], Shell.Data(name)],
            ["sample", _folder["new"]],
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
    /// <param name="asReleased">Further options, which turn off what the releases lack.</param>
    private async Task AssertSameFilesAsync(int[] releases, object[] command, params object[] asReleased)
    {
        await Shell.RunAsync(Shell.Program, [.. command, .. asReleased, "--out", _folder["new"]]);
        foreach (var release in releases)
        {
            // The summary and the report are for people, and release 2 reworded them. The report ends its
            // command with the further options.
            Dictionary<string, string> FilesIn(string folder) =>
                Directory
                    .GetFiles(folder)
                    .Where(path => !path.Contains("fits.db") && (release > 1 || !path.EndsWith(".html")))
                    .ToDictionary(Path.GetFileName, path =>
                        File.ReadAllText(path)
                            .Replace($"{string.Concat(asReleased.Select(word => $" {word}"))}</pre>", "</pre>")
                    );
            static string Words(string text) =>
                string.Join(' ', text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries));

            var folder = _folder[$"release-{release}"];
            var old = await Shell.RunAsync(Release.Of(release).Program, [.. command, "--out", folder]);
            var released = FilesIn(folder);
            Assert.Equal(released, FilesIn(_folder["new"]));

            var again = await Shell.RunAsync(Shell.Program, [.. command, .. asReleased, "--out", folder]);
            Assert.Contains(" reused, 0 computed", again.Errors);
            Assert.All(old.Output.Split('\n'), line => Assert.Contains(Words(line), Words(again.Output)));
            Assert.Equal(released, FilesIn(folder));
        }
    }
}
