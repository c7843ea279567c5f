using System.Text.Json.Nodes;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Shipping;

/// <summary>Runs the first release's published program beside the current one.</summary>
public sealed class FirstReleaseTests(SharedPostgres postgres) : IDisposable
{
    private static readonly string[] Routes = ["result", "rows"];

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("blue-crabs", "--families all --clusters 1-3")]
    [InlineData("faithful", "--families all --clusters 1-3 --effort quick")]
    [InlineData("iris", "--families all --clusters 2-3 --effort quick --truth Species")]
    [InlineData("iris", "--labels Species --criterion cv")]
    [InlineData("noise", "--families noise --clusters 1-2 --structures EEE --bootstrap 19")]
    [InlineData("noise", "--families t --clusters 2 --structures VVV --bootstrap 19")]
    [InlineData("noise", "--families normal-uniform --clusters 2 --structures VVV --bootstrap 19")]
    [InlineData("wine", "--families selective,contaminated --clusters 3,20 --structures EEE,EVE")]
    public async Task A_fit_has_the_same_bytes_and_takes_all_its_work_from_the_releases_folder(
        string name,
        string options
    )
    {
        await AssertSameFilesAsync(["fit", Shell.Data(name), .. options.Split(' ')]);
        object[][] commands =
        [
            ["predict", _folder["old"], Shell.Data(name)],
            ["sample", _folder["old"]],
        ];
        foreach (var command in commands)
        {
            Assert.Equal(
                (await Shell.RunAsync(FirstRelease.Program, command)).Output,
                (await Shell.RunAsync(Shell.Program, command)).Output
            );
        }
    }

    [Fact]
    public async Task A_study_has_the_same_bytes_and_takes_all_its_work_from_the_releases_folder()
    {
        var design = JsonNode.Parse(File.ReadAllText(Path.Combine(Shell.Root, "examples/paper-study.json")));
        design["replications"] = 4;
        design["sizes"] = new JsonArray(100);
        await AssertSameFilesAsync(["study", _folder.Write("study.json", design.ToJsonString())]);
    }

    [Fact]
    public async Task The_releases_folder_is_bootstrapped_and_rerun_as_the_release_does_it()
    {
        await Shell.RunAsync(
            FirstRelease.Program,
            "fit",
            Shell.Data("faithful"),
            "--clusters",
            "1-3",
            "--out",
            _folder["first"]
        );
        await AssertSameFilesAsync(["bootstrap", _folder["first"], "--replicates", 19]);
        Assert.StartsWith("Nothing changed", (await Shell.RunAsync(Shell.Program, "rerun", _folder["first"])).Output);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_releases_database_serves_its_keys_results_and_fits(bool onPostgres)
    {
        var database = onPostgres ? await postgres.NewDatabaseAsync() : _folder["server.db"];
        var key = await AddTenantAsync(database);
        using var cluster = new Cluster(database) { Program = FirstRelease.Program };
        var old = await cluster.StartAsync();
        var dataset = await old.As(key).UploadAsync(Shell.Data("iris"));
        var id = await old.As(key)
            .SubmitAsync(
                new
                {
                    datasetId = dataset,
                    clusters = new[] { 2, 3 },
                    effort = "quick",
                    plainEcm = true,
                }
            );
        var files = await FilesAsync(old.As(key), id);
        var status = await old.As(key).BytesAsync($"/v1/searches/{id}");
        await StopAsync(old);

        cluster.Program = Shell.Program;
        var api = (await cluster.StartAsync()).As(key);
        Assert.Equal(files, await FilesAsync(api, id));
        Assert.Equal(status, await api.BytesAsync($"/v1/searches/{id}"));
        var rerun = (string)(await api.JsonAsync($"/v1/searches/{id}/rerun", "POST", new { }))["id"];
        Assert.Equal(files, await FilesAsync(api, rerun));
        Assert.Equal(0, await api.MetricAsync("cnmgrid_fits_total"));
    }

    [Fact(Explicit = true)]
    public async Task A_search_keeps_its_bytes_through_a_rolling_upgrade_in_which_both_versions_compute()
    {
        var database = await postgres.NewDatabaseAsync();
        var key = await AddTenantAsync(database);
        using var cluster = new Cluster(database) { Program = FirstRelease.Program };
        var first = await cluster.StartAsync();
        var dataset = await first.As(key).UploadAsync(Shell.Data("gvhd-positive"));
        var id = await first
            .As(key)
            .SubmitAsync(
                new
                {
                    datasetId = dataset,
                    clusters = new[] { 5, 6, 7, 8 },
                    starts = 600,
                }
            );
        await Shell.UntilAsync(async () => await first.As(key).FitsDoneAsync(id) > 0, "the search to begin");

        // A new silo takes orders from the old coordinator. Then the old silo stops, while the search still runs.
        cluster.Program = Shell.Program;
        var api = (await cluster.StartAsync()).As(key);
        await Shell.UntilAsync(async () => await api.MetricAsync("cnmgrid_fits_total") > 0, "a fit on the new silo");
        Assert.Equal("running", (string)(await api.JsonAsync($"/v1/searches/{id}"))["state"]);
        await StopAsync(first);

        // An old silo also takes orders from the new coordinator, as in a roll-back.
        await Shell.UntilAsync(async () => await api.MetricAsync("cnmgrid_searches_active") > 0, "the new coordinator");
        cluster.Program = FirstRelease.Program;
        var restored = (await cluster.StartAsync()).As(key);
        var files = await FilesAsync(api, id);
        Assert.True(await restored.MetricAsync("cnmgrid_fits_total") > 0);

        await Shell.RunAsync(
            FirstRelease.Program,
            "fit",
            Shell.Data("gvhd-positive"),
            "--clusters",
            "5-8",
            "--starts",
            600,
            "--out",
            _folder["old"]
        );
        Assert.Equal(File.ReadAllText(_folder["old/result.json"]), files[0]);
    }

    [Fact]
    public async Task An_analysis_waits_out_of_the_releases_reach_until_a_new_silo_takes_it_on()
    {
        var database = await postgres.NewDatabaseAsync();
        var key = await AddTenantAsync(database);
        using var cluster = new Cluster(database) { Program = FirstRelease.Program };
        var old = (await cluster.StartAsync()).As(key);
        cluster.Program = Shell.Program;
        var first = await cluster.StartAsync();
        var id = await first
            .As(key)
            .SubmitAsync(new { datasetId = await old.UploadAsync(Shell.Data("gvhd-positive")), preset = "analyze" });
        await Shell.UntilAsync(async () => await old.FitsDoneAsync(id) > 0, "the search to begin");
        await StopAsync(first);

        // The release sweeps every second for searches that have been silent for one and a half.
        await Task.Delay(TimeSpan.FromSeconds(5));
        Assert.Equal("running", (string)(await old.JsonAsync($"/v1/searches/{id}"))["state"]);
        await cluster.StartAsync();
        await (
            await Results.Expected.FilesAsync(Shell.Data("gvhd-positive"), SearchRequest.For(Preset.Analyze))
        ).AssertServedAsync(old, id);
    }

    private static async Task<string> AddTenantAsync(string database) =>
        (await Shell.RunAsync(FirstRelease.Program, "tenant", "add", "t", "--database", database)).Output.Trim();

    private static async Task StopAsync(SiloProcess silo)
    {
        await silo.Process.SignalAsync("TERM");
        await silo.Process.SucceededAsync();
    }

    private static async Task<List<string>> FilesAsync(Api api, string id)
    {
        Assert.Equal("done", (string)(await api.EndOfAsync(id))["state"]);
        var files = await Task.WhenAll(Routes.Select(route => api.BytesAsync($"/v1/searches/{id}/{route}")));
        return [.. files.Select(System.Text.Encoding.UTF8.GetString)];
    }

    /// <summary>
    /// Runs both programs into folders of their own, and then the current one into the release's folder.
    /// </summary>
    private async Task AssertSameFilesAsync(object[] command)
    {
        Dictionary<string, string> FilesIn(string folder) =>
            Directory
                .GetFiles(_folder[folder])
                .Where(path => !path.Contains("fits.db") && !path.EndsWith(".html"))
                .ToDictionary(Path.GetFileName, File.ReadAllText);

        var old = await Shell.RunAsync(FirstRelease.Program, [.. command, "--out", _folder["old"]]);
        var released = FilesIn("old");
        await Shell.RunAsync(Shell.Program, [.. command, "--out", _folder["new"]]);
        Assert.Equal(released, FilesIn("new"));

        var again = await Shell.RunAsync(Shell.Program, [.. command, "--out", _folder["old"]]);
        Assert.Contains(" reused, 0 computed", again.Errors);
        // The summary and the report are for people, and have been reworded. The summary still has every line that it
        // had.
        static string[] Words(string text) => text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
        Assert.All(old.Output.Split('\n'), line =>
            Assert.Contains(string.Join(' ', Words(line)), string.Join(' ', Words(again.Output)))
        );
        Assert.Equal(released, FilesIn("old"));
    }
}
