using System.Text;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Server.Api;
using CnmGrid.Tests.Results;
using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Command;

/// <summary>Every command and route, on a table with every kind of column.</summary>
public sealed class MixedCommandTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private static readonly string Members = Shell.Data("members");
    private static readonly SearchRequest Request = SearchRequest.FromJson(
        """{ "preset": "analyze", "effort": "quick", "id": "member", "exclude": ["renewed"] }"""
    );

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_server_gives_the_librarys_bytes_tells_the_kinds_and_scores_rows_with_and_without_their_levels()
    {
        var api = await node.AddTenantAsync();
        var dataset = await api.UploadAsync(Members);
        var columns = (await api.JsonAsync($"/v1/datasets/{dataset}/columns?categories=auto&types=age=count"))[
            "columns"
        ]
            .AsArray();
        Assert.Equal(
            "member  False, age count True, plan category True, town_code category False, usual_time angle True, "
                + "satisfaction rating True",
            string.Join(
                ", ",
                ((int[])[0, 1, 2, 5, 7, 11]).Select(j =>
                    $"{columns[j]["name"]} {columns[j]["kind"]} {(bool)columns[j]["modelled"]}"
                )
            )
        );

        var request = Request with { Bootstrap = 19 };
        var id = await api.SubmitAsync(new Submission(request) { DatasetId = dataset });
        var files = await Expected.FilesAsync(Members, request);
        await files.AssertServedAsync(api, id);
        Assert.Equal(
            files["rows.csv"].Count(letter => letter == '\n'),
            (await api.BytesAsync($"/v1/searches/{id}/predict", "POST", File.ReadAllBytes(Members))).Count(letter =>
                letter == '\n'
            )
        );
        Assert.Contains("Share of plan flexi", Encoding.UTF8.GetString(files["report.html"]));

        object[] rows =
        [
            new
            {
                age = 22,
                visits = 2,
                plan = " FLEXI",
                usual_time = "0:30",
                satisfaction = "Dissatisfied",
                sauna = "no",
            },
            new { age = 22, visits = 2 },
            new
            {
                age = 22,
                visits = 2,
                plan = "platinum",
            },
        ];
        var scored = (await api.JsonAsync($"/v1/searches/{id}/score", "POST", new { rows }))["rows"].AsArray();
        Assert.Equal([2, 2, 2], scored.Select(row => (int)row["cluster"]));
        Assert.Equal([false, false, true], scored.Select(row => row["warning"] is not null));
        Assert.Equal((double)scored[1]["logDensity"], (double)scored[2]["logDensity"]);
    }

    [Fact]
    public async Task A_result_predicts_samples_chooses_and_reruns_with_its_numbers_kept()
    {
        await _folder.RunAsync([
            "analyze",
            Members,
            "--effort",
            "quick",
            "--id",
            "member",
            "--exclude",
            "renewed",
            "--out",
            "first",
        ]);
        Assert.Equal(
            File.ReadAllText(_folder["first/rows.csv"]),
            (await _folder.RunAsync(["predict", "first", Members])).Output
        );
        var few = await _folder.RunAsync([
            "predict",
            "first",
            _folder.Write("few.csv", "age,visits,plan\n22,2,gold\n"),
        ]);
        Assert.Matches("(?s)lacks 'satisfaction'.*such as 'gold'", few.Errors);

        var sample = (await _folder.RunAsync(["sample", "first", "--rows", 50])).Output.Split('\n');
        Assert.All(sample[1..^1], line =>
            Assert.Matches(@"^[\d.]+,\d+,[A-Za-z ]+,(full|flexi|off-peak),.*,[\d.]+,cluster \d,false$", line)
        );
        Assert.Contains(
            "form 2 clusters",
            (await _folder.RunAsync(["choose", "first", "--clusters", 2, "--out", "two"])).Output
        );

        // The largest cluster becomes the smallest, and a new level takes the first place among the plans.
        var clusters = File.ReadLines(_folder["first/rows.csv"]).Select(line => line.Split(',')[1]).ToList();
        var lines = File.ReadLines(Members)
            .Where((_, i) => clusters[i] != "1" || i % 3 == 0)
            .Select((line, i) => i % 40 == 1 ? line.Replace(",full,", ",day,") : line);
        await _folder.RunAsync([
            "rerun",
            "first",
            "--data",
            _folder.Write("next.csv", string.Join('\n', lines)),
            "--out",
            "next",
        ]);
        await using var file = File.OpenRead(_folder["next/changes.json"]);
        var changes = Changes.Read(file);
        Assert.All(changes.Clusters, cluster => Assert.Equal(cluster.Earlier, cluster.Cluster));
        Assert.InRange(changes.ChangedCluster.Count, 0, 2);
    }

    [Fact]
    public async Task Each_group_models_the_columns_that_vary_in_it_and_fit_takes_categories_when_asked()
    {
        await _folder.RunAsync([
            "fit",
            Members,
            "--categories",
            "all",
            "--by",
            "town",
            "--exclude",
            "renewed",
            "--structures",
            "EEI",
            "--clusters",
            3,
            "--effort",
            "quick",
            "--out",
            "towns",
        ]);
        var result = ResultJson.Load(_folder["towns"]);
        Assert.Contains("town_code", result.Data.Categories);
        Assert.All(result.Answers(), group =>
            Assert.Equal(result.Data.Categories.Except(["town_code"]), group.Answer.Data.Categories)
        );
        Assert.Equal(
            File.ReadAllText(_folder["towns/rows.csv"]),
            (await _folder.RunAsync(["predict", "towns", Members])).Output
        );
    }
}
