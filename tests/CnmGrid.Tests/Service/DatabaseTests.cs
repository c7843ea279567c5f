using System.Net;
using CnmGrid.Reports.Requests;
using CnmGrid.Server.Hosting;
using CnmGrid.Storage;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Service;

/// <summary>A silo on the kinds of PostgreSQL that operators have.</summary>
public class DatabaseTests(SharedPostgres shared)
{
    private static readonly SearchRequest Small = new() { Structures = ["EEE"], Clusters = [2, 3] };

    [Fact]
    public async Task Each_outage_is_a_503_with_its_cause_and_a_failover_is_followed()
    {
        await using var primary = await Postgres.CreateAsync();
        var url = await primary.NewDatabaseAsync();
        using var setUp = new Cluster(url);
        var key = await setUp.AddTenantAsync("t");

        // The silo's role may change rows, and nothing else.
        await Postgres.RunSqlAsync(
            url,
            "CREATE ROLE silo LOGIN; GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO silo"
        );
        await using var standby = await primary.AddStandbyAsync();
        using var cluster = new Cluster(
            $"postgres://silo@{standby.Place},{primary.Place}/{url.Split('/')[^1]}?target_session_attrs=read-write"
        );
        var silo = await cluster.StartAsync();
        var api = silo.As(key);
        async Task AssertOutageAsync(string begin, string cause, string end)
        {
            await Postgres.RunSqlAsync(url, begin);
            await Shell.UntilAsync(
                async () =>
                {
                    using var response = await api.SendAsync("POST", "/v1/datasets", new byte[] { 1 });
                    Assert.Contains(
                        response.StatusCode,
                        new[] { HttpStatusCode.Created, HttpStatusCode.ServiceUnavailable }
                    );
                    return (await response.Content.ReadAsStringAsync()).Contains(cause)
                        && silo.Process.Errors.Contains($"The database {cause}");
                },
                cause,
                30
            );

            await Postgres.RunSqlAsync(url, end);
            await silo.ReadyAsync();
        }

        const string Drop = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'silo'";
        await AssertOutageAsync(
            """
            CREATE FUNCTION fill() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
            CREATE TRIGGER fill BEFORE INSERT ON datasets EXECUTE FUNCTION fill()
            """,
            "has a full disk",
            "DROP FUNCTION fill CASCADE"
        );
        await AssertOutageAsync(
            $"BEGIN; ALTER ROLE silo CONNECTION LIMIT 0; COMMIT; {Drop}",
            "has too many connections",
            "ALTER ROLE silo CONNECTION LIMIT -1"
        );

        await primary.StopAsync();
        await standby.PromoteAsync();
        await silo.ReadyAsync();
        await AssertSearchesAsync(api);
    }

    [Fact]
    public async Task A_read_only_database_is_an_outage_that_ends_without_a_restart()
    {
        using var cluster = new Cluster(await shared.NewDatabaseAsync());
        var api = (await cluster.StartAsync()).As(await cluster.AddTenantAsync("t"));
        var name = cluster.Database.Split('/')[^1];
        var admin = cluster.Database.Replace($"/{name}", "/postgres");
        await Postgres.RunSqlAsync(
            admin,
            $"BEGIN; ALTER DATABASE {name} SET default_transaction_read_only = on; COMMIT; SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
        );
        await Shell.UntilAsync(
            async () =>
                (await (await api.SendAsync("GET", "/readyz")).Content.ReadAsStringAsync()).Contains("is read-only"),
            "the outage",
            30
        );
        Assert.Equal(
            HttpStatusCode.ServiceUnavailable,
            (await api.SendAsync("POST", "/v1/datasets", new byte[] { 1 })).StatusCode
        );

        // The pooled sessions stay read-only, as those to a demoted primary do.
        await Postgres.RunSqlAsync(admin, $"ALTER DATABASE {name} RESET default_transaction_read_only");
        await Shell.UntilAsync(async () => await api.UploadAsync(Shell.Data("iris")) is not null, "a write", 30);
        await AssertSearchesAsync(api);
    }

    [Fact]
    public async Task A_silo_works_through_PgBouncer_in_transaction_mode()
    {
        using var folder = new Folder();
        var database = new Uri(await shared.NewDatabaseAsync());
        var port = Shell.FreePort();
        var settings = folder.Write(
            "pgbouncer.ini",
            $"""
            [databases]
            cnmgrid = host={database.Host} port={database.Port} dbname={database.AbsolutePath[1..]} user=cnmgrid
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {port}
            unix_socket_dir =
            auth_type = any
            pool_mode = transaction
            default_pool_size = 3
            """
        );
        using var pooler = new Child(
            "/usr/sbin/pgbouncer",
            Environment.IsPrivilegedProcess ? ["-u", "postgres", settings] : [settings]
        );
        using var cluster = new Cluster($"postgres://cnmgrid@127.0.0.1:{port}/cnmgrid");
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync());
        var key = await cluster.AddTenantAsync("t");
        await Task.WhenAll(silos.Select(silo => AssertSearchesAsync(silo.As(key))));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public async Task A_dead_silo_is_dismissed_behind_a_sidecar_that_closes_each_connection(bool closes, int expected)
    {
        using var cluster = new Cluster(await shared.NewDatabaseAsync());
        var dead = await cluster.StartAsync();
        dead.Process.Kill();
        await dead.Process.EndedAsync();
        using var sidecar = new System.Net.Sockets.TcpListener(
            IPAddress.Loopback,
            (int)await Postgres.RunSqlAsync(cluster.Database, "SELECT port FROM cluster_members")
        );
        sidecar.Start();
        var closing = closes
            ? sidecar.AcceptSocketAsync().ContinueWith(taken => taken.Result.Dispose(), TaskScheduler.Default)
            : Task.CompletedTask;
        using var database = new PostgresDatabase(cluster.Database);
        using var waited = new CancellationTokenSource();
        var dismissing = new Membership(
            database,
            new IPEndPoint(IPAddress.Loopback, 1),
            waited.Token
        ).DismissAbsentAsync(TimeSpan.FromSeconds(1), _ => waited.Cancel());
        await Task.WhenAny(Task.WhenAll(dismissing, closing));

        Assert.Equal(expected, dismissing.IsCanceled ? 0 : await dismissing);
    }

    [Fact]
    public async Task A_tenant_command_leaves_an_older_schema_as_it_is()
    {
        var url = await shared.NewDatabaseAsync();
        await Shell.RunAsync(
            Path.Combine(Postgres.Programs, "pg_restore"),
            "--dbname",
            url,
            Check.Fixture("schema-1/server.pgdump")
        );
        foreach (var command in new[] { "add other", "set other --weight 3", "list", "delete other --yes" })
        {
            await Shell.RunAsync(Shell.Program, ["tenant", .. command.Split(' '), "--database", url]);
        }

        using var store = await Stores.OpenAsync(url, TimeSpan.Zero, upgrades: false);
        Assert.Equal(1, store.Database.SchemaVersion);
    }

    private static async Task AssertSearchesAsync(Api api) =>
        await (await Expected.FilesAsync(Shell.Data("iris"), Small)).AssertServedAsync(
            api,
            await api.SubmitAsync(
                new Server.Api.Submission(Small) { DatasetId = await api.UploadAsync(Shell.Data("iris")) }
            )
        );
}
