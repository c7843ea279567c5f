using System.Text;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Rows;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Tests.Reading;

public class NewRowsTests
{
    private const int Rows = 70_000;

    [Theory]
    [InlineData("plain;3;4", "kept")]
    [InlineData(";3;4", "kept")]
    [InlineData("fraction;3.25;<4", "kept")]
    [InlineData("gap;;4", "dropped, scored")]
    [InlineData("comma;3,25;4", "dropped, scored")]
    [InlineData("# a comment", "dropped, scored")]
    [InlineData("\"two\nlines\";3;4", "dropped, scored")]
    [InlineData("caf\u00e9;3;4", "kept")]
    public async Task A_file_is_parsed_once_unless_its_middle_is_unlike_its_ends(string middle, string passes)
    {
        var (result, bytes) = (await FitAsync(), File(line => line == Rows / 2 ? middle : null));
        var (whole, sharded) = (Predict(result, bytes, length: 0), Predict(result, bytes, bytes.Length));

        Assert.Equal(("surveyed, scored", passes), (whole.Passes, sharded.Passes));
        Assert.True(whole.Lines == sharded.Lines);
        Assert.Equal(whole.Warnings, sharded.Warnings);
    }

    [Theory]
    [InlineData("# a comment")]
    [InlineData("unclear;3,250;4")]
    public async Task Where_the_ends_allow_no_guess_the_survey_comes_first(string early)
    {
        var bytes = File(line =>
            line switch
            {
                100 => early,
                Rows / 2 => "clear;3,5;4",
                _ => null,
            }
        );
        var result = await FitAsync();
        var sharded = Predict(result, bytes, bytes.Length);

        Assert.Equal("surveyed, scored", sharded.Passes);
        Assert.True(Predict(result, bytes, length: 0).Lines == sharded.Lines);
    }

    [Theory]
    [InlineData("word;many;4", "plain;1;2", "Line 35002, column 'a'")]
    [InlineData("long;1;2;3", "longer;1;2;3;4", "Line 35002 has 4 fields")]
    public async Task The_first_fault_is_told_and_no_line_is_written(string middle, string late, string message)
    {
        var bytes = File(line =>
            line switch
            {
                Rows / 2 => middle,
                Rows - 100 => late,
                _ => null,
            }
        );
        var (result, output) = (await FitAsync(), new MemoryStream());

        var refusal = Assert.Throws<InputException>(() => Predict(result, bytes, bytes.Length, output));
        Assert.StartsWith(message, refusal.Message);
        Assert.Equal(0, output.Length);
    }

    private static byte[] File(Func<int, string> odd) =>
        Encoding.Latin1.GetBytes(
            "name;a;b\n"
                + string.Concat(
                    Enumerable.Range(0, Rows).Select(i => (odd(i) ?? $"customer {i};{i % 17};{i % 29}") + "\n")
                )
        );

    private static async Task<ResultDocument> FitAsync()
    {
        using var input = TestFiles.Read("a,b\n1,5\n2,3\n4,17\n9,2\n15,25\n3,1\n8,8\n");
        var fit = await MixtureSearch.FitAsync(input.Data, new Cell(Family.Normal, Structure.VVI, 1));
        return ResultDocument.Create(input, new SearchRequest(), fit);
    }

    private static (string Lines, string[] Warnings, string Passes) Predict(
        ResultDocument result,
        byte[] bytes,
        long length,
        MemoryStream output = null
    )
    {
        output ??= new MemoryStream();
        var passes = new Noted(new LocalPasses(() => output, length));
        var request = new SearchRequest().With("missing", "model");
        var found = SavedModelRows.Predict(result, baseline: null, TestFiles.File(bytes), request, passes, default);
        return (
            Encoding.UTF8.GetString(output.ToArray()),
            [.. Warning.Messages(found.Warnings)],
            string.Join(", ", passes.Ends)
        );
    }

    /// <summary>Notes each pass that ran to its end.</summary>
    private sealed class Noted(IPassRunner runner) : IPassRunner
    {
        public List<string> Ends { get; } = [];

        public IReadOnlyList<Shard> Cut(Table table) => runner.Cut(table);

        public void Run(IPass pass, IReadOnlyList<Shard> shards)
        {
            runner.Run(pass, shards);
            Ends.Add(pass is SurveyPass ? "surveyed" : "scored");
        }

        public bool Try(IPass pass, IReadOnlyList<Shard> shards, Func<bool> isRight)
        {
            var isKept = runner.Try(pass, shards, isRight);
            Ends.Add(isKept ? "kept" : "dropped");
            return isKept;
        }
    }
}
