using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace CnmGrid.Tests.Service;

public sealed class PredictionTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_stored_data_set_gets_the_rows_and_the_warnings_of_predict()
    {
        var (api, search) = await PublishAsync();

        // Only its last shards show that it has gaps, a decimal comma and another encoding.
        var lines = Enumerable
            .Range(0, 45_000)
            .Select(i =>
                i switch
                {
                    40_000 => "caf\u00e9;2,5;60",
                    41_000 => "gap;;70",
                    42_000 => "none;;",
                    _ when i % 9_000 == 0 => "# a comment",
                    _ => $"\"visit\nnumber {i}\";{2 + (i % 3)};{50 + (i % 90)}",
                }
            );
        var bytes = Encoding.Latin1.GetBytes(
            string.Join('\n', lines.Prepend("note;eruptions;waiting").Append("Source: made up"))
        );
        var dataset = (string)(await api.JsonAsync("/v1/datasets", "POST", bytes))["id"];

        foreach (var format in (string[])["csv", "parquet"])
        {
            using var direct = await api.SendAsync("POST", $"/v1/models/geyser/predict?rowsFormat={format}", bytes);
            var id = await EndedAsync(
                api,
                $"/v1/models/geyser/predictions?datasetId={dataset}&rowsFormat={format}",
                "done"
            );

            var rows = await api.BytesAsync($"/v1/predictions/{id}/rows");
            Assert.True((await direct.Content.ReadAsByteArrayAsync()).SequenceEqual(rows));
            var warnings = await api.JsonAsync($"/v1/predictions/{id}/warnings");
            Assert.True(
                JsonNode.DeepEquals(JsonNode.Parse(direct.Headers.GetValues("CnmGrid-Warnings").Single()), warnings)
            );
            Assert.Superset(
                new HashSet<string> { "encoding-guessed", "rows-not-scored", "drift" },
                warnings.AsArray().Select(each => (string)each["code"]).ToHashSet()
            );
        }

        Assert.Equal(search, (string)Assert.Single((await api.JsonAsync("/v1/searches"))["items"].AsArray())["id"]);
        Assert.Equal(2, (await api.JsonAsync("/v1/predictions"))["items"].AsArray().Count);
        await Shell.UntilAsync(
            async () => (long?)(await api.JsonAsync("/v1/models/geyser/version"))["counts"]["unscored"] == 4,
            "the counts"
        );
    }

    [Fact]
    public async Task A_fault_in_a_late_shard_is_told_with_its_line_and_only_to_its_tenant()
    {
        var (api, search) = await PublishAsync();
        var file = _folder.Write(
            "t.csv",
            "eruptions,waiting\n" + string.Concat(Enumerable.Repeat("3.25,70.5\n", 80_000)) + "1,2,3\n4,80\n"
        );
        var id = await EndedAsync(
            api,
            $"/v1/searches/{search}/predictions?datasetId={await api.UploadAsync(file)}",
            "failed"
        );
        async Task<HttpStatusCode> StatusAsync(Api caller, string method, string route) =>
            (await caller.SendAsync(method, route)).StatusCode;

        Assert.StartsWith("Line 80002 has 3 fields", (string)(await api.JsonAsync($"/v1/predictions/{id}"))["error"]);
        Assert.Equal(HttpStatusCode.Conflict, await StatusAsync(api, "GET", $"/v1/predictions/{id}/rows"));
        Assert.Equal(
            HttpStatusCode.NotFound,
            await StatusAsync(await node.AddTenantAsync(), "GET", $"/v1/predictions/{id}")
        );
        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync(api, "POST", $"/v1/searches/{id}/rerun"));
        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync(api, "DELETE", $"/v1/predictions/{search}"));
        Assert.Equal(HttpStatusCode.BadRequest, await StatusAsync(api, "POST", $"/v1/searches/{search}/predictions"));
        Assert.Equal(HttpStatusCode.NoContent, await StatusAsync(api, "DELETE", $"/v1/predictions/{id}"));
    }

    private static async Task<string> EndedAsync(Api api, string route, string state)
    {
        var id = (string)(await api.JsonAsync(route, "POST"))["id"];
        var status = await api.EndOfAsync(id, of: "predictions");
        Assert.True(state == (string)status["state"], $"{status}");
        return id;
    }

    private async Task<(Api Api, string Search)> PublishAsync()
    {
        var api = await node.AddTenantAsync();
        var search = await api.SubmitAsync(
            new
            {
                datasetId = await api.UploadAsync(Shell.Data("faithful")),
                preset = "analyze",
                effort = "quick",
            }
        );
        await api.EndOfAsync(search);
        await api.JsonAsync("/v1/models/geyser/versions", "POST", new { searchId = search });
        return (api, search);
    }
}
