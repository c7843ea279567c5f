using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Rows;

namespace CnmGrid.Tests.Reading;

/// <summary>What people's cells hold beside plain numbers, and the shapes that their tables take.</summary>
public sealed class ContentTests : IDisposable
{
    private static readonly SearchRequest Analysis = new SearchRequest().With("preset", "analyze");
    private readonly Folder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("12.5 kg|3kg|-7.25 kg|1,200.5 kg", "12.5 3 -7.25 1200.5")]
    [InlineData("12,5 kg|3 kg|7,25 kg", "12.5 3 7.25")]
    [InlineData("1.5 kg|1100 g|2 KG|3 kg", "1.5 1.1 2 3")]
    [InlineData("1 visit|12 visits|7 visits|4", "1 12 7 4")]
    [InlineData("21.5 °C|19°C|-3.5 °C", "21.5 19 -3.5")]
    [InlineData("5'6\"|6 ft|5 ft 3 in|4 ft", "5.5 6 5.25 4")]
    [InlineData("1:02:03|45:10|0:00:07|26:00:00", "3723 2710 7 93600")]
    [InlineData("1h 30m|45m|2h5m10s|PT1M30S", "5400 2700 7510 90")]
    [InlineData("1 days 00:00:30|0 days 01:00:00|0 days 00:00:05.5", "86430 3600 5.5")]
    [InlineData("41|67+|~20|about 33|90 or older", "41 67 20 33 90")]
    [InlineData("4.5|7.25-|1.5-|3", "4.5 -7.25 -1.5 3")]
    [InlineData("950|1.2k|3M|$4.5k", "950 1200 3000000 4500")]
    public void A_quantity_is_read_as_its_number(string cells, string expected)
    {
        var lines = cells.Split('|').Select((cell, i) => $"{i * i * i}.5\t{cell}\t{(i * 7 % 5) + i}.25");
        var input = TestFiles.Read(
            string.Join('\n', lines.Prepend("a\tb\tc")),
            new SearchRequest { Columns = ["a,b"] }.With("headerLine", 1)
        );

        Assert.Equal(
            expected.Split().Select(number => double.Parse(number, null)),
            input.Values().Select(row => row[1])
        );
    }

    [Theory]
    [InlineData("3A|3B|4A|4C")]
    [InlineData("1st|2nd|3rd|4th")]
    [InlineData("18-24|25-34|35-64|65+")]
    [InlineData("2 kg|3 km|4 kg|5 h")]
    public void Other_words_with_digits_stay_levels(string cells)
    {
        var input = TestFiles.Read(Table("d", i => cells.Split('|')[i % 4]), Analysis);

        Assert.Null(input.Schema.Columns[^1].Unit);
    }

    [Fact]
    public async Task The_report_names_a_row_by_its_id_and_a_column_called_cluster_has_one_heading()
    {
        var file = _folder.Write(
            "t.csv",
            Table("cluster,customer_id", i => $"g{i % 2},{7000 + (3 * i)}") + "\n90,90,g0,9999"
        );
        await Shell.RunAsync(Shell.Program, "fit", file, "--clusters", 1, "--out", _folder["all"]);
        await Shell.RunAsync(Shell.Program, "fit", file, "--clusters", 1, "--by", "cluster", "--out", _folder["by"]);

        Assert.Contains("Row 201 (9999)", File.ReadAllText(_folder["all/report.html"]));
        Assert.All((string[])["by/rows.csv", "by/groups.csv"], name =>
            Assert.Contains("input_cluster", File.ReadLines(_folder[name]).First().Split(','))
        );
    }

    [Fact]
    public void Fit_leaves_a_column_of_quantities_out_and_never_takes_a_typo_for_a_unit()
    {
        Assert.Equal(["a", "b"], TestFiles.Read(Table("d", i => $"{i * i % 97}.5 kg")).Data.Columns);
        Assert.Equal(["a", "b", "d"], TestFiles.Read(Table("d", i => $"{i * i % 97}.5 kg"), Analysis).Data.Columns);
        Assert.Contains("'1O' is not", TestFiles.Refusal(Table("d", i => i == 9 ? "1O" : $"{i * i % 97}.5")));
    }

    [Fact]
    public async Task New_rows_are_converted_to_the_fitted_unit_and_a_constant_that_moves_is_an_outlier()
    {
        var fitted = _folder.Write(
            "t.csv",
            Table("d,price,year", i => $"{i * i % 97}.5 kg,{(i == 17 ? 9990 : 9.99)},2026")
        );
        await Shell.RunAsync(Shell.Program, "analyze", fitted, "--effort", "quick", "--out", _folder["out"]);
        var result = ResultDocument.Load(_folder["out"]);
        var scorer = new Scorer(result);
        ScoredRow Score(string cells) =>
            scorer
                .Score(
                    System.Text.Json.JsonSerializer.Deserialize<RowsToScore>(
                        $$"""{"rows": [{"a": 0.8415, "b": -0.99, {{cells}} }]}""",
                        DocumentJson.WithRequests
                    )
                )
                .Rows[0];

        Assert.Equal(
            ["18"],
            File.ReadLines(_folder["out/rows.csv"])
                .Select(line => line.Split(','))
                .Where(cells => cells[3] == "true")
                .Select(cells => cells[0])
        );
        Assert.Equal(1, result.Outliers);
        Assert.Contains(
            "Nothing changed",
            (await Shell.RunAsync(Shell.Program, "rerun", _folder["out"], "--out", _folder["again"])).Output
        );
        Assert.Contains("price is 9990, against 9.99", File.ReadAllText(_folder["out/report.html"]));
        Assert.Equal(Score("\"d\": 1.5").LogDensity, Score("\"d\": \"1500 g\"").LogDensity);
        Assert.False(Score("\"d\": 1.5, \"price\": 9.99, \"year\": 2027").Outlier);
        Assert.True(Score("\"d\": 1.5, \"price\": 5").Outlier);
    }

    [Theory]
    [InlineData("Height of the plant,Width of a leaf\nfloat,float")]
    [InlineData("numeric,numeric\nHeight of the plant,Width of a leaf\ncm,mm")]
    [InlineData("continuous,continuous\n,class")]
    public void The_names_are_above_any_descriptions_and_types(string rows) =>
        Assert.Equal(["a", "b"], TestFiles.Read(Table("", _ => "").Replace("a,b,\n", $"a,b\n{rows}\n")).Data.Columns);

    [Theory]
    [InlineData("remark", "12|see note|7.5", "")]
    [InlineData(",,", ",Mean,23.5|,Count,200|,Top,4", ",,")]
    public void A_few_cells_beside_the_table_cost_it_nothing(string names, string first, string rest)
    {
        var input = TestFiles.Read(Table(names, i => first.Split('|').ElementAtOrDefault(i) ?? rest));

        Assert.Equal((2, 200), (input.Data.Columns.Count, input.Data.Rows));
    }

    [Fact]
    public void A_summary_beyond_the_last_column_is_passed_over() =>
        Assert.Contains(
            "at the side",
            TestFiles.Read(Table("c", i => $"{i * i % 97}.5{(i < 2 ? ",,Mean,4" : "")}")).Said()
        );

    [Fact]
    public void Padded_counts_are_measurements() =>
        Assert.Contains(
            "d",
            TestFiles.Read(Table("d", i => $"{(i % 50 == 7 ? 9000 + i : i * i % 23):0000}")).Data.Columns
        );

    [Fact]
    public void A_tar_archive_is_named()
    {
        var archive = new MemoryStream();
        _folder.Write("t.csv", Table("c", _ => "1"));
        System.Formats.Tar.TarFile.CreateFromDirectory(_folder.Path, archive, includeBaseDirectory: false);

        Assert.Contains(
            "tar archive",
            Assert.Throws<InputException>(() => TestFiles.Read(TestFiles.Gzip(archive.ToArray()))).Message
        );
    }

    [Theory]
    [InlineData("```json\n")]
    [InlineData("# exported today\n\n")]
    [InlineData("// rows\n[")]
    public void JSON_under_other_lines_is_named_as_that(string above) =>
        Assert.Contains(
            "JSON under a comment",
            Assert.Throws<InputException>(() => TestFiles.Read(above + """{"x": 1, "y": 2}""")).Message
        );

    [Theory]
    [InlineData("order_id", 0)]
    [InlineData("row", 100)]
    public void Equal_rows_are_copies_only_without_ids_of_their_own(string name, int copies)
    {
        var lines = Enumerable.Range(0, 200).Select(i => $"{i + 1},{Math.Sin(i % 100):F4},{Math.Cos(i % 100 * 3):F4}");

        Assert.Equal(
            copies,
            TestFiles.Read(string.Join('\n', lines.Prepend($"{name},a,b")), Analysis).Data.Ties.RepeatedRows
        );
    }

    [Fact]
    public void A_long_table_is_named_and_pivoted()
    {
        var wide = TestFiles.Read(Table("", _ => "")).Values();
        var lines = wide.SelectMany((row, i) => (string[])[$"s{i},north,a,{row[0]}", $"s{i},north,b,{row[1]}"]);
        var text = string.Join('\n', lines.Prepend("who,site,what,value"));
        var pivot = new SearchRequest().With("pivot", (string[])["who,what,value"]);

        Assert.Contains("--pivot who,what,value", TestFiles.Read(text).Said());
        Assert.Equal(wide, TestFiles.Read(text, pivot).Values());
        Assert.Equal(["who", "site", "a", "b"], TestFiles.Read(text, pivot).Table.Names);
        Assert.Contains("Line 402 gives 'a' of 's0' again", TestFiles.Refusal($"{text}\ns0,north,a,1", pivot));
    }

    private static string Table(string names, Func<int, string> cells) =>
        string.Join(
            '\n',
            Enumerable
                .Range(0, 200)
                .Select(i => $"{Math.Sin(i * i):F4},{Math.Cos(3.0 * i * i):F4},{cells(i)}")
                .Prepend($"a,b,{names}")
        );
}
