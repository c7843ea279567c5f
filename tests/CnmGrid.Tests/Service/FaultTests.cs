using System.Net;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;
using Npgsql;

namespace CnmGrid.Tests.Service;

/// <summary>
/// Real processes on a real PostgreSQL. After each fault the search must end, unattended, with the bytes of an
/// undisturbed run.
/// </summary>
public abstract class FaultTests
{
    private static readonly SearchRequest Request = new() { Clusters = [5, 6] };
    private protected static readonly Lazy<Task<Dictionary<string, byte[]>>> Undisturbed = new(() =>
        Expected.FilesAsync(Shell.Data("gvhd-positive"), Request)
    );

    internal static async Task<UnderWay> BeginAsync(Cluster cluster) =>
        await BeginAsync(cluster, await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync()));

    internal static async Task<long> CountDeadAsync(Cluster cluster) =>
        (long)await Postgres.RunSqlAsync(cluster.Database, "SELECT count(*) FROM cluster_members WHERE status = 6");

    internal static async Task<UnderWay> BeginAsync(Cluster cluster, SiloProcess[] silos)
    {
        var api = silos[0].As(await cluster.AddTenantAsync("t"));
        var id = await api.SubmitAsync(
            new Server.Api.Submission(Request) { DatasetId = await api.UploadAsync(Shell.Data("gvhd-positive")) }
        );
        await Shell.UntilAsync(
            async () =>
                await api.FitsDoneAsync(id) > 0
                && (await Task.WhenAll(silos.Select(s => s.As(null).MetricAsync("cnmgrid_fits_total")))).Min() > 0,
            "both silos to work"
        );
        var coordinator = await api.MetricAsync("cnmgrid_searches_active") > 0 ? 0 : 1;
        Assert.Equal("running", (string)(await api.JsonAsync($"/v1/searches/{id}"))["state"]);
        return new UnderWay(silos[coordinator], silos[1 - coordinator], api.Key, id);
    }

    internal sealed record UnderWay(SiloProcess Coordinator, SiloProcess Worker, string Key, string Id)
    {
        public async Task AssertEndsWellAsync(SiloProcess silo) =>
            await (await Undisturbed.Value).AssertServedAsync(silo.As(Key), Id);
    }
}

public class LostSiloTests(SharedPostgres postgres) : FaultTests
{
    [Theory]
    [InlineData("KILL", false)]
    [InlineData("KILL", true)]
    [InlineData("TERM", true)]
    public async Task One_silo_is_lost(string signal, bool coordinator)
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var search = await BeginAsync(cluster);
        var (victim, survivor) = coordinator
            ? (search.Coordinator, search.Worker)
            : (search.Worker, search.Coordinator);
        await victim.Process.SignalAsync(signal);
        Assert.Equal(signal == "TERM" ? 0 : 137, (await victim.Process.EndedAsync(60)).ExitCode);
        await search.AssertEndsWellAsync(survivor);
        Assert.DoesNotContain(search.Key, victim.Process.Errors + survivor.Process.Errors);
    }

    [Fact]
    public async Task Every_silo_is_killed_and_replaced_at_new_addresses()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var search = await BeginAsync(cluster);
        cluster.Living.ToList().ForEach(silo => silo.Process.Kill());
        var replacement = await cluster.StartAsync();
        await search.AssertEndsWellAsync(replacement);
        Assert.InRange((int)(await replacement.As(search.Key).EndOfAsync(search.Id))["fitsReused"], 1, int.MaxValue);
    }
}

public class FrozenSiloTests(SharedPostgres postgres) : FaultTests
{
    [Fact]
    public async Task A_worker_is_frozen_until_it_is_voted_out_and_exits_when_it_is_thawed()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var search = await BeginAsync(cluster);
        await search.Worker.Process.SignalAsync("STOP");
        await Shell.UntilAsync(async () => await CountDeadAsync(cluster) == 1, "the vote");
        await search.Worker.Process.SignalAsync("CONT");
        await search.AssertEndsWellAsync(search.Coordinator);
        Assert.Equal(1, (await search.Worker.Process.EndedAsync(60)).ExitCode);
    }

    [Fact]
    public async Task A_frozen_coordinators_late_results_reach_the_store_and_change_nothing()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync()) { Environment = { ["RIG"] = "linger:0" } };
        var search = await BeginAsync(cluster);

        // While its writes wait for a lock, the coordinator is sure to have results in hand.
        await using (
            var connection = new NpgsqlConnection(
                CnmGrid.Storage.PostgresSettings.Parse(cluster.Database).ConnectionString
            )
        )
        {
            await connection.OpenAsync();
            await new NpgsqlCommand(
                "BEGIN; LOCK TABLE usage_counts IN EXCLUSIVE MODE",
                connection
            ).ExecuteNonQueryAsync();
            await Shell.UntilAsync(
                async () =>
                    await Postgres.RunSqlAsync(
                        cluster.Database,
                        "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'usage_counts'::regclass"
                    )
                        is > 0L,
                "a write"
            );
            await search.Coordinator.Process.SignalAsync("STOP");
            await new NpgsqlCommand("ROLLBACK", connection).ExecuteNonQueryAsync();
        }

        await search.AssertEndsWellAsync(search.Worker);
        async Task<long> FitsCountedAsync() =>
            (long)(await search.Worker.As(search.Key).JsonAsync("/v1/usage"))["fits"];
        var counted = await FitsCountedAsync();
        await search.Coordinator.Process.SignalAsync("CONT");
        await Shell.UntilAsync(async () => await FitsCountedAsync() > counted, "the late results", 60);
        await search.AssertEndsWellAsync(search.Worker);
    }

    [Fact]
    public async Task A_newcomer_waits_for_a_silent_silo_that_is_alive()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silent = await cluster.StartAsync();
        await silent.Process.SignalAsync("STOP");
        var newcomer = cluster.Launch();
        await Shell.UntilAsync(
            () => Task.FromResult(newcomer.Process.Errors.Contains("is alive but has not written")),
            "the wait",
            60
        );
        await silent.Process.SignalAsync("CONT");
        await newcomer.ReadyAsync();
        Assert.Equal(0, await CountDeadAsync(cluster));
    }
}

public class OutageTests(SharedPostgres shared) : FaultTests
{
    [Fact(Explicit = true)]
    public async Task PostgreSQL_stops_for_thirty_seconds()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var search = await BeginAsync(cluster);
        await postgres.StopAsync();
        for (var second = 0; second < 30; second++, await Task.Delay(1000))
        {
            var api = cluster.Living[second % 2].As(search.Key);
            using var refused = await api.SendAsync("GET", $"/v1/searches/{search.Id}");
            Assert.Equal(
                (HttpStatusCode.ServiceUnavailable, true),
                (refused.StatusCode, refused.Headers.RetryAfter is not null)
            );
            Assert.Equal(HttpStatusCode.OK, (await api.SendAsync("GET", "/healthz")).StatusCode);
        }

        await postgres.StartAsync();
        await search.AssertEndsWellAsync(search.Worker);
        Assert.Equal(2, cluster.Living.Count);
    }

    [Fact]
    public async Task The_command_rides_out_a_restart_of_its_server()
    {
        using var folder = new Folder();
        using var cluster = new Cluster(await shared.NewDatabaseAsync());
        var key = (
            await Shell.RunAsync(Shell.Program, "tenant", "add", "t", "--database", cluster.Database)
        ).Output.TrimEnd('\n');
        var silo = await cluster.StartAsync();
        using var fit = new Child(
            Shell.Program,
            ["fit", Shell.Data("gvhd-positive"), "--clusters", "5-6", "--server", silo.Url, "--out", folder.Path],
            environment: new Dictionary<string, string> { ["CNMGRID_API_KEY"] = key }
        );
        await Shell.UntilAsync(() => Task.FromResult(fit.Errors.Contains("racing")), "progress");
        await silo.Process.SignalAsync("TERM");
        await silo.Process.SucceededAsync(60);
        cluster.Launch(url: silo.Url);

        Assert.Contains("Waiting for the server", (await fit.SucceededAsync()).Errors);
        (await Undisturbed.Value).AssertIn(folder.Path);
    }
}

public class RestoreTests(SharedPostgres postgres) : FaultTests
{
    [Fact]
    public async Task A_backup_restored_beside_its_running_cluster_makes_a_cluster_of_its_own()
    {
        using var folder = new Folder();
        using Cluster live = new(await postgres.NewDatabaseAsync());
        using Cluster copy = new(await postgres.NewDatabaseAsync());
        var search = await BeginAsync(live);
        await Shell.RunAsync(
            Path.Combine(Postgres.Programs, "pg_dump"),
            "--format=custom",
            "--exclude-table-data=fits",
            "--file",
            folder["dump"],
            live.Database
        );
        await Shell.RunAsync(
            Path.Combine(Postgres.Programs, "pg_restore"),
            "--no-owner",
            "--dbname",
            copy.Database,
            folder["dump"]
        );

        var restored = await copy.StartAsync();
        await search.AssertEndsWellAsync(restored);
        await search.AssertEndsWellAsync(search.Worker);
        Assert.Contains("lists 2 silos, but none writes to it", restored.Process.Errors);
        foreach (var (cluster, silos) in new[] { (live, 2L), (copy, 1L) })
        {
            using var database = new CnmGrid.Storage.PostgresDatabase(cluster.Database);
            Assert.Equal(
                silos,
                await database.ReadAsync(session =>
                    session.NumberAsync($"SELECT count(*) FROM cluster_members WHERE status = 3")
                )
            );
        }
    }
}

public class DeadlyFitTests(SharedPostgres postgres)
{
    /// <summary>
    /// On one node the coordinator always dies with the fit. On two, the cell's starts may kill both at once.
    /// </summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2, Explicit = true)]
    public async Task A_fit_that_kills_its_silo_every_time_fails_only_its_cell(int count)
    {
        using var folder = new Folder();
        using var cluster = new Cluster(count == 1 ? folder["node.db"] : await postgres.NewDatabaseAsync())
        {
            Environment = { ["RIG"] = "crash:3" },
        };
        var silos = await Task.WhenAll(Enumerable.Range(0, count).Select(_ => cluster.StartAsync()));
        var api = silos[0].As(await cluster.AddTenantAsync("t"));
        var id = await api.SubmitAsync(
            new
            {
                datasetId = await api.UploadAsync(Shell.Data("iris")),
                families = new[] { "normal" },
                structures = new[] { "VVV" },
                clusters = new[] { 1, 2, 3 },
            }
        );
        var deaths = 0;
        await Shell.UntilAsync(
            async () =>
            {
                foreach (var i in Enumerable.Range(0, count).Where(i => silos[i].Process.HasExited))
                {
                    silos[i] = cluster.Launch(url: silos[i].Url);
                    deaths++;
                }

                return (string)(await api.JsonAsync($"/v1/searches/{id}"))["state"] == "done";
            },
            "the search",
            count == 1 ? 180 : 400
        );

        var grid = (await api.JsonAsync($"/v1/searches/{id}/result"))["grid"].AsArray();
        Assert.Equal(["fitted", "fitted", "degenerate"], grid.Select(cell => (string)cell["status"]));
        Assert.Contains("crashed", (string)grid[2]["reason"]);
        Assert.InRange(deaths, 4, 4 * count);
    }
}
