using System.Text.Json;
using CnmGrid.Mixtures.Options;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Rows;
using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Analysis;

public sealed class GroupTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private static readonly string[] Small = ["--effort", "quick", "--structures", "EII,VVV"];
    private readonly Folder _folder = new();

    /// <summary>
    /// Stores of one, two and three clusters, one with a constant column, one too small, and a row with none, all
    /// interleaved.
    /// </summary>
    internal static string[] Stores(int firstRows = 100) => ["store,x,y", .. new[]
            {
                Lines(
                    "NA",
                    Simulated
                        .Blobs(
                            [
                                [0, 0],
                            ],
                            firstRows
                        )
                        .And([40, 40])
                ),
                Lines(
                    "=2",
                    Simulated
                        .Blobs(
                            [
                                [0, 0],
                                [9, 0],
                            ],
                            50,
                            seed: 2
                        )
                        .Mapped((value, _) => value > 2 && value < 2.2 ? double.NaN : value)
                ),
                Lines(
                    "7",
                    Simulated.Blobs(
                        [
                            [0, 0],
                            [9, 0],
                            [0, 9],
                        ],
                        40,
                        seed: 3
                    )
                ),
                Lines(
                    "flat",
                    Simulated
                        .Blobs(
                            [
                                [0, 0],
                                [9, 0],
                            ],
                            40,
                            seed: 4
                        )
                        .Mapped((value, j) => j == 1 ? 5 : value)
                ),
                ["tiny,1,2", "tiny,2,3", ",4,4"],
            }.SelectMany(lines => lines.Index()).OrderBy(line => line.Index).Select(line => line.Item)];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("analyze")]
    [InlineData("fit")]
    public async Task Each_group_has_the_answer_of_its_rows_alone_here_on_a_server_and_in_predict(string command)
    {
        object[] search = [command, Write("t.csv", Stores()), .. Small, "--clusters", "1-4", "--by", "store"];
        var run = await _folder.RunAsync(search);
        Assert.StartsWith("4 of the 5 groups of 'store' have 1 to 3 clusters each", run.Output);
        Assert.Matches("Warnings in .*'flat'", run.Output);
        Assert.Contains("No answer for 'tiny'. It has 2 usable rows", run.Output);
        Assert.Contains("Left out 1 row with a blank 'store'", run.Errors);
        Assert.Equal(
            ["store", "NA", "'=2", "7", "flat", "tiny"],
            File.ReadLines(_folder["t.cnmgrid/groups.csv"]).Select(line => line.Split(',')[0])
        );

        var rows = File.ReadAllLines(_folder["t.cnmgrid/rows.csv"]);
        Assert.Equal(Stores().Length, rows.Length);
        foreach (var store in (string[])["NA", "=2", "flat"])
        {
            bool IsOwn(string line) => line.StartsWith($"{store},", StringComparison.Ordinal);
            await _folder.RunAsync([
                command,
                Write("one.csv", ["store,x,y", .. Stores().Where(IsOwn)]),
                .. Small,
                "--clusters",
                "1-4",
                "--exclude",
                "store",
            ]);
            static string Answer(string line) => string.Join(',', line.Split(',')[1..6]);
            Assert.Equal(
                File.ReadLines(_folder["one.cnmgrid/rows.csv"]).Skip(1).Select(Answer),
                rows.Zip(Stores()).Where(pair => IsOwn(pair.Second)).Select(pair => Answer(pair.First))
            );
        }

        Assert.Equal(
            rows,
            (await _folder.RunAsync(["predict", "t.cnmgrid", "t.csv"])).Output.TrimEnd('\n').Split('\n')
        );
        await _folder.RunAsync([.. search, "--out", "there"], await node.AddTenantAsync());
        Assert.All((string[])["result.json", "rows.csv", "groups.csv", "report.html"], name =>
            Assert.Equal(File.ReadAllText(_folder[$"t.cnmgrid/{name}"]), File.ReadAllText(_folder[$"there/{name}"]))
        );
    }

    [Fact]
    public async Task Each_group_has_its_own_bootstrap_and_a_choice_holds_for_all()
    {
        var lines = File.ReadLines(Shell.Data("faithful"))
            .Select((line, i) => $"{line},{(i == 0 ? "half" : $"h{i % 2}")}")
            .ToList();
        var alone = _folder.Write("alone.csv", string.Join('\n', lines.Where((_, i) => i % 2 == 0)));
        object[] options = ["--clusters", "1-3", "--structures", "EEE", "--bootstrap", 19];
        await Shell.RunAsync(
            Shell.Program,
            [
                "fit",
                _folder.Write("both.csv", string.Join('\n', lines)),
                "--by",
                "half",
                .. options,
                "--out",
                _folder["both"],
            ]
        );
        await Shell.RunAsync(Shell.Program, ["fit", alone, .. options, "--out", _folder["alone"]]);
        await Shell.RunAsync(Shell.Program, "choose", _folder["both"], "--clusters", 3, "--out", _folder["three"]);
        IEnumerable<string> Answers(string name) =>
            File.ReadLines(_folder[$"{name}/rows.csv"])
                .Where(line => !line.EndsWith("h1", StringComparison.Ordinal))
                .Select(line => line[line.IndexOf(',')..]);

        Assert.Contains("outlier_frequency", Answers("both").First());
        Assert.Equal(Answers("alone"), Answers("both"));
        Assert.Equal([3, 3], ResultJson.Load(_folder["three"]).Answers().Select(group => group.Answer.Clusters.Count));
    }

    [Fact]
    public async Task A_rerun_searches_only_the_groups_that_changed_and_they_keep_their_numbers()
    {
        await _folder.RunAsync(["analyze", Write("t.csv", Stores()), .. Small, "--by", "store"]);
        int[] Sizes() =>
            [
                .. ((GroupsDocument)ResultJson.Load(_folder["t.cnmgrid"]))
                    .Groups.Single(group => group.Name == "7")
                    .Result.Clusters.Select(cluster => cluster.Rows),
            ];
        var first = File.ReadLines(_folder["t.cnmgrid/rows.csv"])
            .Zip(Stores())
            .Where(pair => pair.Second.StartsWith("7,") && pair.First.Split(',')[1] == "1")
            .Take(10);
        var run = await _folder.RunAsync([
            "rerun",
            "t.cnmgrid",
            "--data",
            Write("new.csv", [.. Stores().Except(first.Select(pair => pair.Second))]),
        ]);
        Assert.Contains(", 1 computed", run.Errors);
        Assert.Equal([30, 40, 40], Sizes());
        Assert.Contains("No row changed cluster", run.Output);

        await using var browser = await Browser.OpenAsync();
        await browser.Page.GotoAsync($"file://{_folder["t.cnmgrid/report.html"]}");
        await browser.Page.Locator("summary").First.ClickAsync();
        await browser.LookAsync("report-groups");
        Assert.Contains("Cluster 1: 101 rows (100%), with 1 outlier", await browser.Page.InnerTextAsync("details"));
    }

    [Fact]
    public async Task Every_group_counts_against_the_quota_and_what_needs_one_answer_is_refused()
    {
        var path = Write("t.csv", Stores());
        var api = await node.AddTenantAsync(new(MaxFits: 2 * new SearchOptions().SeededFits));
        var dataset = await api.UploadAsync(path);
        Assert.Equal(
            413,
            (int)(await api.SendAsync("POST", "/v1/searches", new { datasetId = dataset, by = "store" })).StatusCode
        );

        Assert.Contains(
            "--by cannot be combined with --truth",
            await _folder.RefusalAsync("fit", path, "--by", "store", "--truth", "store")
        );
        Assert.Contains("No group has an answer", await _folder.RefusalAsync("analyze", path, "--by", "x"));
        Assert.Contains(
            "has an answer for each group",
            await _folder.RefusalAsync("sample", Check.Fixture("format-2-groups"))
        );
    }

    [Fact]
    public async Task A_boolean_in_JSON_finds_its_group()
    {
        var rows = Simulated.Blobs(
            [
                [0, 0],
            ],
            40
        );
        await _folder.RunAsync([
            "analyze",
            Write("t.csv", ["member,x,y", .. Lines("true", rows), .. Lines("FALSE", rows)]),
            "--by",
            "member",
        ]);
        var request = JsonSerializer.Deserialize<RowsToScore>(
            """{"rows": [{"member": true, "x": 0, "y": 0}, {"member": false, "x": 0, "y": 0}]}""",
            DocumentJson.WithRequests
        );
        var scores = new Scorer(ResultJson.Load(_folder["t.cnmgrid"])).Score(request);
        Assert.Equal([1, 1], scores.Rows.Select(row => row.Cluster));
    }

    [Fact]
    public async Task A_pile_in_one_group_is_told_with_that_group()
    {
        var piled = Simulated
            .Blobs(
                [
                    [0, 0],
                ],
                100
            )
            .Mapped((value, j) => j == 0 && value < -0.6 ? -0.6 : value);
        var path = Write(
            "t.csv",
            [
                "store,x,y",
                .. Lines("a", piled),
                .. Lines(
                    "b",
                    Simulated.Blobs(
                        [
                            [0, 0],
                        ],
                        4000,
                        seed: 2
                    )
                ),
            ]
        );
        await _folder.RunAsync(["analyze", path, "--by", "store", .. Small]);
        Assert.Equal(
            [false, true, false],
            File.ReadLines(_folder["t.cnmgrid/groups.csv"]).Select(line => line.Contains("There is a pile"))
        );
    }

    [Fact]
    public async Task A_row_with_no_group_counts_as_left_out()
    {
        var path = Write(
            "t.csv",
            [
                "store,x,y",
                .. Lines(
                    "a",
                    Simulated.Blobs(
                        [
                            [0, 0],
                        ],
                        40
                    )
                ),
                ",1,1",
            ]
        );
        await _folder.RunAsync(["analyze", path, "--by", "store", .. Small]);
        var data = ResultJson.Load(_folder["t.cnmgrid"]).Data;
        Assert.Equal((40, 1), (data.Rows, data.RowsLeftOut));
    }

    [Fact]
    public async Task A_stored_result_by_groups_still_predicts_its_rows() =>
        Assert.Equal(
            File.ReadAllText(Check.Fixture("format-2-groups/rows.csv")),
            (await _folder.RunAsync(["predict", Check.Fixture("format-2-groups"), Shell.Data("iris")])).Output
        );

    private static IEnumerable<string> Lines(string store, Simulated table) =>
        table.Rows.Select(row => $"{store},{row[0]:F4},{row[1]:F4}".Replace("NaN", ""));

    private string Write(string name, string[] lines) => _folder.Write(name, string.Join('\n', lines));
}
