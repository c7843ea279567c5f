using System.Text;
using CnmGrid.Mixtures.Saving;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Rows;
using CnmGrid.Tests.Reading;

namespace CnmGrid.Tests.Results;

public sealed class DriftTests : IDisposable
{
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_baseline_of_format_1_opens()
    {
        var later = File.ReadLines(Shell.Data("faithful")).Select((line, i) => i == 0 ? line : $"{line}0");
        async Task<string> WarningsAsync(string file) =>
            (await Shell.RunAsync(Shell.Program, "predict", Check.Fixture("baseline-1"), file)).Errors;

        Assert.DoesNotContain("'waiting'", await WarningsAsync(Shell.Data("faithful")));
        Assert.Contains("'waiting'", await WarningsAsync(_folder.Write("later.csv", string.Join('\n', later))));
    }

    [Fact]
    public async Task False_alarms_keep_to_their_rate_and_only_a_change_that_matters_counts()
    {
        const int Trials = 300;
        var searched = Simulated.Clean(400, 3, seed: 1);
        var result = ResultDocument.Create(
            DataEntry.Of(searched.Data),
            new SearchRequest(),
            await MixtureSearch.RunAsync(searched.Data, Analysis.Analysed.Quick)
        );
        Drift Compare(Simulated fitted, Simulated fresh)
        {
            var text = string.Join('\n', fresh.Rows.Select(row => string.Join(',', row)).Prepend("x1,x2,x3"));
            return SavedModelRows
                .Compare(
                    result,
                    Baseline.Of(result, fitted.Data),
                    TestFiles.File(Encoding.UTF8.GetBytes(text)),
                    new(),
                    default
                )
                .Drift;
        }

        Simulated Moved(int rows, double by) =>
            Simulated.Clean(rows, 3, seed: 5).Mapped((value, j) => j == 2 ? value + by : value);
        var alarms = Enumerable
            .Range(0, Trials)
            .Count(t => Compare(Simulated.Clean(200, 3, 1000 + t), Simulated.Clean(40 + t, 3, 2000 + t)).Drifted);
        var large = Simulated.Clean(20_000, 3, seed: 9);

        Assert.InRange(alarms, 0, 2 * Drift.FalseAlarms * Trials);
        Assert.False(Compare(large, Moved(40_000, by: 0.1)).Drifted);
        Assert.Equal(
            ["x3"],
            Compare(large, Moved(400, by: 0.6))
                .Columns.TakeWhile(column => column.Drifted)
                .Select(column => column.Name)
        );
    }

    [Fact]
    public async Task The_command_names_gaps_and_new_levels_and_predict_warns()
    {
        string Table(string name, long seed, Func<int, double[], string> line) =>
            _folder.Write(
                name,
                string.Join(
                    '\n',
                    Simulated.Clean(300, 2, seed).Rows.Select((row, i) => line(i, row)).Prepend("a,b,plan")
                )
            );
        static string Usual(int i, double[] row) => $"{row[0]:F3},{row[1]:F3},{(i % 3 == 0 ? "gold" : "basic")}";
        var odd = Table("odd.csv", 3, (i, row) =>
            $"{row[0]:F3},{(i % 4 == 0 ? "" : $"{row[1]:F3}")},{(i % 5 == 0 ? "<b>new" : i % 3 == 0 ? "gold" : "basic")}"
        );
        await _folder.RunAsync(["analyze", Table("old.csv", 1, Usual), "--categories", "all", "--effort", "quick"]);
        var told = (await _folder.RunAsync(["drift", "old.cnmgrid", odd, "--report", "drift.html"])).Output;

        Assert.Contains("25% of the rows lack 'b', against 0% before", told);
        Assert.Contains("20% of the rows have a new level of 'plan'", told);
        Assert.DoesNotContain("<b>new", File.ReadAllText(_folder["drift.html"]));
        Assert.Contains("have drifted", (await _folder.RunAsync(["predict", "old.cnmgrid", odd])).Errors);
        Assert.Empty((await _folder.RunAsync(["predict", "old.cnmgrid", Table("same.csv", 2, Usual)])).Errors);
        File.Delete(_folder["old.cnmgrid/baseline.json"]);
        Assert.Contains("are like those", (await _folder.RunAsync(["drift", "old.cnmgrid", "same.csv"])).Output);
    }
}
