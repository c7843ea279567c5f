using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CnmGrid.Cli.Output;
using CnmGrid.Reports.Documents;
using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Command;

public sealed class EventTests(TestNode node) : IClassFixture<TestNode>, IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_search_tells_its_warnings_with_their_codes_and_then_its_result(bool onServer)
    {
        object[] command =
        [
            "fit",
            Shell.Data("iris"),
            "--clusters",
            "1-2",
            "--structures",
            "EEE",
            "--prune",
            "--events",
        ];
        var run = await _folder.RunAsync(command, onServer ? await node.AddTenantAsync() : null);
        var events = EventsIn(run.Errors);
        var warnings = events.FindAll(told => (string)told["event"] == "warning");
        Assert.Equal(["columns-left-out", "edge-of-range"], warnings.Select(told => (string)told["code"]).Take(2));
        Assert.Equal(
            ResultDocument.Load(_folder["iris.cnmgrid"]).Warnings,
            warnings.Select(told => (string)told["message"])
        );

        var result = events[^1]["result"];
        string[] Texts(string name) => [.. result[name].AsArray().Select(line => (string)line)];
        Assert.Equal(2, (int)result["clusters"]);
        Assert.StartsWith(string.Join('\n', [.. Texts("findings"), .. Texts("details"), "", "Wrote"]), run.Output);
        Assert.Equal(
            ["row", .. Texts("answerColumns"), "Species"],
            File.ReadLines(_folder["iris.cnmgrid/rows.csv"]).First().Split(',')
        );
    }

    [Fact]
    public async Task Progress_has_its_stage_and_its_share()
    {
        using var run = new Child(
            Shell.Program,
            ["fit", Shell.Data("wine"), "--prune", "--starts", 3000, "--effort", "thorough", "--events"],
            _folder.Path
        );
        await Shell.UntilAsync(
            () => Task.FromResult(run.Errors.Contains("\"progress\"") && run.Errors.EndsWith('\n')),
            "progress"
        );
        var told = EventsIn(run.Errors).Find(each => (string)each["event"] == "progress");
        Assert.InRange((double)told["fraction"], 0, 1);
        Assert.Contains($"% {told["code"]}", (string)told["message"]);
    }

    [Theory]
    [InlineData("bad-input", "--no-such")]
    [InlineData("bad-input", "--clusters=x")]
    [InlineData("no-model", "--clusters=99")]
    public async Task An_error_has_a_code(string code, string option)
    {
        var error = EventsIn(await _folder.RefusalAsync("analyze", Shell.Data("faithful"), option, "--events"))[^1];
        Assert.Equal(("error", code), ((string)error["event"], (string)error["code"]));
    }

    [Fact]
    public void A_messages_parts_mark_its_options_and_leave_users_text_alone()
    {
        const string Message = "In '--seed' it's wrong: give --no-tidy, --missing model, --out or --na=3.";
        var parts = new ProgramEvent("warning", "", Message).Parts.ToList();
        Assert.Equal(Message, string.Concat(parts.Select(part => part.Text)));
        Assert.Equal(
            [new("--no-tidy", "--tidy", Off: true), new("--missing model", "--missing", "model"), new("--na", "--na")],
            parts.Where(part => part.Flag is not null)
        );
    }

    /// <summary>The manual's table is the promise, so a code that is renamed or added shows here.</summary>
    [Fact]
    public void The_codes_of_warnings_and_notes_are_those_of_the_manual()
    {
        static IEnumerable<string> Found(string text, string pattern) =>
            Regex.Matches(text, pattern).Select(match => match.Groups[1].Value);
        var inSource = Directory
            .GetFiles(Path.Combine(Shell.Root, "src"), "*.cs", SearchOption.AllDirectories)
            .SelectMany(file => Found(File.ReadAllText(file), @"(?:new Warning|\.Note)\(\s*""([\w-]+)"""));
        var manual = File.ReadAllText(Path.Combine(Shell.Root, "docs/events.md"));
        Assert.Equal(
            Found(manual[manual.IndexOf("## Warnings", StringComparison.Ordinal)..], @"(?m)^\| `([\w-]+)` \|").Order(),
            inSource.Append("other").Distinct().Order()
        );
    }

    private static List<JsonNode> EventsIn(string errors) =>
        [.. errors.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line))];
}
