using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;
using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Analysis;

public sealed class AnalyzeCommandTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private static readonly string[] Small = ["--effort", "quick", "--structures", "EEE,VVV"];
    private static readonly Simulated Three = Simulated.Blobs(
        [
            [0, 0],
            [9, 0],
            [0, 19],
        ],
        150
    );

    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Gaps_weights_labels_and_a_bootstrap_give_the_same_bytes_here_on_a_server_and_in_the_library()
    {
        var table = Simulated
            .Blobs(
                [
                    [0, 0],
                    [5, 4],
                ],
                80
            )
            .Lognormal()
            .And([1e9, 100]);
        var lines = table.Rows.Select(
            (row, i) =>
                $"{(i % 9 == 4 ? "" : $"{row[0]:G6}")},{row[1]:G6},{1 + (i % 2)},{(i < 20 ? $"kind {table.Truth[i]}" : "")}"
        );
        var path = _folder.Write("t.csv", string.Join('\n', lines.Prepend("a,b,n,kind")));
        var request = SearchRequest.FromJson(
            """{ "preset": "analyze", "effort": "quick", "structures": ["EEE", "VVV"], """
                + """ "weights": "n", "labels": "kind", "bootstrap": 19 }"""
        );
        var expected = await Expected.FilesAsync(path, request);

        var run = await RunAsync(["analyze", path, .. Small, "--weights", "n", "--labels", "kind", "--bootstrap", 19]);
        Assert.StartsWith("The 161 rows of 2 columns form 2 clusters, with 1 outlier.", run.Output);
        expected.AssertIn(_folder["t.cnmgrid"]);

        var api = await node.AddTenantAsync();
        await expected.AssertServedAsync(
            api,
            await api.SubmitAsync(new Server.Api.Submission(request) { DatasetId = await api.UploadAsync(path) })
        );
    }

    [Fact]
    public async Task The_rows_stand_alone_and_predict_repeats_them()
    {
        var path = Three.Write(_folder["t.csv"]);
        await RunAsync(["analyze", path, .. Small]);
        var rows = File.ReadAllText(_folder["t.cnmgrid/rows.csv"]);
        Assert.StartsWith(
            "row,cluster,probability,outlier,log_density,outlier_score,probability_1,probability_2,probability_3,m0,m1\n",
            rows
        );
        Assert.All(rows.TrimEnd().Split('\n')[1..].Zip(Three.Rows), pair =>
        {
            var cells = pair.First.Split(',');
            Check.Close(1, cells[6..9].Sum(double.Parse), 1e-5);
            Check.Close(pair.Second[1], double.Parse(cells[^1]), 1e-6);
        });
        Assert.Equal(rows, (await RunAsync("predict", "t.cnmgrid", path)).Output);
        Assert.Contains("cluster 3", (await RunAsync("sample", "t.cnmgrid")).Output);
    }

    [Theory]
    [InlineData("analyze")]
    [InlineData("fit")]
    public async Task Another_answer_is_chosen_without_a_new_fit_here_and_on_a_server(string command)
    {
        object[] search = [command, Three.Write(_folder["t.csv"]), .. Small, "--families", "normal"];
        await RunAsync(search);
        var run = await RunAsync("choose", "t.cnmgrid", "--clusters", 2, "--structures", "VVV", "--out", "two");
        Assert.Contains(", 0 computed", run.Errors);
        Assert.Contains("Chosen model: normal VVV", run.Output);
        Assert.Equal(1, (Three with { Truth = [.. Three.Truth.Select(g => g / 2)] }).Recovered(Clusters("two")));
        Assert.Equal(3, ResultDocument.Load(_folder["t.cnmgrid"]).Clusters.Count);
        await RunAsync("choose", "t.cnmgrid", "--components", 2, "--out", "few");
        await RunAsync("choose", "few", "--clusters", 3, "--out", "more");
        Assert.Equal(3, ResultDocument.Load(_folder["more"]).Clusters.Count);

        var server = await ServerAsync();
        var id = (await server([.. search, "--detach"])).Output.Trim();
        await server(["searches", "watch", id]);
        Assert.Contains(
            ", 0 computed",
            (await server(["choose", id, "--clusters", 2, "--structures", "VVV", "--out", "there"])).Errors
        );
        Assert.Equal(File.ReadAllText(_folder["two/result.json"]), File.ReadAllText(_folder["there/result.json"]));
        Assert.Contains("normal VVV", (await server(["searches", "list"])).Output.Split('\n')[1]);

        Task<string> RefusalAsync(params object[] choice) => _folder.RefusalAsync(["choose", "t.cnmgrid", .. choice]);
        Assert.Contains("Choose a number of clusters", await RefusalAsync());
        Assert.Contains("no sound fit of the chosen kind", await RefusalAsync("--clusters", 50));
    }

    [Fact]
    public async Task A_rerun_keeps_the_clusters_numbers_though_their_sizes_are_reversed()
    {
        string Write(string name, int[] sizes) =>
            (Three with { Rows = [.. Three.Rows.Where((_, i) => i / 3 < sizes[i % 3])] }).Write(_folder[name]);
        var before = Write("old.csv", [150, 120, 90]);
        var after = Write("new.csv", [90, 120, 150]);
        await RunAsync(["analyze", before, .. Small]);
        Assert.StartsWith("Nothing changed", (await RunAsync("rerun", "old.cnmgrid")).Output);
        await RunAsync("rerun", "old.cnmgrid", "--data", after, "--out", "again");
        Assert.Equal(Clusters("old.cnmgrid")[..270], Clusters("again")[..270]);

        var server = await ServerAsync();
        var id = (await server(["analyze", before, .. Small, "--detach"])).Output.Trim();
        await server(["searches", "watch", id]);
        await server(["rerun", id, "--data", after, "--out", "there"]);
        Assert.Equal(Clusters("again"), Clusters("there"));
    }

    [Fact]
    public async Task Fit_warns_of_a_handful_and_points_to_analyze_and_predict_warns_of_far_rows()
    {
        var path = Three.And([90, 91], [91, 90], [92, 92]).Write(_folder["t.csv"]);
        var run = await RunAsync("fit", path, "--families", "normal", "--structures", "EII");
        Assert.Contains("Cluster 4 has only 3 rows", run.Errors);
        Assert.Contains("'cnmgrid analyze' is made for such tables", run.Errors);
        Assert.Equal(1, ResultDocument.Load(_folder["t.cnmgrid"]).FormatVersion);

        var predicted = await RunAsync("predict", "t.cnmgrid", _folder.Write("new.csv", "m0,m1\n0,0\n-50,3\n"));
        Assert.Contains("Found 1 row far from every cluster (line 3)", predicted.Errors);
    }

    private int[] Clusters(string folder) =>
        [.. File.ReadLines(_folder[$"{folder}/rows.csv"]).Skip(1).Select(line => int.Parse(line.Split(',')[1]))];

    private Task<Child> RunAsync(params object[] arguments) => _folder.RunAsync(arguments);

    private async Task<Func<object[], Task<Child>>> ServerAsync()
    {
        var api = await node.AddTenantAsync();
        return arguments => _folder.RunAsync(arguments, api);
    }
}
