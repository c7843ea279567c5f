using CnmGrid.Reports.Requests;
using CnmGrid.Server.Api;
using CnmGrid.Storage;
using CnmGrid.Tests.Results;
using Npgsql;

namespace CnmGrid.Tests.Service;

public class ShardFaultTests(SharedPostgres postgres)
{
    [Fact]
    public async Task A_long_table_is_searched_and_predicted_in_shards_with_the_local_bytes_through_kills()
    {
        using var folder = new Folder();
        var rows = Simulated
            .Blobs(
                [
                    [0, 0, 0],
                    [9, 0, 0],
                ],
                70_000
            )
            .Rows.Select(
                (row, i) =>
                    $"r{i},{(i % 997 == 0 ? "" : $"{row[0]:F3}")},{row[1]:F3},{row[2]:F3},{(row[0] > 4 ? "east" : "west")},{(i == 99_000 ? 70 : 7)}"
            );
        var file = folder.Write("long.csv", string.Join('\n', rows.Prepend("name,x,y,z,side,dose")));
        var request = SearchRequest.For(Preset.Analyze).With("sampleRows", 2000).With("effort", "quick");
        var local = await Expected.FilesAsync(file, request);
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync(), cluster.StartAsync());
        var key = await cluster.AddTenantAsync("t");
        var dataset = await silos[0].As(key).UploadAsync(file);

        // The silo that is asked coordinates. The second shard's rows wait for this lock, and the others are stored.
        async Task<string> StartAndKillAsync(SiloProcess silo, string route, object body)
        {
            await using var connection = new NpgsqlConnection(
                PostgresSettings.Parse(cluster.Database).ConnectionString
            );
            await connection.OpenAsync();
            await new NpgsqlCommand("SELECT pg_advisory_lock(7)", connection).ExecuteNonQueryAsync();
            var id = (string)(await silo.As(key).JsonAsync(route, "POST", body))["id"];
            await Shell.UntilAsync(
                async () =>
                    await Postgres.RunSqlAsync(
                        cluster.Database,
                        "SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype = 'advisory'"
                    )
                        is > 0L,
                "a shard's rows"
            );
            silo.Process.Kill();
            await new NpgsqlCommand("SELECT pg_advisory_unlock(7)", connection).ExecuteNonQueryAsync();
            return id;
        }

        await Postgres.RunSqlAsync(
            cluster.Database,
            """
            CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM pg_advisory_xact_lock_shared(7); RETURN NEW; END $$;
            CREATE TRIGGER hold BEFORE INSERT ON result_chunks FOR EACH ROW WHEN (NEW.name LIKE '~%-1') EXECUTE FUNCTION hold()
            """
        );
        var api = silos[2].As(key);
        var search = await StartAndKillAsync(silos[0], "/v1/searches", new Submission(request) { DatasetId = dataset });
        await local.AssertServedAsync(api, search);
        var prediction = await StartAndKillAsync(
            silos[1],
            $"/v1/searches/{search}/predictions?datasetId={dataset}",
            null
        );

        var printed = await folder.RunAsync(["predictions", "rows", prediction], api);
        Assert.True(System.Text.Encoding.UTF8.GetString(local["rows.csv"]) == printed.Output);
        Assert.Equal(
            0L,
            await Postgres.RunSqlAsync(cluster.Database, "SELECT count(*) FROM result_chunks WHERE name LIKE '~%'")
        );
    }
}
