using System.Text;
using CsCheck;

namespace CnmGrid.Tests.Reading;

public class OtherFormatTests
{
    private static readonly double[][] Expected =
    [
        [1.5, 20],
        [2.25, 3],
        [4, 1000],
        [0.5, 8],
    ];

    [Theory]
    [InlineData(
        "{\"a\": 1.5, \"b\": 20}\n{\"b\": 3, \"a\": 2.25}\r\n\n{\"a\": 4, \"b\": 1e3}\n{\"a\": 0.5, \"b\": "
            + "8, \"note\": \"} \\\" NaN\"}",
        "a b"
    )]
    [InlineData(
        "\uFEFF [\n {\n \"a\": 1.5, \"b\": 20\n "
            + "},{\"a\":\"2.25\",\"b\":3},{\"a\":4,\"b\":1000,\"tags\":[1,2]},{\"a\":0.5,\"b\":8}\n]\n",
        "a b"
    )]
    [InlineData(
        "{\"s\":{\"a\":1.5,\"b\":20}}\n{\"s\":{\"a\":2.25,\"b\":3}}\n{\"s\":{\"a\":4,\"b\":1000}}\n{\"s\":{\"a\":0.5,\"b\":8}}",
        "s.a s.b"
    )]
    [InlineData("[1.5, 20]\n[2.25, 3]\n[NaN, null]\n[4, 1000]\n[0.5, 8]\n", "x1 x2")]
    [InlineData("[\"a\", \"b\"]\n[1.5, 20]\n[2.25, 3]\n[4, 1000]\n[0.5, 8]\n", "a b")]
    [InlineData("[[\"a\",\"b\"],[1.5,20],[2.25,3],[4,1000],[0.5,8]]", "a b")]
    [InlineData("[2024]\n[cm],[kg]\n1.5,20\n2.25,3\n4,1000\n0.5,8\n", "[cm] [kg]")]
    public void Json_is_read_by_lines_or_as_one_array(string text, string names)
    {
        foreach (
            var bytes in new[]
            {
                Encoding.UTF8.GetBytes(text),
                Encoding.Unicode.GetBytes(text),
                TestFiles.Gzip(Encoding.UTF8.GetBytes(text)),
            }
        )
        {
            var input = TestFiles.Read(bytes);
            Assert.Equal(names, string.Join(' ', input.Data.Columns));
            Assert.Equal(Expected, input.Values());
        }
    }

    [Theory]
    [InlineData("{\"a\": 1}\n{\"a\": 2}\n{\"a\": oops}\n", "not valid on line 3")]
    [InlineData("[{\"a\": 1},\n{\"a\": 2}", "cut short on line 2")]
    [InlineData("{\"a\": 1}\n[2]\n", "Row 2 of the JSON")]
    [InlineData("{\"a\": {\"0\": 1, \"1\": 2}, \"b\": {\"0\": 3, \"1\": 5}}", "orient='records'")]
    [InlineData("a,b\n1,2\n3,\0\n", "Line 3 holds a zero byte")]
    [InlineData("a,b\r1,2\r3,\0\r", "Line 3 holds a zero byte")]
    [InlineData("<!DOCTYPE html>\n<table>", "HTML")]
    public void A_fault_is_named_with_its_line(string text, string cause) =>
        Assert.Contains(cause, TestFiles.Refusal(text));

    [Theory]
    [InlineData("table.ods", "OpenDocument", "spreadsheet program")]
    [InlineData("html-table.xls", "HTML", "spreadsheet program")]
    [InlineData("table.sav", "SPSS", "read_sav")]
    [InlineData("table.dta", "Stata", "export delimited")]
    public void A_format_that_is_not_read_is_named_with_the_way_to_convert_it(
        string file,
        string name,
        string remedy
    ) => Assert.Matches($"{name}.*{remedy}", Assert.Throws<InputException>(() => TestFiles.Read(Messy(file))).Message);

    [Theory]
    [InlineData("rle-boolean.parquet", "Left out 'flag': text")]
    [InlineData("time-column.parquet", "Left out 'tm': dates")]
    [InlineData("parts-at-root.xlsx", "")]
    [InlineData("decimal-38-30.parquet", "")]
    public void An_unusual_file_gives_its_measurements(string file, string warning)
    {
        var input = TestFiles.Read(Messy(file));
        Assert.Equal(["a", "b", "c"], input.Data.Columns);
        Assert.Equal(40, input.Data.Rows);
        Assert.All(input.Values()[0].Zip([24.83, 57.16, 9.11]), pair => Check.Close(pair.Second, pair.First));
        Assert.Contains(warning, input.Said());
    }

    [Fact]
    public void Half_floats_are_measurements() =>
        Assert.Equal(
            [0, 0.25, 1],
            TestFiles.Read(Messy("float16.parquet"), new() { Columns = ["a,h"] }).Values()[..3].Select(row => row[1])
        );

    [Fact]
    public void Formulas_with_no_saved_value_are_named() =>
        Assert.Contains(
            "Column 'c' has 40 formulas with no saved value",
            TestFiles.Read(Messy("uncached-formulas.xlsx")).Said()
        );

    [Fact]
    public void Mangled_files_are_read_or_refused_for_a_cause_and_never_crash()
    {
        double[][] events =
        [
            [1, 10, 1],
            [256, 20, 2],
            [512, 70, 4],
            [768, 35, 8],
        ];
        byte[][] seeds =
        [
            CytometryTests.Fcs('I', true, events, "$P1E/4,0/"),
            CytometryTests.Fcs('F', false, events),
            Encoding.UTF8.GetBytes(
                "[{\"a\":1.5,\"b\":{\"c\":NaN}},{\"a\":2,\"b\":{\"c\":\"\\\"\"}},{\"a\":4},{\"a\":9}]"
            ),
            Encoding.UTF8.GetBytes("[\"a\",\"b\"]\n[1.5,20]\n[2,null]\n[4,7]\n[5,1]\n"),
        ];
        var edits = Gen.Select(Gen.Double[0, 0.999], Gen.Char["/$0189-,. []{}\"\\:eN\nI"]).Array[1, 4];
        Check.ForAll(Gen.Select(Gen.Int[0, seeds.Length - 1], edits), 6000, pair =>
        {
            var bytes = seeds[pair.Item1].ToArray();
            foreach (var (place, value) in pair.Item2)
            {
                bytes[(int)(place * bytes.Length)] = (byte)value;
            }

            // The last resort for a library's exception would hide a slip of our own parsers.
            if (Xunit.Record.Exception(() => TestFiles.Read(bytes).Dispose()) is { } failure)
            {
                Assert.DoesNotContain("locked with a password", Assert.IsType<InputException>(failure).Message);
            }
        });
    }

    private static byte[] Messy(string name) => File.ReadAllBytes(Path.Combine(Shell.Root, "tests/data/messy", name));
}
