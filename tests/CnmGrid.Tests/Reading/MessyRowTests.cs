using System.Text;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Rows;

namespace CnmGrid.Tests.Reading;

public class MessyRowTests
{
    [Theory]
    [InlineData("#NULL!")]
    [InlineData("#DIV/0!")]
    [InlineData("#WERT!")]
    [InlineData(".a")]
    [InlineData(".Z")]
    public void An_error_of_a_spreadsheet_or_a_kind_of_missing_value_is_missing(string mark)
    {
        var input = TestFiles.Read($"a,b\n{mark},4\n1,5\n2,{mark}\n4,7\n9,2\n");
        Assert.Equal((3, 5), (input.Data.Rows, input.RowsInFile));
    }

    [Theory]
    [InlineData("-999,refused", "1 2 99 7")]
    [InlineData("-999,REFUSED,a=99", "1 2 7")]
    [InlineData("-999,refused,b=99", "1 99 7")]
    public void Further_values_are_missing_in_every_column_or_in_one(string marks, string kept)
    {
        var input = TestFiles.Read(
            "a;b\nrefused;refused\n1;5,5\n2;99\n-999,0;7\n99;2\n3;-999\n7;1\n",
            new() { Na = [marks] }
        );
        Assert.Equal(kept, string.Join(' ', input.Values().Select(row => row[0])));
    }

    [Fact]
    public async Task Predict_takes_the_searchs_marks_as_missing_and_carries_other_columns_as_they_are_written()
    {
        var result = await FitAsync("a,b\n1,5\n2,3\n4,7\n9,2\n5,5\n", new() { Na = ["-999"] });
        Assert.Matches(@"imputed_b,note\n1,1,.*,4\.4,-999\n$", Predict(result, "a,b,note\n4.2,-999,-999\n"));
        Assert.DoesNotContain(
            "--exclude",
            Assert.Throws<InputException>(() => Predict(result, "a,b\n1,2\n3,oops\n4,5\n")).Message
        );
    }

    [Theory]
    [InlineData("a,b\n4.2,\n")]
    [InlineData("a,b\n,4.2")]
    [InlineData("a;b;c\n4,2;;\n")]
    public async Task One_row_with_a_blank_is_scored(string text) =>
        Assert.Contains("\n1,1,", Predict(await FitAsync("a,b\n1,5\n2,3\n4,7\n9,2\n5,5\n", new()), text));

    [Fact]
    public async Task A_row_of_empty_fields_keeps_its_line_but_below_the_table()
    {
        const string Text = "a,b\n,\n1,5\n2,3\n,\n,\n\n4,7\n9,2\n5,5\n,\nSource: the lab,\n,\n";
        var lines = Predict(await FitAsync(Text, new()), Text).TrimEnd().Split('\n')[1..];
        Assert.Equal(["", "1", "1", "", "", "1", "1", "1"], lines.Select(line => line.Split(',')[1]));
    }

    [Fact]
    public void Names_under_merged_cells_are_joined()
    {
        Assert.Equal(
            ["Size a", "Size b", "c"],
            TestFiles
                .Read(File.ReadAllBytes(Path.Combine(Shell.Root, "tests/data/messy/merged-header.xlsx")))
                .Data.Columns
        );
        Assert.Equal(
            ["Age", "Before mean", "Before top", "After mean", "After top"],
            TestFiles
                .Read(
                    "A "
                        + "title\nAge,Before,,After,\n,mean,top,mean,top\n1.5,2,7,4,1\n3,4.5,1,9,3\n5,1,1.5,2,8\n7,3,0,5,5.5\n"
                )
                .Data.Columns
        );
    }

    [Fact]
    public void A_few_detection_limits_are_read_as_their_numbers_and_a_column_of_them_is_left_out()
    {
        var input = TestFiles.Read("a,b,c\n<0.5,<1,<10\n2,3,<10\n4,> 70,12\n9,2,<10\n<0.5,<1,<10\n7,4,<10\n");
        Assert.Equal(
            [
                [0.5, 1],
                [2, 3],
                [4, 70],
                [9, 2],
                [0.5, 1],
                [7, 4],
            ],
            input.Values()
        );
        Assert.Contains("Left out 'c': mostly detection limits such as '<10'", input.Said());
        Assert.Contains("Column 'a' has 2 detection limits such as '<0.5'", input.Said());
    }

    [Fact]
    public void A_column_that_costs_many_rows_is_named() =>
        Assert.Contains(
            "Column 'c' alone costs 3 rows. Leave it out with --exclude",
            TestFiles.Read("a,b,c\n1,5,\n2,3,1\n4,7,\n9,2,5\n5,5,\n3,1,4\n8,8,9\n").Said()
        );

    private static async Task<ResultDocument> FitAsync(string text, SearchRequest request)
    {
        using var input = TestFiles.Read(text, request);
        return ResultDocument.Create(
            input,
            request,
            await MixtureSearch.FitAsync(input.Data, new Cell(Family.Normal, Structure.VVI, 1))
        );
    }

    private static string Predict(ResultDocument result, string text)
    {
        var output = new MemoryStream();
        SavedModelRows.Predict(
            result,
            baseline: null,
            TestFiles.File(Encoding.UTF8.GetBytes(text)),
            new SearchRequest().With("missing", "model"),
            new LocalPasses(() => output),
            default
        );
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
