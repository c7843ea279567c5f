using CnmGrid.Reports.Requests;
using CnmGrid.Server.Api;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Shipping;

/// <summary>Runs each release's server before the current one, and beside it.</summary>
public sealed class ServerReleaseTests(SharedPostgres postgres) : IDisposable
{
    private static readonly string[] Routes = ["result", "rows"];

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    public async Task The_releases_database_serves_its_keys_results_and_fits(int release, bool onPostgres)
    {
        var database = onPostgres ? await postgres.NewDatabaseAsync() : _folder["server.db"];
        var key = await AddTenantAsync(release, database);
        using var cluster = new Cluster(database) { Program = Release.Of(release).Program };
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

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task In_a_rolling_upgrade_each_version_computes_for_the_other_and_the_bytes_stay(int release)
    {
        var database = await postgres.NewDatabaseAsync();
        var key = await AddTenantAsync(release, database);
        using var cluster = new Cluster(database) { Program = Release.Of(release).Program };
        var oldSilo = await cluster.StartAsync();
        cluster.Program = Shell.Program;
        var (old, current) = (oldSilo.As(key), (await cluster.StartAsync()).As(key));
        var request = new SearchRequest().With("clusters", new[] { 3, 4 });
        var order = new Submission(request)
        {
            DatasetId = await old.UploadAsync(Shell.Data("gvhd-positive")),
            Fresh = true,
        };

        // A search's coordinator starts on the silo that it is sent to.
        var files = await FilesAsync(old, await old.SubmitAsync(order));
        Assert.True(await current.MetricAsync("cnmgrid_fits_total") > 0);

        // Release 2 knows these options, but not today's starts for them.
        var before = await old.MetricAsync("cnmgrid_fits_total");
        var analysis = request.With("prune", true).With("outliers", "calibrated").With("effort", "quick");
        await (await Results.Expected.FilesAsync(Shell.Data("gvhd-positive"), analysis)).AssertServedAsync(
            current,
            await current.SubmitAsync(new Submission(analysis) { DatasetId = order.DatasetId })
        );
        Assert.Equal(before, await old.MetricAsync("cnmgrid_fits_total"));

        var second = await current.SubmitAsync(order);
        await Shell.UntilAsync(
            async () => await old.MetricAsync("cnmgrid_fits_total") > before,
            "a fit on the old silo"
        );
        await StopAsync(oldSilo);

        Assert.Equal(files, await FilesAsync(current, second));
    }

    [Theory(Explicit = true)]
    [InlineData(1)]
    [InlineData(2)]
    public async Task A_long_search_keeps_its_bytes_through_an_upgrade_and_a_roll_back(int release)
    {
        var database = await postgres.NewDatabaseAsync();
        var key = await AddTenantAsync(release, database);
        using var cluster = new Cluster(database) { Program = Release.Of(release).Program };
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
        cluster.Program = Release.Of(release).Program;
        var restored = (await cluster.StartAsync()).As(key);
        var files = await FilesAsync(api, id);
        Assert.True(await restored.MetricAsync("cnmgrid_fits_total") > 0);

        await Shell.RunAsync(
            Release.Of(release).Program,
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

    [Fact(Explicit = true)]
    public async Task An_analysis_waits_out_of_the_first_releases_reach_until_a_new_silo_takes_it_on()
    {
        var database = await postgres.NewDatabaseAsync();
        var key = await AddTenantAsync(1, database);
        using var cluster = new Cluster(database) { Program = Release.Of(1).Program };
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

    private static async Task<string> AddTenantAsync(int release, string database) =>
        (await Shell.RunAsync(Release.Of(release).Program, "tenant", "add", "t", "--database", database)).Output.Trim();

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
}
