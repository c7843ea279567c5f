using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using CnmGrid.Reports.Requests;
using CnmGrid.Storage;
using CnmGrid.Tests.Results;
using Microsoft.IdentityModel.Tokens;

namespace CnmGrid.Tests.Service;

public class ApiTests(TestNode node) : IClassFixture<TestNode>
{
    private static readonly byte[] Iris = File.ReadAllBytes(Shell.Data("iris"));

    [Fact]
    public async Task Every_route_refuses_no_key_a_revoked_key_and_the_wrong_tenant()
    {
        Api owner = await node.AddTenantAsync(name: "owner");
        Api stranger = await node.AddTenantAsync();
        Api admin = new(node.Url, (await node.Store.Keys.AddAsync(null)).Key);
        var revoked = await node.Store.Keys.AddAsync("owner");
        await node.Store.Keys.RevokeAsync("owner", revoked.Id);
        var datasetId = await owner.UploadAsync(Shell.Data("iris"));
        var searchId = await owner.SubmitAsync(Small(datasetId));
        await owner.EndOfAsync(searchId);

        var paths = (await new Api(node.Url, null).JsonAsync("/openapi/v1.json"))["paths"].AsObject();
        var routes = paths
            .SelectMany(path =>
                path.Value.AsObject()
                    .Select(operation =>
                        (Method: operation.Key.ToUpperInvariant(), Path: path.Key, Operation: operation.Value)
                    )
            )
            .ToList();
        Assert.InRange(routes.Count, 26, 1000);
        foreach (var (method, path, operation) in routes)
        {
            var isAdmin = path.StartsWith("/v1/admin", StringComparison.Ordinal);
            async Task<string> AskAsync(Api caller, string dataset, string search)
            {
                var content = operation["requestBody"]?["content"]?.AsObject().First().Key;
                object body =
                    content is null ? null
                    : content != "application/json" ? Iris
                    : path == "/v1/searches" ? Small(dataset)
                    : new { };
                using var response = await caller.SendAsync(
                    method,
                    path.Replace("{id}", path.Contains("datasets") ? dataset : search)
                        .Replace("{name}", isAdmin ? "owner" : "any"),
                    body
                );
                return $"{(int)response.StatusCode} {response.Content.Headers.ContentType?.MediaType} "
                    + $"{await response.Content.ReadAsStringAsync()}";
            }

            Assert.StartsWith(
                "401 application/problem+json",
                await AskAsync(new Api(node.Url, null), datasetId, searchId)
            );
            Assert.StartsWith(
                "401 application/problem+json",
                await AskAsync(new Api(node.Url, revoked.Key), datasetId, searchId)
            );
            Assert.StartsWith(
                "403 application/problem+json",
                await AskAsync(isAdmin ? owner : admin, datasetId, searchId)
            );

            var answer = await AskAsync(stranger, datasetId, searchId);
            Assert.DoesNotMatch($"{datasetId}|{searchId}|owner", answer);
            if (!isAdmin && (path.Contains("{id}") || (method, path) == ("POST", "/v1/searches")))
            {
                Assert.StartsWith("404 application/problem+json", answer);
                Assert.Equal(await AskAsync(stranger, Database.NewId(), Database.NewId()), answer);
            }
        }

        Assert.Equal("done", (string)(await owner.EndOfAsync(searchId))["state"]);
    }

    [Fact]
    public async Task Searches_of_one_upload_that_read_it_differently_each_get_their_own_table()
    {
        var lines = File.ReadLines(Shell.Data("faithful"))
            .Select(
                (line, i) =>
                    i == 0
                        ? $"{line},n"
                        : $"{(i % 9 == 0 ? "" : line.Split(',')[0])},{line.Split(',')[1]},{1 + (i % 3)}"
            );
        var api = await node.AddTenantAsync();
        var path = node.Scratch.Write("counts.csv", string.Join('\n', lines));
        var datasetId = await api.UploadAsync(path);
        var plain = new SearchRequest
        {
            Exclude = ["n"],
            Structures = ["VVV"],
            Clusters = [2],
        };
        foreach (
            var request in new[]
            {
                plain,
                plain with
                {
                    Weights = "n",
                },
                plain with
                {
                    Missing = "model",
                },
                plain with
                {
                    Standardize = true,
                },
            }
        )
        {
            var body = JsonNode.Parse(request.ToJson());
            body["datasetId"] = datasetId;
            await (await Expected.FilesAsync(path, request)).AssertServedAsync(api, await api.SubmitAsync(body));
        }
    }

    [Fact]
    public async Task Two_tenants_with_one_file_and_one_idempotency_key_share_nothing()
    {
        var statuses = new List<JsonNode>();
        foreach (var api in new[] { await node.AddTenantAsync(), await node.AddTenantAsync() })
        {
            async Task<string> IdAsync(string route, object body) =>
                (string)
                    JsonNode.Parse(
                        await (await api.SendAsync("POST", route, body, "same")).Content.ReadAsStringAsync()
                    )["id"];
            var dataset = await IdAsync("/v1/datasets", Iris);
            var search = await IdAsync("/v1/searches", Small(dataset));
            Assert.Equal(
                (dataset, search),
                (await IdAsync("/v1/datasets", Iris), await IdAsync("/v1/searches", Small(dataset)))
            );
            Assert.Equal(
                HttpStatusCode.UnprocessableEntity,
                (await api.SendAsync("POST", "/v1/searches", new { datasetId = dataset }, "same")).StatusCode
            );
            statuses.Add(await api.EndOfAsync(search));
        }

        Assert.NotEqual((string)statuses[0]["datasetId"], (string)statuses[1]["datasetId"]);
        Assert.All(statuses, status => Assert.Equal(0, (int)status["fitsReused"]));
    }

    [Fact]
    public async Task A_search_streams_its_events_gives_its_files_predicts_and_is_counted()
    {
        var api = await node.AddTenantAsync();
        var datasetId = await api.UploadAsync(Shell.Data("iris"));
        var accepted = await api.SendAsync("POST", "/v1/searches", Small(datasetId));
        var route = accepted.Headers.Location.ToString();
        Assert.Equal(HttpStatusCode.Accepted, accepted.StatusCode);
        Assert.Matches(
            "event: done\ndata: {.*\"fitsDone\":[1-9].*}\n\n$",
            Encoding.UTF8.GetString(await api.BytesAsync($"{route}/events"))
        );

        var expected = await Expected.FilesAsync(
            Shell.Data("iris"),
            new SearchRequest { Structures = ["EEE"], Clusters = [2, 3] }
        );
        await expected.AssertServedAsync(api, route.Split('/')[^1]);
        Assert.Equal(expected["rows.csv"], await api.BytesAsync($"{route}/predict", "POST", Iris));
        Assert.Equal(4, (await api.JsonAsync($"{route}/grid")).AsArray().Count);
        var usage = await api.JsonAsync("/v1/usage");
        Assert.True(
            (double)usage["cpuSeconds"] > 0
                && (int)usage["storedBytes"] > Iris.Length + expected.Values.Sum(file => file.Length)
        );
        Assert.Equal((int)(await api.JsonAsync(route))["fitsDone"], (int)usage["fits"]);

        await api.BytesAsync($"/v1/datasets/{datasetId}", "DELETE");
        Assert.Equal(HttpStatusCode.NotFound, (await api.SendAsync("GET", $"{route}/rows")).StatusCode);
        Assert.Equal(0, (int)(await api.JsonAsync("/v1/usage"))["storedBytes"]);
    }

    [Fact]
    public async Task Lists_come_in_pages()
    {
        var api = await node.AddTenantAsync();
        var ids = new List<string>();
        var seen = new List<string>();
        for (var i = 0; i < 5; i++)
        {
            ids.Add(await api.UploadAsync(Shell.Data("iris")));
        }

        for (var after = ""; after is not null; )
        {
            var page = await api.JsonAsync($"/v1/datasets?limit=2{after}");
            seen.AddRange(page["items"].AsArray().Select(item => (string)item["id"]));
            after = page["next"] is { } next ? $"&after={next}" : null;
        }

        Assert.Equal(ids.OrderDescending(StringComparer.Ordinal), seen);
    }

    [Theory]
    [InlineData("""{"datasetId": "ID", "cluster": [2]}""", 400, "$.cluster: this route takes no such name")]
    [InlineData("""{"datasetId": "ID", "clusters": "many"}""", 400, "$.clusters: a search takes a list")]
    [InlineData("""{"datasetId": "ID", "clusters": [0]}""", 400, "between 1 and 100")]
    [InlineData("""{"datasetId": "ID", "families": [null]}""", 400, "nulls")]
    [InlineData("""{"datasetId": "ID", "columns": ["nope"]}""", 400, "no such column")]
    [InlineData("""{"datasetId": "ID", "starts": 100000}""", 400, "1,000,000")]
    [InlineData("""{"datasetId": "a\u0000"}""", 400, "control character")]
    [InlineData("""{"clusters": [2]}""", 400, "datasetId")]
    [InlineData("{", 400, "The JSON is not valid at $: the text is malformed or cut short")]
    public async Task A_bad_search_gets_a_problem_that_names_the_cause(string json, int status, string detail)
    {
        var api = await node.AddTenantAsync();
        var body = new StringContent(
            json.Replace("ID", await api.UploadAsync(Shell.Data("iris"))),
            null,
            "application/json"
        );
        await AssertProblemAsync(api.SendAsync("POST", "/v1/searches", body), status, detail);
    }

    [Fact]
    public async Task Each_quota_is_refused_by_name()
    {
        var api = await node.AddTenantAsync(
            new(MaxUploadBytes: 200_000, MaxStoredBytes: 400_000, MaxFits: 300_000, MaxSearches: 1)
        );
        await AssertProblemAsync(api.SendAsync("POST", "/v1/datasets", new byte[200_001]), 413, "maxUploadBytes");
        var datasetId = await api.UploadAsync(Shell.Data("gvhd-positive"));
        await api.UploadAsync(Shell.Data("gvhd-positive"));
        await AssertProblemAsync(api.SendAsync("POST", "/v1/datasets", new byte[150_000]), 413, "maxStoredBytes");
        await AssertProblemAsync(
            api.SendAsync("POST", "/v1/searches", new { datasetId, starts = 2000 }),
            413,
            "maxFits"
        );

        var running = await api.SubmitAsync(new { datasetId, starts = 1000 });
        await AssertProblemAsync(api.SendAsync("POST", "/v1/searches", Small(datasetId)), 429, "maxSearches");
        await AssertProblemAsync(api.SendAsync("GET", $"/v1/searches/{running}/result"), 409, "still");
        Assert.Equal("cancelled", (string)(await api.JsonAsync($"/v1/searches/{running}/cancel", "POST"))["state"]);

        var hasty = await node.AddTenantAsync(new(MaxRequestsPerMinute: 1));
        await hasty.JsonAsync("/v1/usage");
        await AssertProblemAsync(hasty.SendAsync("GET", "/v1/usage"), 429, "maxRequestsPerMinute");
    }

    [Fact]
    public async Task Work_that_would_not_fit_in_memory_is_refused_before_it_starts()
    {
        using var folder = new Folder();
        var api = await node.AddTenantAsync();
        var tall = Samples.Write(Samples.Overlapping(4, 2), 100_000, folder["tall.csv"]);
        var wide = Samples.Write(Samples.Overlapping(100, 1), 1000, folder["wide.csv"]);
        await AssertProblemAsync(
            api.SendAsync("POST", "/v1/searches", new { datasetId = await api.UploadAsync(tall) }),
            413,
            "memory for data"
        );
        await AssertProblemAsync(
            api.SendAsync("POST", "/v1/searches", new { datasetId = await api.UploadAsync(wide) }),
            413,
            "memory for fits"
        );
    }

    [Fact]
    public async Task A_search_with_no_sound_model_fails_with_the_reason()
    {
        var api = await node.AddTenantAsync();
        var status = await api.EndOfAsync(
            await api.SubmitAsync(
                new { datasetId = await api.UploadAsync(Shell.Data("iris")), clusters = new[] { 60 } }
            )
        );
        Assert.Equal("failed", (string)status["state"]);
        Assert.Contains("No model could be fitted", (string)status["error"]);
    }

    [Fact]
    public async Task An_admin_provisions_limits_rotates_and_deletes_a_tenant()
    {
        var admin = new Api(node.Url, (await node.Store.Keys.AddAsync(null)).Key);
        var first = new Api(
            node.Url,
            (string)
                (
                    await admin.JsonAsync(
                        "/v1/admin/tenants",
                        "POST",
                        new { name = "acme", limits = new { weight = 2 } }
                    )
                )["key"]
        );
        Assert.Equal(2, (int)(await first.JsonAsync("/v1/usage"))["limits"]["weight"]);
        await AssertProblemAsync(admin.SendAsync("POST", "/v1/admin/tenants", new { name = "acme" }), 409, "exists");
        await AssertProblemAsync(admin.SendAsync("POST", "/v1/admin/tenants", new { name = "a/b" }), 400, "letters");
        await admin.JsonAsync("/v1/admin/tenants/acme/limits", "PUT", new { maxFits = 7 });
        Assert.Equal(7, (int)(await admin.JsonAsync("/v1/admin/tenants/acme"))["limits"]["maxFits"]);

        var second = new Api(
            node.Url,
            (string)
                (await admin.JsonAsync("/v1/admin/tenants/acme/keys", "POST", new { retireOthersAfterSeconds = 0 }))[
                    "key"
                ]
        );
        await Shell.UntilAsync(
            async () => (await first.SendAsync("GET", "/v1/usage")).StatusCode == HttpStatusCode.Unauthorized,
            "the old key to be refused",
            20
        );
        await second.JsonAsync("/v1/usage");
        Assert.DoesNotContain(second.Key, (await admin.JsonAsync("/v1/admin/tenants/acme/keys")).ToJsonString());
        await admin.BytesAsync("/v1/admin/tenants/acme", "DELETE");
        await Shell.UntilAsync(
            async () => (await second.SendAsync("GET", "/v1/searches")).StatusCode == HttpStatusCode.Unauthorized,
            "the tenant to be gone",
            20
        );
    }

    [Fact]
    public async Task An_issuers_token_acts_for_the_tenant_in_its_claim_and_no_other_token_does()
    {
        await node.AddTenantAsync(name: "oidc");
        async Task<int> StatusAsync(string token) =>
            (int)(await new Api(node.Url, token).SendAsync("GET", "/v1/usage")).StatusCode;
        Assert.Equal(
            "oidc",
            (string)(await new Api(node.Url, node.Issuer.Token("oidc")).JsonAsync("/v1/usage"))["tenant"]
        );
        Assert.Equal(403, await StatusAsync(node.Issuer.Token("nobody")));
        Assert.Equal(403, await StatusAsync(node.Issuer.Token(new[] { "oidc", "owner" })));
        Action<SecurityTokenDescriptor>[] faults =
        [
            token => token.Audience = "other",
            token => token.Issuer = "http://127.0.0.1/other",
            token => token.Expires = DateTime.UtcNow.AddHours(-1),
            token => token.SigningCredentials = null,
            token =>
                token.SigningCredentials = new(
                    new RsaSecurityKey(System.Security.Cryptography.RSA.Create(2048)) { KeyId = "test" },
                    SecurityAlgorithms.RsaSha256
                ),
        ];
        Assert.All(await Task.WhenAll(faults.Select(fault => StatusAsync(node.Issuer.Token("oidc", fault)))), status =>
            Assert.Equal(401, status)
        );
    }

    [Fact]
    public async Task An_issuer_that_is_down_is_an_outage_and_not_a_wrong_token()
    {
        using var folder = new Folder();
        using var cluster = new Cluster(folder["node.db"]);
        var silo = await cluster.StartAsync(
            options: ["--oidc-issuer", $"http://127.0.0.1:{Shell.FreePort()}", "--oidc-audience", "cnmgrid"]
        );
        await AssertProblemAsync(
            silo.As(node.Issuer.Token("t")).SendAsync("GET", "/v1/usage"),
            503,
            "issuer does not answer"
        );
        await Shell.UntilAsync(
            () => Task.FromResult(silo.Process.Errors.Contains("does not give its keys")),
            "the log line",
            20
        );
    }

    [Theory]
    [InlineData("bash", "bash", "-e")]
    [InlineData("python", "python3", "-u")]
    [InlineData("r", "Rscript", "--vanilla")]
    public async Task The_manuals_example_runs(string language, string program, string flag)
    {
        using var folder = new Folder();
        File.Copy(Shell.Data("faithful"), folder["faithful.csv"]);
        var environment = new Dictionary<string, string>
        {
            ["CNMGRID_SERVER"] = node.Url,
            ["CNMGRID_API_KEY"] = (await node.AddTenantAsync()).Key,
            ["no_proxy"] = "127.0.0.1",
        };
        var run = await new Child(
            program,
            [flag, folder.Write("example", Check.CodeIn("docs/api.md", language)[0])],
            folder.Path,
            environment
        ).SucceededAsync();
        Assert.Contains("2314.", run.Output);
    }

    private static object Small(string datasetId) =>
        new
        {
            datasetId,
            structures = new[] { "EEE" },
            clusters = new[] { 2, 3 },
        };

    private static async Task AssertProblemAsync(Task<HttpResponseMessage> call, int status, string detail)
    {
        using var response = await call;
        var text = await response.Content.ReadAsStringAsync();
        Assert.True(status == (int)response.StatusCode, text);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType.MediaType);
        Assert.Contains(detail, (string)JsonNode.Parse(text)["detail"]);
        Assert.True(status != 429 || response.Headers.RetryAfter?.Delta >= TimeSpan.FromSeconds(1));
    }
}
