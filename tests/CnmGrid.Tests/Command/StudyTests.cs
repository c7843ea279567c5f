using System.Text.Json.Nodes;

namespace CnmGrid.Tests.Command;

public sealed class StudyTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>docs/paper.md gives the reasons for the figures that are held more loosely, or not at all.</summary>
    [Fact]
    public async Task A_reduced_study_agrees_with_the_papers_tables()
    {
        var study = Design(replications: 100, [200], ["normal", "t", "contaminated", "noise"]);
        await Start("study", study, "--out", "out", "--compare", Shell.Data("paper-study-published")).SucceededAsync();
        var figures = File.ReadLines(_folder["out/comparison.csv"])
            .Skip(1)
            .Select(line => line.Split(','))
            .Where(f => f[0] != "b")
            .Select(f =>
                (
                    Scenario: f[0],
                    Family: f[3],
                    Measure: f[4],
                    Statistic: f[5],
                    Gap: double.Parse(f[6]) - double.Parse(f[9]),
                    Differs: f[10] == "true"
                )
            )
            .ToList();
        var robust = figures.FindAll(f => f.Family is "contaminated" or "t");
        Assert.Equal(192, robust.Count);
        Assert.InRange(figures.Count(f => f.Scenario == "a" && f.Family != "noise" && f.Differs), 0, 3);
        Assert.InRange(robust.Count(f => f.Family == "contaminated" && f.Statistic == "bias" && f.Differs), 0, 2);
        Assert.All(robust.Where(f => f.Statistic == "rate"), f =>
            Assert.InRange(Math.Abs(f.Gap), 0, f.Measure == "true_positives" ? 0.06 : 0.03)
        );
        Assert.All(figures.Where(f => f.Family == "noise" && f.Measure == "misclassified"), f =>
            Assert.InRange(f.Gap, -1, 0.01)
        );
        Assert.Contains("<table", File.ReadAllText(_folder["out/report.html"]));
    }

    [Fact]
    public async Task A_study_gives_the_same_bytes_widened_on_one_thread_and_on_a_server()
    {
        await Start("study", Design(25, [100], ["t"]), "--out", "here", "--threads", 1).SucceededAsync();
        var study = Design(30, [100], ["t", "normal-uniform"]);
        Assert.Contains(
            "10 reused",
            (await Start("study", study, "--out", "here", "--threads", 1).SucceededAsync()).Errors
        );

        var url = $"http://127.0.0.1:{Shell.FreePort()}";
        using var server = Start("serve", "--urls", url);
        await Shell.UntilAsync(() => Task.FromResult(server.Output.EndsWith('\n')), "the first key");
        var environment = new Dictionary<string, string> { ["CNMGRID_API_KEY"] = server.Output.Trim() };
        await new Child(
            Shell.Program,
            ["study", study, "--out", "there", "--server", url],
            _folder.Path,
            environment
        ).SucceededAsync();
        Assert.All(["tables.csv", "report.html", "result.json"], name =>
            Assert.Equal(File.ReadAllText(_folder[$"here/{name}"]), File.ReadAllText(_folder[$"there/{name}"]))
        );
    }

    [Theory]
    [InlineData("\"sizes\"", "\"size\"", "line 4")]
    [InlineData("[0.3, 0.7]", "[0.3, 0.6]", "sum to 1")]
    [InlineData("[[1, 0.5], [0.5, 1]]", "[[1, 2], [2, 1]]", "positive definite")]
    [InlineData("\"noise\"", "\"nose\"", "nose")]
    [InlineData("[0, -1]", "[0]", "mean")]
    [InlineData("\"close\"", "\"far\"", "repeated")]
    public async Task A_fault_in_the_specification_is_named(string right, string wrong, string expected)
    {
        var run = await Start("study", _folder.Write("bad.json", Example.Replace(right, wrong))).EndedAsync();
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(expected, run.Errors);
    }

    private static string Example => File.ReadAllText(Path.Combine(Shell.Root, "examples/paper-study.json"));

    private string Design(int replications, JsonArray sizes, JsonArray families)
    {
        var design = JsonNode.Parse(Example);
        design["replications"] = replications;
        design["sizes"] = sizes;
        design["families"] = families;
        return _folder.Write("study.json", design.ToJsonString());
    }

    private Child Start(params object[] arguments) => new(Shell.Program, arguments, _folder.Path);
}
