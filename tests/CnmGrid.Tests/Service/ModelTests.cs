using System.Net;
using System.Text.Json.Nodes;
using CnmGrid.Server;
using CnmGrid.Server.Models;
using CnmGrid.Server.Webhooks;
using CnmGrid.Storage;

namespace CnmGrid.Tests.Service;

public sealed class ModelTests(TestNode node) : IClassFixture<TestNode>
{
    private static readonly object Row = new { rows = new[] { new { eruptions = 3.6, waiting = 79 } } };

    [Fact]
    public async Task A_version_outlives_its_data_is_counted_and_is_gone_with_its_model()
    {
        var api = await node.AddTenantAsync(name: "outliver");
        var (dataset, search) = await PublishAsync(api);
        var repeats = await Task.WhenAll(
            Enumerable
                .Range(0, 2)
                .Select(_ => api.SendAsync("POST", "/v1/models/m/versions", new { searchId = search }, "once"))
        );
        await api.JsonAsync("/v1/models/m/aliases/live", "PUT", new { version = 1 });
        await api.BytesAsync($"/v1/datasets/{dataset}", "DELETE");

        Assert.All(repeats, response =>
            Assert.Equal("/v1/models/m/version?version=2", response.Headers.Location.OriginalString)
        );
        Assert.Equal(1, (int)(await api.JsonAsync("/v1/models/m/score?alias=live", "POST", Row))["version"]);
        Assert.Equal(2, (int)(await api.JsonAsync("/v1/models/m/score", "POST", Row))["version"]);
        await Shell.UntilAsync(
            async () => (int?)(await api.JsonAsync("/v1/models/m/version?alias=live"))["counts"]["rows"] == 1,
            "the counts"
        );
        await Shell.UntilAsync(
            async () => (int)(await api.JsonAsync("/v1/usage/days"))["rowsScored"] == 2,
            "the usage"
        );
        Assert.Contains("outliver", node.Service<SavedAnswers>().Tenants);
        Assert.InRange((long)(await api.JsonAsync("/v1/usage"))["storedBytes"], 1000, 1_000_000);
        Assert.Equal(HttpStatusCode.Conflict, (await api.SendAsync("DELETE", "/v1/models/m/versions/1")).StatusCode);

        await api.BytesAsync("/v1/models/m", "DELETE");
        Assert.Equal(HttpStatusCode.NotFound, (await api.SendAsync("POST", "/v1/models/m/score", Row)).StatusCode);
        await Shell.UntilAsync(
            () => Task.FromResult(!node.Service<SavedAnswers>().Tenants.Contains("outliver")),
            "the cache to be freed"
        );
        Assert.Equal(
            [
                "deleteModel",
                "deleteDataset",
                "setAlias",
                "addVersion",
                "addVersion",
                "addVersion",
                "startSearch",
                "uploadDataset",
            ],
            (await api.JsonAsync("/v1/audit"))["items"].AsArray().Select(entry => (string)entry["action"])
        );
    }

    [Theory]
    [InlineData("score", 200, 403)]
    [InlineData("read", 403, 200)]
    public async Task A_limited_key_does_only_that(string scope, int scoring, int reading)
    {
        await PublishAsync(await node.AddTenantAsync(name: scope));
        var api = new Api(node.Url, (await node.Store.Keys.AddAsync(scope, scope: scope)).Key);

        Assert.Equal(scoring, (int)(await api.SendAsync("POST", "/v1/models/m/score", Row)).StatusCode);
        Assert.Equal(reading, (int)(await api.SendAsync("GET", "/v1/models/m/result")).StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, (await api.SendAsync("DELETE", "/v1/models/m")).StatusCode);

        // That is how earlier releases look a key up.
        Assert.Empty(
            await node.Store.Database.QueryAsync(
                null,
                $"SELECT id FROM api_keys WHERE hash = {KeyStore.Hash(api.Key)}",
                row => row.GetString(0)
            )
        );
    }

    [Fact]
    public async Task The_console_publishes_a_model_moves_its_alias_and_shows_drift()
    {
        Microsoft.Playwright.Assertions.SetDefaultExpectTimeout(90_000);
        using var folder = new Folder();
        var api = await node.AddTenantAsync();
        await PublishAsync(api);
        await using var browser = await Browser.OpenAsync();
        var page = browser.Page;
        async Task SubmitAsync(string field, string text, string place, string expected)
        {
            await page.Locator(field).FillAsync(text);
            await page.Keyboard.PressAsync("Enter");
            await Microsoft.Playwright.Assertions.Expect(page.Locator(place)).ToContainTextAsync(expected);
        }

        await page.GotoAsync($"{node.Url}/#models");
        await page.GetByLabel("API key").FillAsync(api.Key);
        await page.Keyboard.PressAsync("Enter");
        await page.Locator("#publish option")
            .WaitForAsync(new() { State = Microsoft.Playwright.WaitForSelectorState.Attached });
        await SubmitAsync("#publish [name=model]", "geyser", "#model h1", "geyser");
        await page.Locator("#alias [name=version]").FillAsync("1");
        await SubmitAsync("#alias [name=alias]", "trial", "#version-list", "trial");
        var later = File.ReadLines(Shell.Data("faithful")).Select((line, i) => i == 0 ? line : $"{line}0");
        await page.Locator("#drift input[type=file]")
            .SetInputFilesAsync(folder.Write("later.csv", string.Join('\n', later)));
        await page.Locator("#drift button").ClickAsync();

        await Microsoft.Playwright.Assertions.Expect(page.Locator("#drift-found")).ToContainTextAsync("waiting");
        await browser.LookAsync("console-model");
    }

    [Fact(Explicit = true)]
    public async Task A_full_scratch_disk_is_named_as_that()
    {
        using var folder = new Folder();
        var url = $"http://127.0.0.1:{Shell.FreePort()}";
        var scratch = Directory.CreateDirectory(folder["scratch"]).FullName;
        using var server = new Child(
            "bwrap",
            [
                "--dev-bind",
                "/",
                "/",
                "--size",
                1 << 20,
                "--tmpfs",
                scratch,
                "--die-with-parent",
                "--setenv",
                "TMPDIR",
                scratch,
                Shell.Program,
                "serve",
                "--database",
                folder["node.db"],
                "--urls",
                url,
            ]
        );
        await new SiloProcess(server, url, 0, null).ReadyAsync();
        await Shell.UntilAsync(() => Task.FromResult(server.Output.Contains("cnm_")), "the first key");
        var api = new Api(
            url,
            server.Output.Split('\n').First(line => line.StartsWith("cnm_", StringComparison.Ordinal))
        );

        Assert.Equal(
            HttpStatusCode.InsufficientStorage,
            (await api.SendAsync("POST", "/v1/datasets", new byte[2 << 20])).StatusCode
        );
        await api.UploadAsync(Shell.Data("iris"));
    }

    [Fact]
    public async Task A_body_that_is_too_large_or_has_half_a_character_is_named_as_that()
    {
        var api = await node.AddTenantAsync();
        await PublishAsync(api);
        async Task<string> RefusalAsync(string route, string json)
        {
            // The server refuses a large body unread, so this waits to be asked for it.
            using var http = new HttpClient(
                new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = TimeSpan.FromMinutes(1) }
            )
            {
                DefaultRequestHeaders = { ExpectContinue = true, Authorization = new("Bearer", api.Key) },
            };
            var response = await http.PostAsync(api.Url + route, new StringContent(json, null, "application/json"));
            return $"{(int)response.StatusCode} {JsonNode.Parse(await response.Content.ReadAsStringAsync())["detail"]}";
        }

        Assert.Matches(
            "^413 .*too large",
            await RefusalAsync("/v1/searches", $$"""{"name": "{{new string('x', 1_100_000)}}"}""")
        );
        foreach (
            var (route, json) in ((string, string)[])
                [
                    ("/v1/searches", """{"datasetId": "x", "name": "\ud800"}"""),
                    ("/v1/searches", """{"\ud800": 1}"""),
                    ("/v1/searches", """{"datasetId": "x", "merge": "\ud800"}"""),
                    ("/v1/models/m/score", """{"rows": [{"eruptions": "\ud800", "waiting": 1}]}"""),
                    ("/v1/models/m/score", """{"rows": [{"eruptions": 1, "waiting": 1, "eruption\ud800": 1}]}"""),
                ]
        )
        {
            Assert.StartsWith("400", await RefusalAsync(route, json));
        }
    }

    [Theory]
    [InlineData("https://hooks.example.com/a", true)]
    [InlineData("https://a.example.org:8443/", true)]
    [InlineData("https://hooks.example.com:8080/", false)]
    [InlineData("https://hooks.example.com@other.example/", false)]
    [InlineData("https://hooks.example.com.other.example/", false)]
    [InlineData("https://badexample.org:8443/", false)]
    [InlineData("file://hooks.example.com/a", false)]
    public void A_webhook_goes_only_where_the_operator_allows(string url, bool isAllowed)
    {
        Assert.Equal(
            isAllowed,
            new WebhookHosts(new ServeOptions { WebhookHosts = ["hooks.example.com", "*.example.org:8443"] }).Allows(
                url
            )
        );
        Assert.False(new WebhookHosts(new ServeOptions()).Allows(url));
    }

    private static async Task<(string Dataset, string Search)> PublishAsync(Api api)
    {
        var datasetId = await api.UploadAsync(Shell.Data("faithful"));
        var searchId = await api.SubmitAsync(
            new
            {
                datasetId,
                preset = "analyze",
                effort = "quick",
            }
        );
        await api.EndOfAsync(searchId);
        await api.JsonAsync("/v1/models/m/versions", "POST", new { searchId });
        return (datasetId, searchId);
    }
}
