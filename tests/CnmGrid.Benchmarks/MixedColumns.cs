using System.Text;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Benchmarks;

/// <summary>Analyze on simulated tables with columns of every kind.</summary>
internal static class MixedColumns
{
    /// <summary>The rules were chosen on seeds below 10.</summary>
    private static readonly long[] Seeds = [101, 102, 103];

    /// <summary>Each kind of table, with the defaults and with release 2's choice of columns.</summary>
    public static async Task AnswersAsync()
    {
        var usual = SearchRequest.For(Preset.Analyze);
        var scores = new List<(double Ours, double Numeric)>();
        foreach (var (kind, draw) in MixedTable.Kinds)
        {
            var (ours, numeric) = (0.0, 0.0);
            foreach (var table in Seeds.Select(draw))
            {
                ours += await ScoreAsync(table, usual) / Seeds.Length;
                numeric += await ScoreAsync(table, usual.With("categories", "none")) / Seeds.Length;
            }

            scores.Add((ours, numeric));
            Console.WriteLine($"{kind}: {ours:F2}; with --categories none {numeric:F2}");
        }

        Console.WriteLine(
            $"Mean of {scores.Count} kinds: {scores.Average(score => score.Ours):F2}; "
                + $"{scores.Average(score => score.Numeric):F2}"
        );
    }

    /// <summary>Five measurements and fifteen categories beside twenty measurements, as whole processes.</summary>
    public static async Task SpeedAsync()
    {
        using var folder = new Folder();
        Func<Task> Search(int rows, int numbers)
        {
            var table = MixedTable.Of(5, rows / 5, seed: 1, (g, random) =>
                [
                    .. MixedTable.Many("m", numbers, j => MixedTable.Normal(random, j % 5 == g ? 3 : 0)),
                    .. MixedTable.Many("c", 20 - numbers, j => MixedTable.Level(random, (g + j) % 5, 5, 0.4)),
                ]
            );
            var file = table.Write(folder[$"{rows}-{numbers}.csv"]);
            return () =>
                new Child(Shell.Program, ["analyze", file, "--fresh", "--out", folder["out"]]).SucceededAsync(3600);
        }

        var times = await Measure.SideBySideAsync(3, Search(100_000, 20), Search(100_000, 5), Search(400_000, 5));
        Console.WriteLine(
            $"100,000 rows: 20 measurements {times[0]:F1} s; "
                + $"5 and 15 categories {times[1]:F1} s, {times[1] / times[0]:F2}x"
        );
        Console.WriteLine($"400,000 rows of those: {times[2]:F1} s, {times[2] / times[1]:F2}x");
    }

    /// <summary>The adjusted Rand index. A refusal scores 0.</summary>
    private static async Task<double> ScoreAsync(MixedTable table, SearchRequest request)
    {
        using var file = new InputFile("table.csv", () => new MemoryStream(Encoding.UTF8.GetBytes(table.Text)));
        try
        {
            using var input = TableInput.Read(file, request, admit: null, default);
            var result = await MixtureSearch.RunAsync(input.Data, request.ToOptions(input.Data));
            return table.ScoreOf(result.Clustering!.Predictions(input.Data, default).Select(row => row.Cluster));
        }
        catch (InputException)
        {
            return 0;
        }
    }
}
