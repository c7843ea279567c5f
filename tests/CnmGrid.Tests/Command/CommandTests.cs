using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Results;

namespace CnmGrid.Tests.Command;

/// <summary>The program itself, run as a user would.</summary>
public sealed class CommandTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_readmes_command_prints_the_readmes_output()
    {
        var command = Check
            .CodeIn("README.md", "sh")
            .SelectMany(block => block.Split('\n'))
            .First(line => line.Contains(" -- analyze "));
        var run = await Start([.. command.Split(" -- ")[1].Replace("examples/", $"{Shell.Root}/examples/").Split(' ')])
            .SucceededAsync();
        Assert.StartsWith(Check.CodeIn("README.md", "text")[0], run.Output);
        Assert.Contains("a near tie with 3 and 4.", run.Output);
        Assert.Contains("warning: Left out 'Cultivar': a label", run.Errors);
        Assert.Equal(
            ["baseline.json", "fits.db", "report.html", "result.json", "rows.csv"],
            Directory.GetFiles(_folder["wine.cnmgrid"]).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public async Task Runs_side_by_side_on_other_threads_and_instruction_sets_give_the_librarys_bytes()
    {
        object[] command =
        [
            "fit",
            Shell.Data("gvhd-positive"),
            "--structures",
            "vei,EVE,vev",
            "--clusters",
            "2,3",
            "--json",
            "--out",
        ];
        var runs = await Task.WhenAll(
            Start([.. command, "one", "--threads", 1]).SucceededAsync(),
            Start(
                    [.. command, "two", "--threads", 2],
                    new() { ["DOTNET_EnableAVX512"] = "0", ["LC_ALL"] = "de_DE.UTF-8" }
                )
                .SucceededAsync()
        );
        var expected = await Expected.FilesAsync(
            Shell.Data("gvhd-positive"),
            new SearchRequest { Structures = ["VEI", "EVE", "VEV"], Clusters = [2, 3] }
        );
        expected.AssertIn(_folder["one"]);
        expected.AssertIn(_folder["two"]);
        Assert.Equal(File.ReadAllText(_folder["one/result.json"]), runs[0].Output);
        Assert.Equal(
            File.ReadAllText(_folder["one/rows.csv"]),
            (
                await Start(["predict", "one", "-"], input: File.ReadAllBytes(Shell.Data("gvhd-positive")))
                    .SucceededAsync()
            ).Output
        );
        Assert.Equal(
            1 + 7,
            (await Start(["sample", "one/result.json", "-n", 7]).SucceededAsync()).Output.Count(c => c == '\n')
        );
    }

    [Fact]
    public async Task A_long_file_is_predicted_alike_on_any_cores_and_without_a_temporary_folder_and_a_late_fault_prints_no_row()
    {
        var model = Samples.Overlapping(4, 2);
        await Start([
                "fit",
                Samples.Write(model, 300, _folder["few.csv"]),
                "--clusters",
                2,
                "--structures",
                "VVV",
                "--families",
                "normal",
                "--out",
                "out",
            ])
            .SucceededAsync();
        var lines = File.ReadAllLines(Samples.Write(model, 60_000, _folder["long.csv"]));
        lines[30_000] = ",,,";
        Task<Child> PredictAsync(string cores, string temporary = null)
        {
            File.WriteAllLines(_folder["long.csv"], lines);
            return Start(
                    ["predict", "out", "long.csv"],
                    new() { ["DOTNET_PROCESSOR_COUNT"] = cores, ["TMPDIR"] = temporary ?? Path.GetTempPath() }
                )
                .EndedAsync();
        }

        static string[] Warnings(Child run) => [.. run.Errors.Split('\n').Where(line => line.StartsWith("warning"))];
        var (one, three) = (await PredictAsync("1", temporary: _folder["absent"]), await PredictAsync("3"));
        Assert.Equal(60_001, one.Output.Count(c => c == '\n'));
        Assert.Equal(one.Output, three.Output);
        Assert.Contains(Warnings(one), warning => warning.Contains("line 30001"));
        Assert.Equal(Warnings(one), Warnings(three));

        (lines[40_000], lines[55_000]) = ("1,2,3,4,5", "1,2,3,4,5,6");
        var refused = await PredictAsync("3");
        Assert.Equal((2, ""), (refused.ExitCode, refused.Output));
        Assert.Contains("Line 40001 has 5 fields", refused.Errors);
    }

    [Fact]
    public async Task Every_family_gives_the_same_bytes_at_every_vector_width_and_predicts_its_own_rows()
    {
        foreach (var family in new[] { "t", "noise", "normal-uniform" })
        {
            await Start(
                    ["fit", Shell.Data("noise"), "--families", family, "--clusters", "2,3", "--out", family],
                    new() { ["DOTNET_EnableAVX512"] = "0" }
                )
                .SucceededAsync();
            (
                await Expected.FilesAsync(
                    Shell.Data("noise"),
                    new SearchRequest { Families = [family], Clusters = [2, 3] }
                )
            ).AssertIn(_folder[family]);
            Assert.Equal(
                File.ReadAllText(_folder[$"{family}/rows.csv"]),
                (await Start(["predict", family, Shell.Data("noise")]).SucceededAsync()).Output
            );
        }

        Assert.Equal(13, File.ReadLines(_folder["noise/rows.csv"]).Count(line => line.Split(',')[1] == "0"));
    }

    [Fact]
    public async Task A_classifier_is_chosen_by_cross_validation_and_predicts_in_the_labels_names()
    {
        var run = await Start(["fit", Shell.Data("iris"), "--labels", "species", "--criterion", "cv", "--out", "out"])
            .SucceededAsync();
        Assert.Contains("virginica", run.Output);
        (
            await Expected.FilesAsync(Shell.Data("iris"), new SearchRequest { Labels = "species", Criterion = "cv" })
        ).AssertIn(_folder["out"]);
        var header = string.Join(
            ',',
            File.ReadLines(Shell.Data("iris")).First().Split(',').Where(name => name.Contains("al"))
        );
        var said = await Start([
                "predict",
                "out",
                _folder.Write("new.csv", $"{header}\n5.0,3.4,1.5,0.2\n6.9,3.1,5.9,2.2\n"),
            ])
            .SucceededAsync();
        Assert.Matches("label.*\n.*setosa.*\n.*virginica", said.Output);
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("KILL", 137)]
    public async Task After_an_interruption_the_same_command_carries_on(string signal, int exitCode)
    {
        object[] command = ["fit", Shell.Data("gvhd-positive"), "--out", "out", "--threads", 1, "--clusters", "5-6"];

        // A shell starts background jobs with Ctrl-C ignored, which the program would inherit from the tests.
        using var first = new Child("env", ["--default-signal=INT", Shell.Program, .. command], _folder.Path);
        await Shell.UntilAsync(() => Task.FromResult(first.Errors.Contains("sharing")), "the search to be under way");
        await first.SignalAsync(signal);
        Assert.Equal(exitCode, (await first.EndedAsync()).ExitCode);
        Assert.False(File.Exists(_folder["out/result.json"]));

        Assert.Matches("[1-9][0-9,]* reused, [1-9][0-9,]* computed", (await Start(command).SucceededAsync()).Errors);
        (await Expected.FilesAsync(Shell.Data("gvhd-positive"), new SearchRequest { Clusters = [5, 6] })).AssertIn(
            _folder["out"]
        );
    }

    [Fact]
    public async Task A_rerun_takes_its_options_from_the_result_and_says_what_changed()
    {
        await Start([
                "fit",
                Shell.Data("iris"),
                "--clusters",
                "2-3",
                "--structures",
                "EEE",
                "--exclude",
                "sepal.width",
                "--seed",
                9,
                "--out",
                "first",
            ])
            .SucceededAsync();
        Assert.StartsWith("Nothing changed", (await Start(["rerun", "first", "--fresh"]).SucceededAsync()).Output);

        File.WriteAllLines(_folder["fewer.csv"], File.ReadLines(Shell.Data("iris")).Take(101));
        var changed = await Start(["rerun", "first/result.json", "--data", "fewer.csv", "--out", "second"])
            .SucceededAsync();
        Assert.Contains("Rows: 150 -> 100", changed.Output);
        Assert.Equal(
            ResultDocument.Load(_folder["first"]).Options.ToJson(),
            ResultDocument.Load(_folder["second"]).Options.ToJson()
        );
    }

    [Theory]
    [InlineData("format-1", "iris")]
    [InlineData("format-2", "faithful")]
    public async Task A_folder_of_each_format_can_be_run_again_and_a_damaged_store_is_named(string format, string table)
    {
        Directory.CreateDirectory(_folder["old"]);
        Array.ForEach(Directory.GetFiles(Check.Fixture(format)), file =>
            File.Copy(file, _folder[$"old/{Path.GetFileName(file)}"])
        );
        Assert.Matches(
            "Nothing changed|winner is still|No row changed cluster",
            (await Start(["rerun", "old", "--data", Shell.Data(table)]).SucceededAsync()).Output
        );

        _folder.Write("old/fits.db", new string('x', 5000));
        var run = await Start(["rerun", "old", "--data", Shell.Data(table)]).EndedAsync();
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("Delete that file", run.Errors);
    }

    [Fact]
    public async Task Truth_is_tabulated_and_users_text_cannot_steer_the_terminal()
    {
        var text = File.ReadAllText(Shell.Data("wine")).Replace("Barolo", "\u001b[2JBarolo");
        var run = await Start(
                [
                    "fit",
                    "-",
                    "--truth",
                    "cultivar",
                    "--families",
                    "contaminated",
                    "--structures",
                    "EEE",
                    "--clusters",
                    3,
                ],
                input: System.Text.Encoding.UTF8.GetBytes(text)
            )
            .SucceededAsync();
        Assert.Matches(@"\\u001b\[2JBarolo +0 +59 +0", run.Output);
        Assert.Matches(@"[01] rows? misallocated; adjusted Rand index (0\.98|1\.00)", run.Output);
        Assert.DoesNotContain('\u001b', run.Output + run.Errors);
    }

    [Theory]
    [InlineData(2, "no file 'absent.csv'", "fit absent.csv")]
    [InlineData(2, "Did you mean --clusters?", "fit --cluster 3 IRIS")]
    [InlineData(2, "--clusters takes", "fit IRIS --clusters 0-3")]
    [InlineData(2, "--clusters takes", "fit IRIS --clusters 101")]
    [InlineData(2, "no structure named 'XYZ'", "fit IRIS --structures XYZ")]
    [InlineData(2, "are for one column", "fit IRIS --structures V")]
    [InlineData(2, "Alpha is a share", "fit IRIS --alpha 1.5")]
    [InlineData(2, "--threads takes", "fit IRIS --threads none")]
    [InlineData(2, "no such column", "fit IRIS --truth kind")]
    [InlineData(2, "not among --clusters", "fit IRIS --start-from Species --clusters 2")]
    [InlineData(2, "cannot be written", "fit IRIS --out IRIS --exclude Species")]
    [InlineData(2, "needs a --server", "fit IRIS --detach")]
    [InlineData(2, "not a CnmGrid result", "predict IRIS IRIS")]
    [InlineData(2, "--database takes", "tenant list --database nonsense")]
    [InlineData(2, "not expected", "fitt")]
    [InlineData(1, "No model could be fitted", "fit IRIS --clusters 60 --exclude Species")]
    public async Task A_mistake_gets_one_message_and_its_exit_code(int exitCode, string message, string command)
    {
        var run = await Start([.. command.Replace("IRIS", Shell.Data("iris")).Split(' ')]).EndedAsync();
        Assert.Equal((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, Assert.Single(run.Errors.TrimEnd().Split('\n')));
    }

    [Fact]
    public async Task Help_has_examples_and_the_shell_completes_options_and_their_values()
    {
        Assert.Contains("Examples:\n  cnmgrid fit wine.csv", (await Start(["fit", "--help"]).SucceededAsync()).Output);
        Assert.Contains("and 150 flow.\n", (await Start(["predict", "--help"]).SucceededAsync()).Output);
        Assert.Matches(@"^\d+\.\d+\.\d+\n$", (await Start(["--version"]).SucceededAsync()).Output);
        async Task<string> CompleteAsync(string line) =>
            (
                await Shell.RunAsync(
                    "bash",
                    "-c",
                    $$"""
                    source <("$0" completion bash); COMP_LINE="$0 {{line}}"; COMP_POINT=${#COMP_LINE}; COMP_WORDS=($COMP_LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                    _cnmgrid; echo -n "${COMPREPLY[*]}"
                    """,
                    Shell.Program
                )
            ).Output;
        Assert.Equal(
            ["predict predictions", "--criterion", "thorough"],
            await Task.WhenAll(
                CompleteAsync("pre"),
                CompleteAsync("fit a.csv --cri"),
                CompleteAsync("fit a.csv --effort th")
            )
        );
    }

    [Fact]
    public async Task The_librarys_example_is_the_one_in_the_manual_and_runs()
    {
        Assert.Equal(
            File.ReadAllText(Path.Combine(Shell.Root, "examples/Library/Program.cs")),
            Check.CodeIn("docs/library.md", "csharp")[0]
        );
        var output = (await Shell.RunAsync(Check.Example("Library"), Shell.Data("faithful"))).Output;
        Assert.StartsWith("normal EEE, G = 3: BIC 2314.30\n", output);
        Assert.Contains("outlier: True", output);
    }

    private Child Start(object[] arguments, Dictionary<string, string> environment = null, byte[] input = null) =>
        new(Shell.Program, arguments, _folder.Path, environment, input);
}
