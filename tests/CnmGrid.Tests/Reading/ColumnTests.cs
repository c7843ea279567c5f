namespace CnmGrid.Tests.Reading;

public class ColumnTests
{
    private static readonly string[] Faithful = File.ReadAllLines(Shell.Data("faithful"));

    public static TheoryData<string, string> NotMeasurements =>
        new()
        {
            { "batch", "constant" },
            { "total", "an exact combination of 'eruptions' and 'waiting'" },
            { "fahrenheit", "an exact combination of 'waiting'" },
            { "record", "row numbers" },
            { "shuffled", "row numbers" },
            { "sample_id", "row numbers" },
            { "sex", "a code with two values" },
            { "day", "dates" },
            { "stamp", "dates" },
            { "note", "text" },
            { "blank", "empty" },
        };

    [Theory]
    [MemberData(nameof(NotMeasurements))]
    public void A_column_that_is_no_measurement_is_left_out_and_named(string name, string role)
    {
        var input = TestFiles.Read(With(name));
        Assert.Equal(["eruptions", "waiting"], input.Data.Columns);
        Assert.Equal($"Left out '{name}': {role}.", input.Said());
    }

    [Fact]
    public void Naming_columns_overrides_the_guesses_where_a_fit_is_possible()
    {
        Assert.Equal(
            ["sex", "waiting"],
            TestFiles.Read(With("sex"), new() { Columns = ["SEX, Waiting"] }).Data.Columns
        );
        Assert.Equal(["eruptions"], TestFiles.Read(With("note"), new() { Exclude = ["WAITING"] }).Data.Columns);
        Assert.Contains(
            "only diagonal structures",
            TestFiles.Read(With("total"), new() { Columns = ["eruptions,waiting", "total"] }).Said()
        );
        Assert.Contains("same value", TestFiles.Refusal(With("batch"), new() { Columns = ["batch,waiting"] }));
        Assert.Contains("only numbers", TestFiles.Refusal(With("note"), new() { Columns = ["note"] }));
        Assert.Contains(
            "'eruptions', 'waiting' and 'note'",
            TestFiles.Refusal(With("note"), new() { Columns = ["wait"] })
        );
        Assert.Equal(
            ["c", "a, mm"],
            TestFiles.Read("\"a, mm\",b,c\n1,2,3\n5,3,1\n2,2.5,9\n", new() { Columns = ["c,a, mm"] }).Data.Columns
        );
    }

    [Fact]
    public void Few_whole_numbers_are_kept_with_a_warning()
    {
        var input = TestFiles.Read(With("grade"));
        Assert.Equal(3, input.Data.Columns.Count);
        Assert.Contains("few different whole numbers in 'grade'", input.Said());
    }

    [Fact]
    public void A_gross_outlier_in_every_column_does_not_pass_for_a_combination() =>
        Assert.Equal(
            2,
            TestFiles.Read(string.Join('\n', [.. Faithful, "999999999999,999999999999"])).Data.Columns.Count
        );

    [Theory]
    [InlineData("")]
    [InlineData("NA")]
    [InlineData("nan")]
    [InlineData("N/A")]
    [InlineData("NULL")]
    [InlineData("#N/A")]
    [InlineData(" ? ")]
    public void A_row_with_a_missing_value_is_left_out_and_counted(string mark)
    {
        var input = TestFiles.Read(string.Join('\n', Faithful.Select((line, i) => i is 3 or 9 ? $"{mark},60" : line)));
        Assert.Equal((270, 272), (input.Data.Rows, input.RowsInFile));
        Assert.Equal(
            "Left out 2 rows of 272 for missing values (lines 4 and 10), in 'eruptions' (2). "
                + "--missing model would keep them.",
            input.Said()
        );
    }

    [Fact]
    public void Label_columns_are_never_modelled()
    {
        var input = TestFiles.Read(With("grade"), new() { StartFrom = "grade" });
        Assert.Equal((2, 3), (input.Data.Columns.Count, input.Data.Partition.Max()));
        Assert.Equal(4, TestFiles.Read(With("grade"), new() { Truth = "grade" }).Truth.Classes.Count);
        Assert.Contains("Line 2", TestFiles.Refusal(With("blank"), new() { StartFrom = "blank" }));
    }

    private static string With(string name) =>
        string.Join(
            '\n',
            Faithful.Select(
                (line, i) =>
                {
                    var row = i == 0 ? [] : Array.ConvertAll(line.Split(','), double.Parse);
                    return line
                        + ","
                        + (
                            i == 0
                                ? name
                                : name switch
                                {
                                    "batch" => "7",
                                    "total" => $"{row[0] + row[1]:F3}",
                                    "fahrenheit" => $"{32 + (1.8 * row[1])}",
                                    "record" => $"{i}",
                                    "shuffled" => $"{i * 5 % 272}",
                                    "sample_id" => $"{1000 + (i * i)}",
                                    "sex" => $"{i % 2}",
                                    "grade" => $"{i % 4}",
                                    "day" => $"{DateTime.UnixEpoch.AddDays(i):dd/MM/yyyy}",
                                    "stamp" => $"{DateTime.UnixEpoch.AddDays(3 * i):yyyyMMdd}",
                                    "note" => $"visit {i}",
                                    _ => "",
                                }
                        );
                }
            )
        );
}
