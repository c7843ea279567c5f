using System.Text;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Rows;
using CnmGrid.Tests.Reading;
using CsCheck;

namespace CnmGrid.Tests.Results;

public class ResultTests
{
    private static readonly SearchRequest Small = new() { Structures = ["EEE", "VVV"], Clusters = [1, 2, 3] };

    [Fact]
    public void A_result_of_format_1_still_loads_and_predicts_its_own_rows()
    {
        var result = ResultDocument.Load(Check.Fixture("format-1"));
        Assert.Equal((1, 150, "Species"), (result.FormatVersion, result.Data.Rows, result.Truth.Column));
        Assert.Equal(
            File.ReadAllText(Check.Fixture("format-1/rows.csv")),
            Predict(result, File.ReadAllText(Shell.Data("iris")))
        );
    }

    [Fact]
    public void A_result_of_format_2_still_loads_and_predicts_its_own_rows()
    {
        var result = ResultDocument.Load(Check.Fixture("format-2"));
        Assert.Equal((2, "log"), (result.FormatVersion, result.Analysis.Transform));
        Assert.Equal(
            File.ReadAllText(Check.Fixture("format-2/rows.csv")),
            Predict(result, File.ReadAllText(Shell.Data("faithful")))
        );
    }

    [Fact]
    public void A_result_of_format_3_still_loads_and_predicts_its_own_rows()
    {
        var result = ResultDocument.Load(Check.Fixture("format-3"));
        Assert.Equal((3, ColumnKind.Angle), (result.FormatVersion, result.Data.Modelled[^1].Kind));
        Assert.Equal(
            File.ReadAllText(Check.Fixture("format-3/rows.csv")),
            Predict(result, File.ReadAllText(Shell.Data("members")))
        );
    }

    [Theory]
    [InlineData("{\"formatVersion\": 4}", "later CnmGrid")]
    [InlineData("{\"formatVersion\": 1}", "not a CnmGrid result")]
    [InlineData("[1]", "not a CnmGrid result")]
    [InlineData("a,b", "not a CnmGrid result")]
    public void Anything_else_is_refused(string json, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() => ResultJson.Read(new MemoryStream(Encoding.UTF8.GetBytes(json)), "x"))
                .Message
        );

    [Fact]
    public void Prediction_matches_columns_by_name_and_keeps_the_line_of_an_incomplete_row()
    {
        var result = ResultDocument.Load(Check.Fixture("format-1"));
        const string Rows = "petal.width;tag;Sepal.Width;Petal.Length;Sepal.Length\n0,2;a;3,5;1,4;5,1\n;b;3;1;5\n";
        var lines = Predict(result with { Data = result.Data with { RowsLeftOut = 1 } }, Rows).Split('\n');
        Assert.Equal(File.ReadLines(Check.Fixture("format-1/rows.csv")).ElementAt(1).Replace("setosa", "a"), lines[1]);
        Assert.Equal("2,,,,,,,b", lines[2]);

        // Only a search that left incomplete rows out does the same here.
        Assert.Matches($"^2,{lines[1].Split(',')[1]},.*,0\\.\\d+,b$", Predict(result, Rows).Split('\n')[2]);
        Assert.Contains(
            "'Sepal.Width'",
            Assert.Throws<InputException>(() => Predict(result, "Sepal.Length\n5\n")).Message
        );
    }

    [Fact]
    public async Task Users_text_cannot_become_a_formula_or_shadow_a_result_column()
    {
        using var folder = new Folder();
        var lines = Encoding
            .UTF8.GetString((await Expected.FilesAsync(folder.Write("h.csv", Expected.Hostile), Small))["rows.csv"])
            .Split('\n');
        Assert.Equal("row,cluster,probability,good_probability,outlier,log_density,distance,input_cluster", lines[0]);
        Assert.EndsWith(",'@SUM(A1)", lines[1]);
        Assert.Contains(",true,", lines[3]);
    }

    [Fact]
    public void A_sample_is_seeded_and_has_the_models_moments()
    {
        var result = ResultDocument.Load(Check.Fixture("format-1"));
        byte[] Draw(long seed)
        {
            var output = new MemoryStream();
            SavedModelRows.Sample(result, 20_000, seed, output, default);
            return output.ToArray();
        }

        Assert.Equal(Draw(1), Draw(1));
        Assert.NotEqual(Draw(1), Draw(2));
        var drawn = TestFiles.Read(Draw(1));
        Assert.Equal(result.Data.Columns, drawn.Data.Columns);
        Assert.Equal(
            result.Best.Components.Sum(c => c.Weight * c.Mean[2]),
            drawn.Values().Average(row => row[2]),
            0.04
        );
    }

    [Fact]
    public void Misallocations_are_the_fewest_over_every_pairing_and_the_Rand_index_counts_pairs() =>
        Check.ForAll(
            Gen.Select(Gen.Int[1, 5], Gen.Int[1, 5])
                .SelectMany(size => Gen.Int[0, 6].Array[size.Item1].Array[size.Item2]),
            300,
            table =>
            {
                int Best(int row, int used) =>
                    row == table.Length
                        ? 0
                        : table[row]
                            .Select((count, g) => (used >> g & 1) == 1 ? 0 : count + Best(row + 1, used | (1 << g)))
                            .Append(Best(row + 1, used))
                            .Max();
                var rows = table
                    .SelectMany(
                        (counts, label) => counts.SelectMany((count, g) => Enumerable.Repeat((label, g), count))
                    )
                    .ToList();
                var pairs = rows.SelectMany(
                        (a, i) => rows.Take(i).Select(b => (Class: a.label == b.label, Cluster: a.g == b.g))
                    )
                    .ToList();
                double Count(bool sameClass, bool sameCluster) => pairs.Count(pair => pair == (sameClass, sameCluster));
                double a = Count(true, true);
                double b = Count(true, false);
                double c = Count(false, true);
                double d = Count(false, false);
                double room = ((a + b) * (b + d)) + ((a + c) * (c + d));

                var agreement = Agreement.Of("truth", [], table);
                Assert.Equal(rows.Count - Best(0, 0), agreement.Misallocated);
                Check.Close(room == 0 ? 1 : 2 * ((a * d) - (b * c)) / room, agreement.AdjustedRandIndex);
            }
        );

    [Fact]
    public void A_folder_keeps_its_old_files_until_all_the_new_ones_are_whole()
    {
        using var folder = new Folder();
        folder.Write("rows.csv", "old");
        using (var abandoned = new ResultFolder(folder.Path))
        {
            abandoned.Create("rows.csv").Write("new"u8);
        }

        Assert.Equal(["old"], Directory.GetFiles(folder.Path).Select(File.ReadAllText));
    }

    [Fact]
    public async Task The_command_in_the_report_quotes_users_text_for_the_shell()
    {
        var command = CommandText.For(
            new SearchRequest
            {
                Columns = ["a b", "$(x)'"],
                Seed = -4,
                Standardize = true,
                Clusters = [2, 3, 4],
            },
            "-my file.csv"
        );
        var words = (await Shell.RunAsync("sh", "-c", $"printf '%s\\n' {command}")).Output.TrimEnd().Split('\n');
        Assert.Equal(
            [
                "cnmgrid",
                "fit",
                "./-my file.csv",
                "--columns",
                "a b,$(x)'",
                "--clusters",
                "2-4",
                "--seed=-4",
                "--standardize",
            ],
            words
        );
    }

    private static string Predict(ResultDocument result, string text)
    {
        var output = new MemoryStream();
        SavedModelRows.Predict(
            result,
            baseline: null,
            TestFiles.File(Encoding.UTF8.GetBytes(text)),
            new SearchRequest(),
            new LocalPasses(() => output),
            default
        );
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
