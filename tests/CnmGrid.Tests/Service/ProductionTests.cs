using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace CnmGrid.Tests.Service;

/// <summary>A model's life on real silos, with a real object store, database and receiver.</summary>
public sealed class ProductionTests(SharedPostgres postgres) : IDisposable
{
    private readonly Folder _folder = new();
    private readonly ObjectStore _store = new();
    private readonly Receiver _receiver = new();
    private string _warehouse;

    public void Dispose()
    {
        _receiver.Dispose();
        _store.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task The_times_that_an_outage_passed_over_make_one_run_among_two_silos()
    {
        using var cluster = await ClusterAsync();
        var key = await cluster.AddTenantAsync("acme");
        var api = (await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync()))[0].As(key);
        await _store.PutAsync("acme/rows.csv", Shell.Data("faithful"));
        var searchId = await api.SubmitAsync(
            new { datasetId = await api.UploadAsync(Shell.Data("faithful")), clusters = (int[])[2] }
        );
        await api.EndOfAsync(searchId);
        await api.JsonAsync("/v1/models/m/versions", "POST", new { searchId });
        await api.JsonAsync(
            "/v1/models/m/schedule",
            "PUT",
            new
            {
                cron = "0 3 29 2 *",
                source = "lake",
                path = "rows.csv",
            }
        );

        // As if no silo had run since 1970.
        await Postgres.RunSqlAsync(cluster.Database, "UPDATE schedules SET due = 0");
        JsonNode schedule = null;
        await Shell.UntilAsync(
            async () => (schedule = await api.JsonAsync("/v1/models/m/schedule"))["lastRun"] is not null,
            "the run"
        );

        Assert.True((DateTimeOffset)schedule["nextRun"] > DateTimeOffset.UtcNow);
        Assert.Equal(2, (int)(await api.JsonAsync("/v1/models/m"))["latestVersion"]);
        Assert.Equal(2, (await api.JsonAsync("/v1/searches"))["items"].AsArray().Count);
    }

    [Fact]
    public async Task From_a_source_to_a_refreshed_alias_through_a_kill_with_every_webhook_and_nothing_for_another_tenant()
    {
        using var cluster = await ClusterAsync();
        var (key, otherKey) = (await cluster.AddTenantAsync("acme"), await cluster.AddTenantAsync("other"));
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync());
        var (first, second, other) = (silos[0].As(key), silos[1].As(key), silos[1].As(otherKey));
        var hooks = new Dictionary<string, JsonNode>();
        foreach (var path in (string[])["slow", "moved", "flaky"])
        {
            hooks[path] = await first.JsonAsync(
                "/v1/webhooks",
                "POST",
                new { url = $"http://{_receiver.Host}/{path}" }
            );
        }

        await _store.PutAsync("acme/rows.csv", Simulated.Clean(200, 2, seed: 1).Write(_folder["old.csv"]));
        var datasetId = (string)
            (await first.JsonAsync("/v1/sources/lake/datasets", "POST", new { path = "rows.csv" }))["id"];
        var searchId = await first.SubmitAsync(
            new
            {
                datasetId,
                preset = "analyze",
                effort = "quick",
            }
        );
        await first.EndOfAsync(searchId);
        await first.JsonAsync("/v1/models/m/versions", "POST", new { searchId });
        await first.JsonAsync("/v1/models/m/aliases/live", "PUT", new { version = 1 });
        await first.BytesAsync($"/v1/datasets/{datasetId}", "DELETE");
        async Task<int> LiveAsync() =>
            (int)
                (
                    await second.JsonAsync(
                        "/v1/models/m/score?alias=live",
                        "POST",
                        new { rows = new[] { new { m0 = 0, m1 = 0 } } }
                    )
                )["version"];
        Assert.Equal(1, await LiveAsync());

        var moved = Simulated.Clean(200, 2, seed: 2).Mapped((value, j) => value + (6 * j)).Write(_folder["new.csv"]);
        var drift = await second.JsonAsync("/v1/models/m/drift?alias=live", "POST", File.ReadAllBytes(moved));
        Assert.Equal((true, "m1"), ((bool)drift["drifted"], (string)drift["columns"][0]["name"]));

        await _store.PutAsync("acme/rows.csv", moved);
        await first.JsonAsync(
            "/v1/models/m/schedule",
            "PUT",
            new
            {
                cron = "0 3 29 2 *",
                source = "lake",
                path = "rows.csv",
                alias = "live",
                sameClusters = true,
            }
        );
        await first.JsonAsync("/v1/models/m/refresh", "POST");
        await Shell.UntilAsync(
            async () => (await second.JsonAsync("/v1/searches"))["items"].AsArray().Count > 0,
            "the refresh to begin"
        );
        silos[0].Process.Kill();
        await Shell.UntilAsync(async () => await LiveAsync() == 2, "the alias to move");
        Assert.Equal(2, (int)(await second.JsonAsync("/v1/models/m"))["latestVersion"]);

        async Task<JsonArray> DeliveriesAsync(string path) =>
            (await second.JsonAsync($"/v1/webhooks/{hooks[path]["id"]}/deliveries"))["items"].AsArray();
        await Shell.UntilAsync(
            async () => (await DeliveriesAsync("flaky")).All(each => (string)each["outcome"] == "delivered"),
            "the webhooks"
        );
        var received = _receiver.Calls.Where(call => call.Path == "/flaky").ToList();
        received.ForEach(call => Verify(call, (string)hooks["flaky"]["secret"]));
        Assert.Equal(
            ["model.drift", "model.drift", "model.version", "model.version", "search.ended", "search.ended"],
            received
                .DistinctBy(call => call.Headers["webhook-id"])
                .Select(call => (string)JsonNode.Parse(call.Body)["type"])
                .Order()
        );
        Assert.Contains("No redirect", (await DeliveriesAsync("moved")).ToJsonString());
        Assert.DoesNotContain(_receiver.Calls, call => call.Path == "/followed");

        await SeesNothingAsync(
            other,
            (string)hooks["flaky"]["id"],
            (string)(await second.JsonAsync("/v1/searches"))["items"][0]["id"]
        );
    }

    [Fact]
    public async Task The_manuals_commands_run_and_a_query_keeps_its_types_and_cannot_write()
    {
        using var cluster = await ClusterAsync();
        var api = (await cluster.StartAsync(threads: 2)).As(await cluster.AddTenantAsync("acme"));
        await _store.PutAsync("acme/customers.csv", Shell.Data("customers"));
        File.Copy(Shell.Data("customers-next"), _folder["customers-next.csv"]);
        var environment = new Dictionary<string, string>
        {
            ["PATH"] = $"{Path.GetDirectoryName(Shell.Program)}:{Environment.GetEnvironmentVariable("PATH")}",
            ["CNMGRID_SERVER"] = api.Url,
            ["CNMGRID_API_KEY"] = api.Key,
            ["RECEIVER"] = $"http://{_receiver.Host}/hook",
            ["CNMGRID_QUERY_DATABASE"] = _warehouse,
            ["AWS_ENDPOINT_URL"] = _store.Url,
            ["AWS_ACCESS_KEY_ID"] = ObjectStore.Key,
            ["AWS_SECRET_ACCESS_KEY"] = ObjectStore.Key,
        };
        var run = await new Child(
            "bash",
            ["-ec", $"exec 2>&1\n{string.Concat(Check.CodeIn("docs/models.md", "sh"))}"],
            _folder.Path,
            environment
        ).SucceededAsync();
        Assert.All(Check.CodeIn("docs/models.md", "text"), shown =>
            Assert.True(run.Output.Contains(shown.Trim()), run.Output)
        );

        Task<HttpResponseMessage> ReadAsync(string source, object read) =>
            api.SendAsync("POST", $"/v1/sources/{source}/datasets", read);
        var dataset = await api.JsonAsync(
            "/v1/sources/warehouse/datasets",
            "POST",
            new { query = "SELECT * FROM orders;" }
        );
        var columns = (await api.JsonAsync($"/v1/datasets/{dataset["id"]}/columns?categories=all"))["columns"]
            .AsArray();
        Assert.Equal(["number", "number", "category", "category"], columns.Select(column => (string)column["kind"]));
        foreach (
            var query in (string[])
                [
                    "DELETE FROM orders RETURNING *",
                    "SELECT 1) AS q; COMMIT; DELETE FROM orders; SELECT * FROM (SELECT 1",
                    "SELECT nextval('counter')",
                ]
        )
        {
            Assert.Equal(HttpStatusCode.BadRequest, (await ReadAsync("warehouse", new { query })).StatusCode);
        }

        Assert.Equal(90L, await Postgres.RunSqlAsync(_warehouse, "SELECT count(*) FROM orders"));
        Assert.Equal(
            HttpStatusCode.FailedDependency,
            (await ReadAsync("unsafe", new { query = "SELECT 1" })).StatusCode
        );
        await _store.PutAsync("other/customers.csv", Shell.Data("customers"));
        foreach (
            var path in (string[])
                [
                    "../other/customers.csv",
                    "/other/customers.csv",
                    "%2e%2e/other/customers.csv",
                    "..%2fother/customers.csv",
                ]
        )
        {
            Assert.Equal(HttpStatusCode.BadRequest, (await ReadAsync("lake", new { path })).StatusCode);
        }
    }

    private static void Verify(Received call, string secret)
    {
        var signed = new StandardWebhooks.StandardWebhook(secret).Sign(
            call.Headers["webhook-id"],
            DateTimeOffset.FromUnixTimeSeconds(long.Parse(call.Headers["webhook-timestamp"], null)),
            call.Body
        );
        Assert.Equal(signed, call.Headers["webhook-signature"]);
    }

    /// <summary>It tries every route of the OpenAPI document that names a model or a webhook.</summary>
    private static async Task SeesNothingAsync(Api other, string webhook, string search)
    {
        var bodies = new Dictionary<string, object>
        {
            ["addVersion"] = new { searchId = search },
            ["setAlias"] = new { version = 1 },
            ["setSchedule"] = new
            {
                cron = "* * * * *",
                source = "lake",
                path = "rows.csv",
            },
            ["scoreWithModel"] = new { rows = Array.Empty<int>() },
        };
        var routes = (await other.JsonAsync("/openapi/v1.json"))["paths"]
            .AsObject()
            .Where(path =>
                path.Key.StartsWith("/v1/models/", StringComparison.Ordinal)
                || path.Key.StartsWith("/v1/webhooks/", StringComparison.Ordinal)
            )
            .ToList();
        Assert.InRange(routes.Count, 12, 100);
        foreach (
            var (path, method, operation) in routes.SelectMany(path =>
                path.Value.AsObject().Select(each => (path.Key, each.Key, each.Value))
            )
        )
        {
            var route = path.Replace("{name}", "m")
                .Replace("{alias}", "live")
                .Replace("{version}", "1")
                .Replace("{id}", webhook);
            var response = await other.SendAsync(
                method.ToUpperInvariant(),
                route,
                bodies.GetValueOrDefault((string)operation["operationId"])
            );
            Assert.True(response.StatusCode == HttpStatusCode.NotFound, $"{method} {route}: {response.StatusCode}");
        }

        foreach (var list in (string[])["models", "webhooks", "audit", "datasets", "searches"])
        {
            Assert.Empty((await other.JsonAsync($"/v1/{list}"))["items"].AsArray());
        }

        Assert.Equal(
            ["lake"],
            (await other.JsonAsync("/v1/sources"))["items"].AsArray().Select(source => (string)source["name"])
        );
        Assert.Equal(
            HttpStatusCode.BadRequest,
            (await other.SendAsync("POST", "/v1/sources/lake/datasets", new { path = "rows.csv" })).StatusCode
        );
    }

    private async Task<Cluster> ClusterAsync()
    {
        _warehouse = await postgres.NewDatabaseAsync();
        var role = $"reader_{Path.GetFileName(_warehouse)}";

        // The role may write, so that the test shows what the server itself prevents.
        await Postgres.RunSqlAsync(
            _warehouse,
            $"""
            CREATE TABLE orders AS SELECT (sin(i * i) + 9 * (i % 2))::numeric(9, 3) AS amount, cos(i * i * 3) AS weight,
                (i % 3 + 1)::text AS till, i % 7 < 3 AS gift FROM generate_series(1, 90) AS i;
            CREATE SEQUENCE counter; CREATE ROLE {role} LOGIN; GRANT ALL ON orders, counter TO {role}
            """
        );
        object[] sources =
        [
            new
            {
                name = "lake",
                tenants = (string[])["*"],
                bucket = ObjectStore.Bucket,
                prefix = "{tenant}",
                endpoint = _store.Url,
                accessKey = ObjectStore.Key,
                secretKey = ObjectStore.Key,
            },
            new
            {
                name = "warehouse",
                tenants = (string[])["acme"],
                database = _warehouse.Replace("//cnmgrid@", $"//{role}@"),
            },
            new
            {
                name = "unsafe",
                tenants = (string[])["acme"],
                database = _warehouse,
            },
        ];
        return new Cluster(await postgres.NewDatabaseAsync())
        {
            Environment =
            {
                ["CNMGRID_SOURCES"] = _folder.Write("sources.json", JsonSerializer.Serialize(sources)),
                ["CNMGRID_WEBHOOK_HOSTS"] = _receiver.Host,
            },
        };
    }
}
