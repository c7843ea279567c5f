using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Command;

/// <summary>Missing values, weights and the bootstrap, from the command.</summary>
public sealed class GapsAndTrustTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Gaps_weights_and_the_bootstrap_give_the_same_bytes_here_on_a_server_and_in_the_library()
    {
        var lines = File.ReadLines(Shell.Data("faithful"))
            .Select(
                (line, i) =>
                {
                    if (i == 0)
                    {
                        return $"{line},n";
                    }

                    return i == 9
                        ? "NA,,1"
                        : $"{(i % 7 == 0 ? "" : line.Split(',')[0])},{(i % 7 == 3 ? "NA" : line.Split(',')[1])},{i % 3}";
                }
            );
        var path = _folder.Write("gappy.csv", string.Join('\n', lines));
        object[] fit =
        [
            "fit",
            path,
            "--missing",
            "model",
            "--weights",
            "N",
            "--families",
            "selective,t",
            "--structures",
            "EEE,VVI",
            "--clusters",
            "2,3",
        ];
        Assert.Contains("no value at all", (await Start([.. fit, "--out", "here"]).SucceededAsync()).Errors);
        var rows = File.ReadAllText(_folder["here/rows.csv"]);
        Assert.Equal(rows, (await Start("predict", "here", path).SucceededAsync()).Output);
        Assert.EndsWith("distance,imputed_eruptions,imputed_waiting,n", rows.Split('\n')[0]);
        Assert.InRange(double.Parse(rows.Split('\n')[7].Split(',')[7]), 4, 5);
        Assert.Single(rows.Split('\n'), line => line.Contains(",,"));

        var run = await Start("bootstrap", "here", "--replicates", 19).SucceededAsync();
        Assert.Contains("reused", run.Errors);
        Assert.Contains("p-value", run.Output);
        Assert.Contains("outlier_frequency", File.ReadLines(_folder["here/rows.csv"]).First());
        Assert.Contains("How far to trust it", File.ReadAllText(_folder["here/report.html"]));
        Assert.Equal(2, ResultDocument.Load(_folder["here"]).Bootstrap.Tests.Count);
        var expected = await Expected.FilesAsync(
            path,
            new SearchRequest
            {
                Missing = "model",
                Weights = "N",
                Families = ["selective", "t"],
                Structures = ["EEE", "VVI"],
                Clusters = [2, 3],
                Bootstrap = 19,
            }
        );
        expected.AssertIn(_folder["here"]);

        var other = _folder.Write("other.csv", File.ReadAllText(path).Replace(",79,", ",97,"));
        Assert.Contains("not the data", (await Start("bootstrap", "here", "--data", other).EndedAsync()).Errors);

        var url = $"http://127.0.0.1:{Shell.FreePort()}";
        using var server = new Child(
            Shell.Program,
            ["serve", "--urls", url],
            _folder.Path,
            new Dictionary<string, string> { ["DOTNET_EnableAVX512"] = "0" }
        );
        await Shell.UntilAsync(() => Task.FromResult(server.Output.EndsWith('\n')), "the first key");
        var environment = new Dictionary<string, string>
        {
            ["CNMGRID_API_KEY"] = server.Output.Trim(),
            ["CNMGRID_SERVER"] = url,
        };
        var id = (
            await new Child(Shell.Program, [.. fit, "--detach"], _folder.Path, environment).SucceededAsync()
        ).Output.Trim();
        await new Child(
            Shell.Program,
            ["bootstrap", id, "--replicates", 19, "--out", "there"],
            _folder.Path,
            environment
        ).SucceededAsync();
        expected.AssertIn(_folder["there"]);

        // A folder is run here, though the environment names a server.
        await new Child(
            Shell.Program,
            ["bootstrap", "here", "--replicates", 19, "--out", "again"],
            _folder.Path,
            environment
        ).SucceededAsync();
        expected.AssertIn(_folder["again"]);
        Assert.Contains("leave --server out", (await Start("rerun", "here", "--server", url).EndedAsync()).Errors);
    }

    [Fact]
    public async Task With_nothing_missing_the_answer_is_the_usual_one_and_it_scores_incomplete_rows()
    {
        var request = new SearchRequest { Clusters = [2, 3], Structures = ["VVV"] };
        var usual = await Expected.FilesAsync(Shell.Data("faithful"), request);
        Assert.Equal(
            usual["rows.csv"],
            (await Expected.FilesAsync(Shell.Data("faithful"), request with { Missing = "model" }))["rows.csv"]
        );
        File.WriteAllBytes(_folder["result.json"], usual["result.json"]);
        var said = await Start(
                "predict",
                "result.json",
                _folder.Write("new.csv", "eruptions,waiting\n4.4,\n1.9,52\nNA,NA\n")
            )
            .SucceededAsync();
        Assert.Matches("\n1,1,.*,4.4,80\\.\\d+\n2,2,.*,1.9,52\n3,,", said.Output);
        Assert.Contains("1 row with no value at all", said.Errors);
        Assert.Contains(
            "distance\n1,,",
            (await Start("predict", "result.json", "new.csv", "--missing", "drop").SucceededAsync()).Output
        );
    }

    [Fact]
    public async Task A_search_that_left_incomplete_rows_out_scores_them_on_request()
    {
        var path = _folder.Write("gappy.csv", File.ReadAllText(Shell.Data("faithful")).Replace("3.6,79", "3.6,"));
        File.WriteAllBytes(
            _folder["result.json"],
            (await Expected.FilesAsync(path, new SearchRequest { Clusters = [2], Structures = ["VVV"] }))["result.json"]
        );
        var plain = await Start("predict", "result.json", path).SucceededAsync();
        Assert.Contains("\n1,,", plain.Output);
        Assert.Contains("--missing model", plain.Errors);
        Assert.Contains(
            "\n1,1,",
            (await Start("predict", "result.json", path, "--missing", "model").SucceededAsync()).Output
        );
    }

    [Theory]
    [InlineData("-1", "Line 4, column 'w': '-1' is not a weight")]
    [InlineData("", "Line 4, column 'w': the weight is missing")]
    [InlineData("many", "Line 4, column 'w': 'many' is not a finite number. Give a number from 0")]
    public async Task A_bad_weight_is_named_by_its_line(string weight, string expected)
    {
        var lines = File.ReadLines(Shell.Data("faithful"))
            .Select((line, i) => $"{line},{(i == 0 ? "w" : i == 3 ? weight : "2")}");
        var path = _folder.Write("bad.csv", string.Join('\n', lines));
        Assert.Contains(
            expected,
            (
                await Assert.ThrowsAsync<InputException>(() =>
                    Expected.FilesAsync(path, new SearchRequest { Weights = "w" })
                )
            ).Message
        );
    }

    private Child Start(params object[] arguments) => new(Shell.Program, arguments, _folder.Path);
}
