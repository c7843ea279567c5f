using System.Text;
using System.Text.Json.Nodes;

namespace CnmGrid.Tests.Service;

public sealed class ScoreTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("analyze")]
    [InlineData("fit")]
    public async Task A_row_in_JSON_gets_the_answer_of_predict_over_HTTP_and_on_standard_input(string preset)
    {
        var api = await node.AddTenantAsync();
        var id = await api.SubmitAsync(
            new
            {
                datasetId = await api.UploadAsync(Shell.Data("faithful")),
                preset,
                effort = "quick",
                clusters = (int[])[2],
                na = (string[])["-9"],
            }
        );
        await api.EndOfAsync(id);
        const string rows =
            """{"rows": [{"waiting": 79, "eruptions": 3.6, "note": "x"}, {"eruptions": 2, "waiting": """
            + """null}, {"eruptions": "2", "waiting": -9}, {"eruptions": null, "waiting": null}]}""";
        var scores = await api.JsonAsync($"/v1/searches/{id}/score", "POST", JsonNode.Parse(rows));
        var predicted = Encoding
            .UTF8.GetString(
                await api.BytesAsync(
                    $"/v1/searches/{id}/predict",
                    "POST",
                    "eruptions,waiting\n3.6,79\n2,NA\n2,-9\n"u8.ToArray()
                )
            )
            .TrimEnd()
            .Split('\n')
            .Select(line => line.Split(','))
            .ToList();
        foreach (
            var (field, heading) in ((string, string)[])
                [
                    ("cluster", "cluster"),
                    ("probability", "probability"),
                    ("outlier", "outlier"),
                    ("logDensity", "log_density"),
                ]
        )
        {
            Assert.Equal(
                predicted.Skip(1).Select(line => line[Array.IndexOf(predicted[0], heading)]),
                scores["rows"].AsArray().Take(3).Select(row => row[field].ToJsonString())
            );
        }

        Assert.StartsWith("It has no value at all", (string)scores["rows"][3]["reason"]);

        File.WriteAllBytes(_folder["result.json"], await api.BytesAsync($"/v1/searches/{id}/result"));
        var lines = (
            await new Child(
                Shell.Program,
                ["score", _folder.Path],
                input: Encoding.UTF8.GetBytes($"nonsense\n{rows}\n")
            ).SucceededAsync()
        ).Output.Split('\n');
        Assert.Contains("not JSON", (string)JsonNode.Parse(lines[0])["error"]);
        Assert.True(JsonNode.DeepEquals(scores, JsonNode.Parse(lines[1])));

        // The model stays in memory, and must be no more visible there than in the store.
        Assert.Equal(
            404,
            (int)
                (
                    await (await node.AddTenantAsync()).SendAsync(
                        "POST",
                        $"/v1/searches/{id}/score",
                        JsonNode.Parse(rows)
                    )
                ).StatusCode
        );
        await api.BytesAsync($"/v1/searches/{id}", "DELETE");
        Assert.Equal(
            404,
            (int)(await api.SendAsync("POST", $"/v1/searches/{id}/score", JsonNode.Parse(rows))).StatusCode
        );
    }

    [Fact]
    public async Task Lists_filter_by_state_name_and_tag_and_a_rerun_inherits_them()
    {
        var api = await node.AddTenantAsync();
        object[] fit = ["fit", Shell.Data("faithful"), "--structures", "EII", "--detach"];
        async Task<string> StartAsync(params object[] more) =>
            (string)(await api.EndOfAsync((await _folder.RunAsync([.. fit, .. more], api)).Output.Trim()))["id"];
        var good = await StartAsync(
            "--clusters",
            1,
            "--name",
            "Geyser 'A' 100%",
            "--tag",
            "team:größe",
            "--tag",
            "a_b"
        );
        var failed = await StartAsync("--clusters", 100, "--tag", "team", "--tag", "aXb");
        var rerun = (string)(await api.JsonAsync($"/v1/searches/{good}/rerun", "POST"))["id"];
        await api.EndOfAsync(rerun);

        async Task<IEnumerable<string>> ListAsync(string query) =>
            (await api.JsonAsync($"/v1/searches?{query}"))["items"].AsArray().Select(item => (string)item["id"]);
        Assert.Equal([failed], await ListAsync("state=failed"));
        Assert.Equal([failed], await ListAsync("tag=team"));
        Assert.Equal([rerun, good], await ListAsync("tag=a_b"));
        Assert.Equal(
            [rerun, good],
            await ListAsync($"tag=team:größe&state=done&name={Uri.EscapeDataString("Geyser 'A' 100%")}")
        );
        Assert.Empty(await ListAsync("name=Geyser"));
        Assert.DoesNotContain(good, (await _folder.RunAsync(["searches", "list", "--state", "failed"], api)).Output);
    }

    [Fact]
    public async Task A_bad_request_is_explained_in_the_APIs_own_words()
    {
        var api = await node.AddTenantAsync();
        var id = await api.SubmitAsync(
            new { datasetId = await api.UploadAsync(Shell.Data("faithful")), clusters = (int[])[1] }
        );
        await api.EndOfAsync(id);
        (string Route, string Body, string Words)[] cases =
        [
            ("", "", "needs a whole JSON object"),
            ("", "null", "needs a whole JSON object"),
            ("", """{"clusters": 3}""", "a list such as [3]"),
            ("", """{"seed": "x"}""", "$.seed: it takes a whole number"),
            ("", """{"datasetId": "x", "tags": ["a,b"]}""", "A tag is"),
            ("?limit=abc", null, "'limit' takes a whole number"),
            ("?state=broken", null, "one of queued, running"),
            ($"/{id}/score", """{"rows": [{"eruptions": 1, "waiting": "\ud800"}]}""", "half of a character"),
            ($"/{id}/score", "{}", "Send the rows to score as in"),
            ($"/{id}/score", """{"rows": [{"eruptions": 1}]}""", "Row 1 has no 'waiting'"),
            ($"/{id}/score", """{"rows": [{"eruptions": 1, "waiting": "long"}]}""", "Row 1 has 'long' for 'waiting'"),
        ];
        foreach (var (route, body, words) in cases)
        {
            using var response = await api.SendAsync(
                body is null ? "GET" : "POST",
                $"/v1/searches{route}",
                body is null ? null : new StringContent(body, null, "application/json")
            );
            var detail = (string)JsonNode.Parse(await response.Content.ReadAsStringAsync())["detail"];
            Assert.Equal(400, (int)response.StatusCode);
            Assert.Contains(words, detail);
            Assert.DoesNotMatch("Nullable|Submission|parameter|System", detail);
        }
    }
}
