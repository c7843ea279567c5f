using System.Net;
using CnmGrid.Reports.Requests;
using CnmGrid.Server.Api;
using CnmGrid.Tests.Results;
using Npgsql;

namespace CnmGrid.Tests.Service;

public sealed class NeighbourTests(SharedPostgres postgres) : IDisposable
{
    private static readonly SearchRequest Small = new()
    {
        Structures = ["EEE"],
        Clusters = [2],
        Effort = "quick",
    };

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_search_over_its_share_of_memory_gives_way_and_is_queued_until_there_is_room()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silo = await cluster.StartAsync(options: ["--memory", "50MB"]);
        var loud = silo.As(await cluster.AddTenantAsync("loud"));
        var quiet = silo.As(await cluster.AddTenantAsync("quiet"));
        async Task<string> SubmitAsync(Api api, int rows, SearchRequest request) =>
            await api.SubmitAsync(
                new Submission(request)
                {
                    DatasetId = await api.UploadAsync(
                        Samples.Write(Samples.Overlapping(10, 2), rows, _folder[$"{rows}.csv"])
                    ),
                }
            );
        Task BecomesAsync(Api api, string id, string state) =>
            Shell.UntilAsync(async () => (string)(await api.JsonAsync($"/v1/searches/{id}"))["state"] == state, state);
        var large = await SubmitAsync(loud, 100_000, new() { Starts = 1000 });
        await BecomesAsync(loud, large, "running");

        var endless = await SubmitAsync(quiet, 12_000, new() { Starts = 1000 });
        await BecomesAsync(quiet, endless, "running");
        await BecomesAsync(loud, large, "queued");
        var small = await SubmitAsync(quiet, 12_000, Small);
        await quiet.BytesAsync($"/v1/searches/{endless}/cancel", "POST");
        await (await Expected.FilesAsync(_folder["12000.csv"], Small)).AssertServedAsync(quiet, small);
        await BecomesAsync(loud, large, "running");
    }

    [Fact]
    public async Task Tables_that_do_not_fit_in_the_heap_together_take_turns()
    {
        // The heap of a container of 256Mi.
        using var cluster = new Cluster(await postgres.NewDatabaseAsync())
        {
            Environment = { ["DOTNET_GCHeapHardLimit"] = "0xC000000" },
        };
        var silo = await cluster.StartAsync(options: ["--memory", "256Mi"]);
        var path = Samples.Write(Samples.Overlapping(10, 1), 400_000, _folder["rows.csv"]);
        async Task<string> SearchAsync(int tenant)
        {
            var api = silo.As(await cluster.AddTenantAsync($"t{tenant}"));
            var request = new SearchRequest
            {
                Families = ["normal"],
                Structures = ["EII"],
                Clusters = [1],
            };
            return (string)
                (
                    await api.EndOfAsync(
                        await api.SubmitAsync(new Submission(request) { DatasetId = await api.UploadAsync(path) })
                    )
                )["state"];
        }

        Assert.Equal(["done", "done", "done"], await Task.WhenAll(Enumerable.Range(0, 3).Select(SearchAsync)));
        Assert.DoesNotContain("OutOfMemory", silo.Process.Errors);
    }

    [Fact]
    public async Task A_tenant_whose_every_query_hangs_leaves_connections_for_the_others_and_its_streams_are_bounded()
    {
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silo = await cluster.StartAsync(options: ["--database-connections", 8]);
        var loud = silo.As(await cluster.AddTenantAsync("loud", new(MaxRequestsPerMinute: 100_000)));
        var quiet = silo.As(await cluster.AddTenantAsync("quiet", new(MaxStoredBytes: 300_000)));
        var dataset = await loud.UploadAsync(Shell.Data("iris"));

        await using var connection = new NpgsqlConnection(
            CnmGrid.Storage.PostgresSettings.Parse(cluster.Database).ConnectionString
        );
        await connection.OpenAsync();
        await new NpgsqlCommand(
            "BEGIN; SELECT 1 FROM tenants WHERE name = 'loud' FOR UPDATE",
            connection
        ).ExecuteNonQueryAsync();
        var hanging = Enumerable
            .Range(0, 18)
            .Select(_ => loud.UploadAsync(Shell.Data("iris")))
            .Concat(Enumerable.Range(0, 8).Select(_ => loud.SubmitAsync(new { datasetId = dataset, starts = 3000 })))
            .ToList();
        await Shell.UntilAsync(
            async () =>
                await Postgres.RunSqlAsync(
                    cluster.Database,
                    "SELECT count(*) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()"
                )
                    is >= 2L,
            "the queries to hang"
        );
        await quiet.UploadAsync(Shell.Data("gvhd-positive"));
        Assert.DoesNotContain(hanging[18..], call => call.IsCompleted);
        await new NpgsqlCommand("ROLLBACK", connection).ExecuteNonQueryAsync();
        var search = (await Task.WhenAll(hanging))[^1];

        // A file that is over the quota is refused before a byte of it is stored.
        await Postgres.RunSqlAsync(cluster.Database, "ALTER TABLE dataset_chunks ADD CHECK (false) NOT VALID");
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge,
            (await quiet.SendAsync("POST", "/v1/datasets", new byte[250_000])).StatusCode
        );

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            DefaultRequestHeaders = { Authorization = new("Bearer", loud.Key) },
        };
        var streams = await Task.WhenAll(
            Enumerable
                .Range(0, EventStreams.MostPerTenant + 5)
                .Select(_ =>
                    http.GetAsync($"{loud.Url}/v1/searches/{search}/events", HttpCompletionOption.ResponseHeadersRead)
                )
        );
        Assert.Equal(EventStreams.MostPerTenant, streams.Count(stream => stream.IsSuccessStatusCode));
    }
}
