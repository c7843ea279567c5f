using System.Text;
using CnmGrid.Tables;
using CnmGrid.Tables.Formats;
using CnmGrid.Tables.Layouts;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Tests.Reading;

public class ShardTests
{
    private static readonly string[] Regular =
    [
        "plain",
        "\"a, b\"",
        "\"two\nlines\"",
        "\"three\r\n\nlines\"",
        "\"say \"\"so\"\"\"",
        "\"\"",
        "é",
        "Total",
    ];

    private static readonly string[] Irregular = ["5\" disk", " \"spaced\nout\"", "\"a\"b\"c\"", "\"old\rline\""];

    [Theory]
    [InlineData("\n", "utf-8", false)]
    [InlineData("\r\n", "utf-8", false)]
    [InlineData("\n", "windows-1252", false)]
    [InlineData("\n", "utf-8", true)]
    public void Wherever_a_text_is_cut_its_shards_have_its_rows_and_its_warnings(
        string end,
        string encoding,
        bool isIrregular
    )
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            string[] cells = [.. Regular, .. isIrregular ? [Irregular[seed % Irregular.Length]] : (string[])[]];
            string Line(int i) =>
                (i < 3 || i > 56 ? 9 : random.Next(12)) switch
                {
                    0 => "",
                    1 => "# a comment",
                    2 => ",,",
                    3 => $"short,{i}",
                    _ => $"{cells[random.Next(i < 3 || i > 56 ? 1 : cells.Length)]},{i},{random.Next(99)}.5",
                };

            string[] lines = ["\"name\",x,y", .. Enumerable.Range(0, 60).Select(Line), "", "Source: made up"];
            var coding = TextEncodings.Named(encoding);
            using var table = Open([
                .. seed % 2 == 0 ? coding.Preamble : [],
                .. coding.GetBytes(string.Join(end, lines)),
            ]);
            var whole = table.Rows().ToList();
            var cuts = table
                .LineStarts()
                .Where(start => start.Line < whole[^1].Line && random.Next(3) == 0)
                .Select(start => start.Line)
                .ToList();
            var odd = new OddLines();

            Assert.True(isIrregular || cuts.Count > 5);
            Assert.Equal(
                whole.Select(Show),
                Shard.AtLines(table, cuts, 1).SelectMany(shard => table.Rows(shard, odd)).Select(Show)
            );
            Assert.Equal(table.Notes, table.NotesWith(odd));
        }
    }

    [Fact]
    public void Text_whose_bytes_do_not_show_its_lines_is_one_shard()
    {
        var text = "x,y\n" + string.Concat(Enumerable.Repeat("1.5,2.5\n", 100_000));
        int ShardsOf(byte[] bytes)
        {
            using var table = Open(bytes);
            return Shard.BySize(table, bytes.Length).Count;
        }

        Assert.Equal(3, ShardsOf(Encoding.UTF8.GetBytes(text)));
        Assert.Equal(1, ShardsOf(Encoding.Unicode.GetBytes(text)));
        Assert.Equal(1, ShardsOf(Encoding.UTF8.GetBytes(text.Replace('\n', '\r'))));
    }

    [Fact]
    public void The_starts_that_are_found_by_counting_are_among_those_found_line_by_line()
    {
        var plain = string.Concat(Enumerable.Repeat("a,1.5\n", 30_000));
        using var table = Open(Encoding.UTF8.GetBytes($"name,x\n{plain}\"{plain}\",2\r\n{plain}"));
        var (all, some) = (table.LineStarts().ToHashSet(), table.LineStarts(needsAll: false).ToHashSet());

        Assert.Subset(all, some);
        Assert.InRange(some.Count, 4, all.Count / 2);
        Assert.Contains(some, start => start.Line > 80_000);
    }

    private static Table Open(byte[] bytes)
    {
        var file = new InputFile("t.csv", () => new MemoryStream(bytes));
        var (first, _) = Table.Open(file, new ReadOptions { Delimiter = "," }, table => table.Rows().Count(), default);
        using (first)
        {
            return Table.Open(file, first.Setup, default);
        }
    }

    private static string Show(Tables.Cells.Record row) =>
        $"{row.Line}: {string.Join('|', row.Fields.Select(cell => cell.Text))}";
}
