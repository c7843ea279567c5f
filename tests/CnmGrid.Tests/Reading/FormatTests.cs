using System.IO.Compression;
using System.Text;
using CnmGrid.Tables.Cells;
using CnmGrid.Tables.Streams;
using CsCheck;
using Parquet.Serialization;

namespace CnmGrid.Tests.Reading;

public class FormatTests
{
    private const string Clean = "größe,b\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n";

    private static readonly double[][] Expected =
    [
        [1.5, -2000.25],
        [2.25, 3],
        [4, 1234567.5],
        [-0.5, 8],
    ];

    [Theory]
    [InlineData("größe,b\r\n1.5,-2000.25\r\n2.25,3\r\n4,1234567.5\r\n-0.5,8")]
    [InlineData("größe,b\r1.5,-2000.25\r2.25,3\r4,1234567.5\r-0.5,8\r")]
    [InlineData("größe\tb\n1.5\t-2000.25\n2.25\t3\n4\t1,234,567.5\n-.5\t+8\n")]
    [InlineData("  größe   b\n  1.5  -2000.25\n 2.25\t 3\n4 1.2345675e6\n-5E-1  8  \n")]
    [InlineData("größe;b\n1,5;-2.000,25\n2,25;3\n4;1.234.567,5\n-0,5;8\n")]
    [InlineData("sep=;\ngröße;b;\n1,5;-2 000,25;\n2,25;3;\n4;1\u202F234\u202F567,5;\n-0,5;8;\n")]
    [InlineData("größe|b\n1.5|-2'000.25\n2.25|3\n4|12,34,567.5\n-0.5|8\n")]
    [InlineData("\"größe\",\"b\"\n\"1.5\",\"-2,000.25\"\n\"2.25\",\"3\"\n\"4\",\"1,234,567.5\"\n\"-0.5\",\"8\"\n")]
    [InlineData("größe,b\n\"1,5\",\"-2000,25\"\n\"2,25\",3\n4,\"1234567,5\"\n\"-0,5\",8\n")]
    [InlineData(" größe , b \n 1.5 , \u22122000.25\n2.25,\u00A03\n4, \"1,234,567.5\"\n\u20130.5,8\n")]
    [InlineData("größe,b\n150%,($2000.25)\n225%,$3\n400 %,1234567.5 €\n-50%,8\n")]
    [InlineData(
        "Survey of 2024, final\n\n# by the lab\ngröße,b\n1.5,-2000.25\n\n2.25,3\n4,1234567.5\n-0.5,8\n\nSource: "
            + "the lab\n"
    )]
    [InlineData("größe,b\n-,-\n１．５,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n")]
    [InlineData(",name,größe,b\n,a,1.5,-2000.25\n,b,2.25,3\n,c,4,1234567.5\n,Max,-0.5,8\n,Mean,1.8,3\n,SD,1,2\n")]
    [InlineData("# made by the lab in May\n# größe b\n1.5 -2000.25\n2.25 3\n4 1234567.5\n-0.5 8\n")]
    [InlineData("# größe,b\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n")]
    [InlineData("größe,b\nyears,mmHg\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n")]
    [InlineData("Survey,\ngröße,b\n(cm),(kg)\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n")]
    [InlineData(
        "name,größe,b\n\"a\nb\",1.5,-2000.25\n5\" nail,2.25,3\nc,4,1234567.5\n#4,-0.5,8\nTotal,7.25,1232578.25\n"
    )]
    [InlineData("\"\",\"größe\",\"b\"\n\"1\",1.5,-2000.25\n\"2\",2.25,3\n\"5\",4,1234567.5\n\"9\",-0.5,8\n")]
    [InlineData("\"größe\" \"b\"\n\"1\" 1.5 -2000.25\n\"2\" 2.25 3\n\"3\" 4 1234567.5\n\"4\" -0.5 8\n")]
    [InlineData("Unnamed: 0,größe,b\n0,1.5,-2000.25\n3,2.25,3\n4,4,1234567.5\n7,-0.5,8\n")]
    [InlineData(
        "größe,b\nHow tall?,\"How heavy, in "
            + "all?\"\n\"{\"\"ImportId\"\":1}\",\"{\"\"ImportId\"\":2}\"\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n"
    )]
    [InlineData("größe,b\nHow tall are you?,How heavy?\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n")]
    [InlineData(
        "größe,b,site\n1.5,-2000.25,north\n2.25,3,north\n4,1234567.5,average\n-0.5,8,average\n1.8,3,Mean\n1,2,SD\n"
    )]
    [InlineData("größe,site,b\n1.5,n,-2000.25\n2.25,n,3\n4,s,1234567.5\n-0.5,SD,8\n1.8,Std. Dev.,3\n1,Max,2\n")]
    [InlineData(
        "größe,b\n1.5,-2000.25\n2.25,3\n4,1234567.5\n-0.5,8\n,\nSource:,field survey\n1,see page 4,and the appendix\n"
    )]
    [InlineData("größe,b\n1.5,-2000.25\n,\n2.25,3\n,\n4,1234567.5\n,\n-0.5,8\n,\n")]
    public void A_table_reads_the_same_however_it_is_written(string text) => AssertClean(Encoding.UTF8.GetBytes(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Encodings_are_told_apart_plain_or_compressed(string name, bool mark)
    {
        var encoding = TextEncodings.Named(name);
        byte[] bytes = [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)];
        AssertClean(bytes);
        AssertClean(TestFiles.Gzip(bytes));
    }

    [Fact]
    public void Another_code_page_is_warned_of_and_can_be_named()
    {
        var bytes = TextEncodings.Named("cp1251").GetBytes(Clean.Replace("größe", "рост"));
        Assert.Contains("--encoding", TestFiles.Read(bytes).Said());
        Assert.Equal("рост", TestFiles.Read(bytes, new() { Encoding = "windows-1251" }).Data.Columns[0]);
    }

    [Fact]
    public void A_workbook_is_read_from_its_first_sheet_of_numbers_or_the_one_named()
    {
        var book = Workbook(
            (
                "Notes",
                [
                    ["Read me"],
                    ["first"],
                ]
            ),
            (
                "Data",
                [
                    ["A title"],
                    ["größe", "b"],
                    .. Expected.Select(row => row.Cast<object>().ToArray()),
                ]
            ),
            (
                "Old",
                [
                    ["c"],
                    [1.0],
                    [5.0],
                    [2.5],
                ]
            )
        );
        AssertClean(book);
        Assert.Contains("--sheet", TestFiles.Read(book).Said());
        Assert.Equal(["c"], TestFiles.Read(book, new() { Sheet = "old" }).Data.Columns);
        Assert.Contains(
            "'Notes', 'Data' and 'Old'",
            Assert.Throws<InputException>(() => TestFiles.Read(book, new() { Sheet = "New" })).Message
        );
    }

    [Fact]
    public async Task Parquet_keeps_its_types_and_its_nulls()
    {
        var file = new MemoryStream();
        var rows = Expected.Select(row => new Reading
        {
            Single = (float)row[0] + 0.1f,
            Amount = (decimal)row[1],
            Count = (int)(row[0] * 4),
            Name = "n",
            Day = DateTime.UnixEpoch,
        });
        await ParquetSerializer.SerializeAsync(rows.Append(new Reading { Single = 9 }), file);
        var input = TestFiles.Read(file.ToArray());
        Assert.Equal(
            [
                [1.6, -2000.25, 6],
                [2.35, 3, 9],
                [4.1, 1234567.5, 16],
                [-0.4, 8, -2],
            ],
            TestFiles.Read(file.ToArray(), new() { Columns = ["single,amount,count"] }).Values()
        );
        Assert.Contains("'Day': dates", input.Said());
        Assert.Contains("1 row of 5", input.Said());
    }

    [Theory]
    [InlineData("x\n1,5\n2\n2,75\n2,1\n", "x", 1.5)]
    [InlineData("x\n1,5\n3,25\n7,5\n9,1\n", "x", 1.5)]
    [InlineData("x\n\"1,234.5\"\n2\n\"\"\n3\n", "x", 1234.5)]
    [InlineData("Body mass\n3750\n3800\n3250\n", "Body mass", 3750)]
    [InlineData("# written by the lab today\n1.5 2\n3 4.5\n5 1\n7 3\n", "x1 x2", 1.5)]
    [InlineData("a,b\n1,5\n2,7\n9,1\n4,4\n", "a b", 1)]
    [InlineData("1.5,2\n3,4.5\n5,1\n7,3\n", "x1 x2", 1.5)]
    [InlineData("0,1\n1.5,2\n3,4.5\n5,1\n7,3\n", "0 1", 1.5)]
    [InlineData("site,2019,2020,2021\nu,1.5,2,7\nv,3,4.5,1\nw,5,1,1.5\nx,7,3,0\ny,1,1,2\n", "2019 2020 2021", 1.5)]
    [InlineData("a,a,A\n1.5,2,7\n3,4.5,1\n5,1,1.5\n7,3,0\n1,1,2\n", "a a_2 A", 1.5)]
    [InlineData("Na,K\n1.5,2\n3,4.5\n5,1\n7,3\n", "Na K", 1.5)]
    [InlineData("a;b\n1,234;0,5\n2,345;1\n4,111;7\n", "a b", 1.234)]
    [InlineData("a\tb\n1,234\t0.5\n2,345\t1\n4,111\t7\n", "a b", 1234)]
    public void Headers_and_marks_are_told_from_the_rest_of_the_file(string text, string names, double first)
    {
        var input = TestFiles.Read(text);
        Assert.Equal((names, first), (string.Join(' ', input.Data.Columns), input.Values()[0][0]));
    }

    [Theory]
    [InlineData("a;b\n1,234;5\n2,345;1\n4,111;7\n", "Line 2, column 'a'", "--decimal")]
    [InlineData("a;b\n1,5;5\n2.5;1\n4;7\n", "Line 3, column 'a'", "decimal mark")]
    [InlineData("a,b\n1,5\n\n2,oops\n4,7\n", "Line 4, column 'b'", "'oops'")]
    [InlineData("a,b\n1,oops\n2,3\n4,7\n5,1\n", "Line 2, column 'b'", "'oops'")]
    [InlineData("1.5,oops\n2,3\n4,7\n5,1\n", "Line 1, column 'x2'", "'oops'")]
    [InlineData("a,b\n1,5\n2,-Inf\n4,7\n", "Line 3, column 'b'", "finite")]
    [InlineData("a,b\n1,5\n2,1e999\n4,7\n", "Line 3, column 'b'", "finite")]
    [InlineData("a,b\n1,5\n2,1e300\n4,7\n", "Line 3, column 'b'", "1e50")]
    [InlineData("a,b\n1,5\n2,3,4\n4,7\n", "Line 3 has 3 fields", "quotes")]
    [InlineData("a b c\n1 5 2\n2 3\n4 7 1\n", "Line 3 has 2 fields", "NA")]
    [InlineData("a,b\n1,5,2,25\n1,3,4,5\n4,7,1,5\n", "Line 1 has 2 names", "--decimal")]
    [InlineData("a,b,c\n1,5,x\n2,3,\"y\n4,7,z\n5,1,z\n", "line 3", "quote")]
    [InlineData("name,score\nAnn,absent\nBob,3\nCy,4\nDi,9\n", "Line 2, column 'score'", "'absent'")]
    [InlineData("a,b\n1,5\n2,n.d.\n4,7\n2,2\n", "Line 3, column 'b'", "detection limit")]
    [InlineData("land,size,2019,2020\nu,1,5,2\nv,2,3,9\nw,4,7,1\n", "Line 1", "--header-line 1")]
    [InlineData("a,b\n1.234,\"1,3\"\n12.500,2\n4.111,7\n", "Line 2, column 'a'", "--decimal")]
    [InlineData("", "empty", "")]
    [InlineData("a,b\n", "no rows", "")]
    [InlineData("a,b\nx,y\nz,w\nq,r\n", "no column of measurements", "'a' and 'b'")]
    public void A_fault_or_a_true_ambiguity_is_named_with_its_remedy(string text, string cause, string remedy)
    {
        Assert.Contains(cause, TestFiles.Refusal(text));
        Assert.Contains(remedy, TestFiles.Refusal(text));
    }

    [Fact]
    public void Options_settle_what_cannot_be_told()
    {
        Assert.Equal(
            1234,
            TestFiles.Read("a;b\n1,234;5\n2,345;1\n4,111;7\n", new() { Decimal = "point" }).Values()[0][0]
        );
        Assert.Equal(
            [
                [1.5],
                [2.75],
                [9.1],
            ],
            TestFiles.Read("1,5\n2,75\n9,1\n", new() { Decimal = "comma" }).Values()
        );
        Assert.Equal(
            ["10", "20"],
            TestFiles.Read("title\n10:20\n1:5\n2:3\n7:4\n", new() { Delimiter = ":", HeaderLine = 2 }).Data.Columns
        );
        Assert.Equal(4, TestFiles.Read("0,1\n1.5,2\n3,4.5\n5,1\n", new() { HeaderLine = 0 }).Data.Rows);
    }

    [Fact]
    public void A_blank_line_in_one_column_is_a_missing_value_and_a_comment_is_named()
    {
        var input = TestFiles.Read("x\n1.5\n\n2\n7\n# checked\n3\n\n");
        Assert.Equal((4, 5), (input.Data.Rows, input.RowsInFile));
        Assert.Matches(@"(?s)line 6, starting with #.*missing values \(line 3\)", input.Said());
        Assert.Equal(
            ["a", "b"],
            TestFiles.Read("a,b\nfurlongs,stones\n1,5\n2,3\n7,4\n", new() { HeaderLine = 1 }).Data.Columns
        );
    }

    [Fact]
    public void A_compressed_file_that_is_cut_short_is_refused()
    {
        var whole = TestFiles.Gzip(File.ReadAllBytes(Shell.Data("gvhd-positive")));
        Assert.Contains(
            "damaged",
            Assert.Throws<InputException>(() => TestFiles.Read(whole[..(whole.Length / 2)])).Message
        );
    }

    [Fact]
    public void Files_beyond_the_limits_are_refused_by_name()
    {
        static string Refusal(string head, string repeated, int times) =>
            Assert
                .Throws<InputException>(() =>
                    TestFiles.Read(
                        TestFiles.Gzip([
                            Encoding.ASCII.GetBytes(head),
                            .. Enumerable.Repeat(
                                Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat(repeated, 100_000))),
                                times
                            ),
                        ])
                    )
                )
                .Message;
        Assert.Contains("20,000,000 rows", Refusal("x\n", "1\n", 201));
        Assert.Contains("8 million characters", Refusal("x,y\n", "1,", 100));
        Assert.Contains(
            "46,000 numeric columns",
            TestFiles.Refusal(
                string.Join(
                    '\n',
                    Enumerable
                        .Range(0, 3)
                        .Select(i =>
                            string.Join(
                                ',',
                                Enumerable.Range(0, 46_000).Select(j => i == 0 ? $"v{j}" : $"{i + (j / 7.0)}")
                            )
                        )
                )
            )
        );
        Assert.Contains(
            "500,000,000 values",
            Assert.Throws<InputException>(() => Limits.CheckSize(1_000_000, 501)).Message
        );
    }

    [Fact]
    public void Any_table_survives_any_dialect()
    {
        var tables = Gen.Select(Gen.Int[12, 30], Gen.Int[1, 5])
            .SelectMany(size =>
                Gen.Int[-30_000_000, 30_000_000].Select(value => value / 100.0).Array[size.Item2].Array[size.Item1]
            );
        var dialects = Gen.Select(
            Pick(",", ";", "\t", "|", "  "),
            Gen.Bool,
            Gen.Bool,
            Pick("\n", "\r\n", "\r"),
            Pick("", "Results for May", "# note"),
            Gen.Bool
        );
        Check.ForAll(Gen.Select(tables, dialects), 400, pair =>
        {
            var (rows, (delimiter, comma, grouped, end, title, quoted)) = pair;
            string Cell(double value) =>
                string.Concat(
                    value
                        .ToString(grouped ? "N2" : "F2")
                        .Select(c =>
                        {
                            if (!comma)
                            {
                                return c;
                            }

                            if (c == '.')
                            {
                                return ',';
                            }

                            return c == ',' ? '.' : c;
                        })
                )
                    is var text
                && (quoted || text.Contains(delimiter))
                    ? $"\"{text}\""
                    : text;
            var lines = rows.Select(row => row.Select(Cell))
                .Prepend(rows[0].Select((_, j) => $"col{j}"))
                .Select(cells => string.Join(delimiter, cells));
            Assert.Equal(
                rows,
                TestFiles.Read(string.Join(end, title.Length > 0 ? lines.Prepend(title) : lines)).Values()
            );
        });
    }

    [Fact]
    public void Mangled_files_are_read_or_refused_and_never_crash()
    {
        byte[][] seeds =
        [
            Encoding.UTF8.GetBytes(Clean),
            Encoding.UTF8.GetBytes("t\n;a;b\n1;1,5;x\n2;2,5;\"y\"\n3;4;z\nTotal;8;\n"),
            TestFiles.Gzip(Encoding.UTF8.GetBytes(Clean)),
            Workbook(
                (
                    "S",
                    [
                        ["a"],
                        [1.0],
                        [2.5],
                        [7.0],
                    ]
                )
            ),
        ];
        var edits = Gen.Select(
            Gen.Double[0, 0.999],
            Gen.OneOf(Gen.Byte, Gen.Char[",;\t \"\r\n#-.e%(0"].Select(c => (byte)c)),
            Gen.Int[0, 2]
        ).Array[1, 6];
        Check.ForAll(Gen.Select(Pick(seeds), edits), 4000, pair =>
        {
            var bytes = pair.Item1.ToList();
            foreach (var (place, value, removed) in pair.Item2)
            {
                var at = (int)(place * bytes.Count);
                bytes.RemoveRange(at, Math.Min(removed, bytes.Count - at));
                bytes.Insert(at, value);
            }

            if (
                Xunit.Record.Exception(() => TestFiles.Read([.. bytes]).Dispose()) is { } failure and not InputException
            )
            {
                throw new InvalidOperationException(Encoding.UTF8.GetString([.. bytes]), failure);
            }
        });
    }

    [Fact]
    public void Any_text_that_is_called_a_number_parses_and_plain_ones_parse_as_the_framework_does() =>
        Check.ForAll(Gen.String[Gen.Char["0112.,-+eE %$()'=\"\u2212"], 0, 9], 50_000, text =>
        {
            var field = new Field(NumberText.Trim(text));
            var readings = NumberText.Classify(field);
            Assert.Equal(readings.HasFlag(Readings.Point), double.IsFinite(NumberText.Parse(field, Readings.Point)));
            Assert.Equal(readings.HasFlag(Readings.Comma), double.IsFinite(NumberText.Parse(field, Readings.Comma)));
            if (
                double.TryParse(text, System.Globalization.NumberStyles.Float, null, out var plain)
                && double.IsFinite(plain)
            )
            {
                Assert.Equal(plain, NumberText.Parse(field, Readings.Point));
            }
        });

    private static Gen<T> Pick<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(index => choices[index]);

    private static void AssertClean(byte[] bytes)
    {
        using var input = TestFiles.Read(bytes);
        Assert.Equal(["größe", "b"], input.Data.Columns);
        Assert.Equal(Expected, input.Values());
        Assert.Equal(4, input.RowsInFile);
    }

    /// <summary>The least that makes an .xlsx file.</summary>
    private static byte[] Workbook(params (string Name, object[][] Rows)[] sheets)
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name).Open());
                writer.Write(xml);
            }

            Add(
                "xl/workbook.xml",
                $"""<workbook xmlns="{Main}" xmlns:r="{Relations}">"""
                    + $"""<sheets>{string.Concat(sheets.Select((s, i) => $"""<sheet name="{s.Name}" sheetId="{i + 1}" r:id="r{i}"/>"""))}</sheets></workbook>"""
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                """<Relationships """
                    + $"""xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{string.Concat(sheets.Select((_, i) => $"""<Relationship Id="r{i}" Type="{Relations}/worksheet" Target="worksheets/{i}.xml"/>"""))}</Relationships>"""
            );
            foreach (var (i, sheet) in sheets.Index())
            {
                var rows = sheet.Rows.Select(
                    (row, r) =>
                        "<row "
                        + $"r=\"{r + 1}\">{string.Concat(row.Select((cell, c) => $"<c r=\"{(char)('A' + c)}{r + 1}\"{(cell is string ? " t=\"str\"" : "")}><v>{cell}</v></c>"))}</row>"
                );
                Add(
                    $"xl/worksheets/{i}.xml",
                    $"""<worksheet xmlns="{Main}"><sheetData>{string.Concat(rows)}</sheetData></worksheet>"""
                );
            }
        }

        return file.ToArray();
    }

    private sealed class Reading
    {
        public float Single { get; set; }

        public decimal? Amount { get; set; }

        public int Count { get; set; }

        public string Name { get; set; }

        public DateTime Day { get; set; }
    }
}
