using System.Text.Json.Nodes;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Documents;
using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Results;

public sealed class RerunTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private static readonly string[] Small = ["--effort", "quick", "--structures", "EII,VVV", "--families", "normal"];
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Clusters_that_grew_moved_appeared_and_vanished_are_told_with_the_rows_by_their_ids_here_and_on_a_server()
    {
        var before = Write("old.csv", [.. Blob("a", 0, 0, 90), .. Blob("b", 20, 0, 80), .. Blob("c", 0, 20, 70)]);
        var after = Write(
            "new.csv",
            [
                .. Blob("d", 40, 40, 150),
                "=new,-30,-30",
                "a0,22,0",
                .. Blob("b", 22, 0, 80),
                .. Blob("a", 0, 0, 120).Skip(1),
            ]
        );
        await RunAsync(["analyze", before, .. Small, "--id", "cluster"]);
        var said = (await RunAsync(["rerun", "old.cnmgrid", "--data", after, "--out", "again"])).Output;

        Assert.Contains("Cluster 1 grew from 90 to 120 rows.", said);
        Assert.Matches(@"Cluster 2 grew from 80 to 81 rows and moved in 'x' from (19|20)\S* to 2[12]", said);
        Assert.Contains("Cluster 3 is new, with 150 rows.", said);
        Assert.Contains("Cluster 3 of the earlier result vanished. It had 70 rows.", said);
        Assert.Contains("1 row changed cluster: 'a0' (1 -> 2).", said);
        Assert.Contains("1 new outlier: '=new'.", said);
        Assert.DoesNotContain("BIC", said);
        Assert.Contains("Cluster 3 is new", File.ReadAllText(_folder["again/report.html"]));

        var api = await node.AddTenantAsync();
        var id = (await RunAsync(["analyze", before, .. Small, "--id", "cluster", "--detach"], api)).Output.Trim();
        await api.EndOfAsync(id);
        Assert.Contains(
            "1 new outlier",
            (await RunAsync(["rerun", id, "--data", after, "--out", "there"], api)).Output
        );
        Assert.All((string[])["changes.json", "report.html", "rows.csv"], name =>
            Assert.Equal(File.ReadAllText(_folder[$"again/{name}"]), File.ReadAllText(_folder[$"there/{name}"]))
        );
        Assert.Equal(404, (int)(await api.SendAsync("GET", $"/v1/searches/{id}/changes")).StatusCode);

        // A later search in that folder is no rerun.
        await RunAsync(["analyze", before, .. Small, "--out", "again"]);
        Assert.False(File.Exists(_folder["again/changes.json"]));
    }

    [Fact]
    public async Task Fit_announces_a_swap_of_numbers_and_keeps_them_on_request()
    {
        await RunAsync([
            "fit",
            Write("old.csv", [.. Blob("a", 0, 0, 52), .. Blob("b", 20, 0, 50)]),
            .. Small,
            "--clusters",
            2,
        ]);
        object[] rerun =
        [
            "rerun",
            "old.cnmgrid",
            "--data",
            Write("new.csv", [.. Blob("a", 0, 0, 44), .. Blob("b", 20, 0, 50)]),
            "--out",
            "again",
        ];
        var swapped = (await RunAsync(rerun)).Output;
        Assert.Contains("Cluster 2 was number 1 and shrank from 52 to 44 rows.", swapped);
        Assert.Contains("No row changed cluster.", swapped);

        await RunAsync([.. rerun, "--keep-numbers", "--id", "cluster"]);
        using var file = File.OpenRead(_folder["again/changes.json"]);
        var changes = Changes.Read(file);
        Assert.Equal([new(44, 52, 1, 1), new(50, 50, 2, 2)], changes.Clusters);
        Assert.Equal(new("cluster", Matched: 94, New: 0, Gone: 8, Unnamed: 0), changes.Matching);
        Assert.Equal(
            44,
            (int)JsonNode.Parse(File.ReadAllText(_folder["again/result.json"]))["best"]["components"][0]["rows"]
        );
    }

    [Fact]
    public void Changes_in_format_1_open_whole()
    {
        var stored = File.ReadAllBytes(Check.Fixture("changes-1/changes.json"));
        var again = new MemoryStream();
        ResultJson.Write(Changes.Read(new MemoryStream(stored)), again);
        Assert.Equal(stored, again.ToArray());
    }

    [Fact]
    public async Task Replacing_a_bootstrap_is_announced_and_replacing_anything_else_is_not()
    {
        object[] fit = ["fit", Write("a.csv", Blob("a", 0, 0, 50).ToArray()), .. Small, "--clusters", 1];
        Directory.CreateDirectory(_folder["a.cnmgrid"]);
        _folder.Write("a.cnmgrid/result.json", "[1, 2");
        Assert.DoesNotContain("will replace", (await RunAsync([.. fit, "--bootstrap", 19])).Errors);
        Assert.Contains("its bootstrap of 19 replicates", (await RunAsync(fit)).Errors);
        Assert.DoesNotContain("will replace", (await RunAsync(fit)).Errors);
    }

    [Theory]
    [InlineData("analyze", new[] { 2, 1 })]
    [InlineData("analyze", new[] { 2 })]
    [InlineData("fit", new[] { 2, 1 })]
    public async Task Numbers_are_kept_when_columns_move_or_go(string command, int[] columns)
    {
        string[] before = ["id,x;%,y", .. Blob("a", 0, 20, 60), .. Blob("b", 20, 0, 40)];
        string[] after = [before[0], .. Blob("a", 0, 20, 40), .. Blob("b", 20, 0, 60)];
        var moved = after.Select(line => string.Join(',', columns.Prepend(0).Select(j => line.Split(',')[j])));
        await RunAsync([
            command,
            _folder.Write("old.csv", string.Join('\n', before)),
            .. command == "fit" ? Small : (string[])[],
            "--clusters",
            2,
        ]);
        var data = _folder.Write("new.csv", string.Join('\n', moved));
        await RunAsync(["rerun", "old.cnmgrid", "--data", data, "--keep-numbers"]);
        Assert.StartsWith("1,1,", File.ReadLines(_folder["old.cnmgrid/rows.csv"]).ElementAt(1));
    }

    [Fact]
    public async Task A_group_or_an_id_that_looks_like_a_missing_code_keeps_its_name()
    {
        var rows = Blob("a", 0, 0, 120).Select((line, i) => $"{i},{98 + (i % 2)}{line[line.IndexOf(',')..]}");
        var path = _folder.Write("t.csv", string.Join('\n', rows.Prepend("id,store,x,y")));
        await RunAsync(["analyze", path, .. Small, "--by", "store", "--id", "id", "--na", "98,99"]);
        Assert.Equal(
            ["store", "98", "99"],
            File.ReadLines(_folder["t.cnmgrid/groups.csv"]).Select(line => line.Split(',')[0])
        );
        Assert.StartsWith("Nothing changed", (await RunAsync(["rerun", "t.cnmgrid"])).Output);
    }

    [Fact]
    public async Task A_search_does_not_remove_its_own_input_as_a_stale_table_of_groups()
    {
        var rows = Blob("a", 0, 0, 50).Select(line => $"{line},done,1,0,VVV,5,");
        var path = _folder.Write("groups.csv", string.Join('\n', rows.Prepend($"store,x,{GroupsDocument.Headings}")));
        Assert.Contains("would overwrite", await _folder.RefusalAsync("analyze", path, "--out", "."));
        Assert.True(File.Exists(path));
    }

    [Theory]
    [InlineData("id,input_id", "id")]
    [InlineData("row,other", "Row")]
    [InlineData("Row,other", "row")]
    public async Task Rows_are_matched_by_the_named_column_beside_one_with_a_like_name(string names, string id)
    {
        var rows = Blob("a", 0, 0, 50).Select((line, i) => $"r{i},{line}");
        var path = _folder.Write("t.csv", string.Join('\n', rows.Prepend($"{names},x,y")));
        await RunAsync(["analyze", path, .. Small, "--id", id]);
        await RunAsync(["rerun", "t.cnmgrid"]);
        using var file = File.OpenRead(_folder["t.cnmgrid/changes.json"]);
        Assert.Equal(new(id, Matched: 50, New: 0, Gone: 0, Unnamed: 0), Changes.Read(file).Matching);
    }

    [Fact]
    public async Task A_rerun_never_takes_the_file_of_a_result_that_was_replaced()
    {
        var api = await node.AddTenantAsync();
        var first = Write("a.csv", [.. Blob("a", 0, 0, 50)]);
        var second = Write("b.csv", [.. Blob("b", 0, 0, 60)]);
        await RunAsync(["analyze", first, .. Small]);
        await RunAsync(["analyze", first, .. Small, "--out", "d"]);
        await RunAsync(["analyze", second, .. Small, "--out", "d"], api);
        Assert.StartsWith("Nothing changed", (await RunAsync(["rerun", "d"])).Output);

        Assert.Contains(
            "no sound fit",
            await _folder.RefusalAsync("choose", "a.cnmgrid", "--clusters", 50, "--out", "d")
        );
        Assert.Contains("Name the file with --data", await _folder.RefusalAsync("rerun", "d"));
    }

    [Fact]
    public async Task The_cluster_that_stays_keeps_its_number_when_its_neighbour_vanishes()
    {
        await RunAsync([
            "analyze",
            Write("old.csv", [.. Blob("a", 0, 0, 90), .. Blob("b", 12, 0, 80), .. Blob("c", 0, 50, 70)]),
            .. Small,
        ]);
        var after = Write("new.csv", [.. Blob("b", 12, 0, 80), .. Blob("c", 0, 50, 70)]);
        var said = (await RunAsync(["rerun", "old.cnmgrid", "--data", after])).Output;
        Assert.Contains("Cluster 1 was number 3.", said);
        Assert.Contains("Cluster 1 of the earlier result vanished.", said);
        Assert.DoesNotContain("Cluster 2", said);
    }

    [Fact]
    public async Task Ids_that_slipped_changed_or_repeat_are_told_though_the_values_are_the_same()
    {
        string[] lines = [.. Blob("a", 0, 0, 50), .. Blob("b", 20, 0, 40)];
        await RunAsync(["analyze", Write("old.csv", lines), .. Small, "--id", "cluster"]);
        async Task<string> RerunAsync(Func<int, string> id)
        {
            var renamed = lines.Select((line, i) => id(i) + line[line.IndexOf(',')..]);
            return (
                await RunAsync(["rerun", "old.cnmgrid", "--data", Write("new.csv", [.. renamed]), "--out", "again"])
            ).Output;
        }

        string Id(int i) => lines[i % 90].Split(',')[0];
        Assert.Contains("2 rows changed cluster: 'b0' (2 -> 1) and 'a0' (1 -> 2).", await RerunAsync(i => Id(i + 1)));
        var said = await RerunAsync(i => $"x{Id(Math.Min(i, 88))}");
        Assert.Contains("0 rows matched, 89 came and 90 went", said);
        Assert.Contains("blank or repeated in 1 row", said);
    }

    [Fact]
    public async Task A_row_that_broke_an_earlier_constant_is_no_new_outlier()
    {
        var places = Blob("a", 0, 0, 60).Select(line => line[(line.IndexOf(',') + 1)..]).ToList();
        string Table(string name, Func<int, double> volts) =>
            _folder.Write(
                name,
                string.Join('\n', places.Select((place, i) => $"{place},{volts(i)}").Prepend("x,y,volts"))
            );
        await RunAsync(["analyze", Table("old.csv", _ => 5), .. Small]);

        var random = new RandomStream(1);
        var after = Table("new.csv", i => i == 7 ? 500 : 5 + (0.1 * random.NextNormal()));
        await RunAsync(["rerun", "old.cnmgrid", "--data", after, "--out", "again"]);

        Assert.Equal(1, ResultDocument.Load(_folder["again"]).Outliers);
        await using var changes = File.OpenRead(_folder["again/changes.json"]);
        Assert.Equal(0, Changes.Read(changes).NewOutliers.Count);
    }

    private static IEnumerable<string> Blob(string name, double x, double y, int rows) =>
        Simulated
            .Blobs(
                [
                    [x, y],
                ],
                rows,
                seed: name[0]
            )
            .Rows.Select((row, i) => $"{name}{i},{row[0]:F4},{row[1]:F4}");

    /// <summary>The column of ids has the name of one that rows.csv adds.</summary>
    private string Write(string name, string[] lines) =>
        _folder.Write(name, string.Join('\n', lines.Prepend("cluster,x,y")));

    private Task<Child> RunAsync(object[] arguments, Api api = null) => _folder.RunAsync(arguments, api);
}
