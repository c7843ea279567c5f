using System.Globalization;
using System.Text;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Reports.Writing;
using CnmGrid.Server.Searches;
using CnmGrid.Tables.Cells;
using CnmGrid.Tables.Formats;
using CnmGrid.Tables.Layouts;
using CnmGrid.Tables.Streams;
using CnmGrid.Tables.Writing;
using CnmGrid.Tests.Results;
using CsCheck;

namespace CnmGrid.Tests.Reading;

/// <summary>Each shortcut for long tables must give just what the general way gives.</summary>
public class FastPathTests
{
    [Fact]
    public void A_plain_number_has_the_bits_that_the_runtime_parses() =>
        Check.ForAll(Gen.Select(Gen.Bool, Gen.String[Gen.Char['0', '9'], 1, 22], Gen.Int[-5, 22]), 20_000, example =>
        {
            var (isNegative, digits, point) = example;
            var text =
                (isNegative ? "-" : "") + (point >= 0 && point <= digits.Length ? digits.Insert(point, ".") : digits);
            Assert.NotEqual(Readings.None, PlainNumber.Read(text, out var value));
            Assert.Contains(
                PlainNumber.Shortest(text).ToString(),
                new[] { "", value.ToString(CultureInfo.InvariantCulture) }
            );
            Assert.Equal(BitConverter.DoubleToInt64Bits(double.Parse(text)), BitConverter.DoubleToInt64Bits(value));
        });

    [Fact]
    public void Rows_and_footers_are_the_same_however_many_records_are_taken_together()
    {
        string[] kinds = ["a,1,2", "b,3,4", "Total,4,6", "Max,3,4", "See the notes", "", ",,", "# a comment"];
        var line = Gen.Int[0, kinds.Length - 1].Select(k => kinds[k]);
        Check.ForAll(Gen.Select(line.Array[0, 150], Gen.Int[2, 64]), 300, example =>
        {
            const string Head = "name,x,y\na,1,5\nb,2,3\nc,4,7\nd,9,2\n";
            List<Tables.Cells.Record> Read(string text) => [.. TextRecords.Read(new StringReader(text), ',')];
            var layout = Layout.Of(Read(Head), new Tables.ReadOptions());
            string Rows(int length)
            {
                var odd = new OddLines();
                var runs = Read(Head + string.Join('\n', example.Item1)).Chunk(length);
                var lines = string.Join(' ', new DataRows(layout, odd, long.MaxValue).Of(runs).Select(row => row.Line));
                return $"{lines}; {string.Join(' ', odd.Warnings)}";
            }

            Assert.Equal(Rows(length: 1), Rows(example.Item2));
        });
    }

    [Fact]
    public void One_character_out_of_place_anywhere_makes_it_no_plain_number()
    {
        var odd =
            from text in (string[])["12.45", "123.5678", "1.345678901", "1234567890.2345"]
            from place in Enumerable.Range(1, text.Length)
            from other in "./:-e \u0130\u012E"
            select text.Insert(place, $"{other}");
        Assert.All(odd, text => Assert.Equal(Readings.None, PlainNumber.Read(text, out _)));
    }

    [Fact]
    public void A_number_is_written_in_the_digits_that_the_runtime_gives_it()
    {
        var random = new Random(1);
        double Next(int i) =>
            (i % 4) switch
            {
                0 => Math.Pow(10, (22 * random.NextDouble()) - 6),
                1 => Math.Round(random.NextDouble() * Math.Pow(10, random.Next(-3, 16)), random.Next(16)),
                2 => Math.ScaleB(random.NextInt64(1L << random.Next(54)), random.Next(-70, 3)),
                _ => -Math.BitDecrement(Math.Pow(random.Next(2, 11), random.Next(-14, 50))),
            };
        double[] odd = [0, -0.0, 1e-4, 1e15, 999999999999999.9, 0.5, double.NaN, double.NegativeInfinity, 5e-324];
        var text = new byte[32];
        foreach (var value in Enumerable.Range(0, 400_000).Select(Next).Concat(odd))
        {
            var written = System.Text.Encoding.ASCII.GetString(text, 0, ShortestDigits.Write(value, text));
            Assert.Equal(value.ToString(CultureInfo.InvariantCulture), written);
        }
    }

    [Fact]
    public void Plain_lines_are_split_as_the_general_parser_splits_them() =>
        Check.ForAll(
            Gen.Select(Gen.String[Gen.Char["11aa,,,,\n\n\n \t\"\"\r"], 0, 24], Gen.Char[",\t"]),
            20_000,
            example =>
            {
                var (text, delimiter) = example;

                // A doubled quote is not plain, so the general parser reads all that follows it.
                Assert.Equal(Split("\"a\"\"b\"\n" + text, delimiter), Split("a\n" + text, delimiter));
            }
        );

    [Fact]
    public void Lines_keep_their_numbers_across_blocks_and_into_the_general_parser()
    {
        var lines = Enumerable
            .Range(1, 20_000)
            .Select(line => line == 15_000 ? $"{line},\"a \"\"b\"\"\"" : $"{line},\"c\"");
        var records = TextRecords.Read(new StringReader(string.Join("\r\n", lines)), ',').ToList();
        Assert.Equal(20_000, records.Count);
        Assert.All(records, record =>
            Assert.Equal(($"{record.Line}", record.Line == 15_000 ? "a \"b\"" : "c"), (record[0].Text, record[1].Text))
        );
    }

    [Theory]
    [InlineData(0, 1e50)]
    [InlineData(0, 1)]
    [InlineData(1.7e9, 1e-3)]
    [InlineData(-3, 1e-14)]
    public void A_long_column_is_sorted_as_by_comparison(double middle, double reach) =>
        Check.ForAll(Gen.Select(Gen.Double[-1, 1].Array[5000, 6000], Gen.Bool), 6, example =>
        {
            var (offsets, hasFarValue) = example;
            var values = Array.ConvertAll(offsets, offset => middle + (reach * offset));
            values[7] = hasFarValue ? 1e40 : values[7];
            var expected = values[..4500].Order().ToArray();
            Sorting.Sort(values, weights: null, count: 4500);
            Assert.Equal(expected, values[..4500]);
        });

    [Theory]
    [InlineData("x,y\n1,5\n2,3\n4,7\n9,2\n", false)]
    [InlineData("x,y\n1,5\n2,3\n4,\n9,2\n", true)]
    [InlineData("name,x,y\na,1,5\nb,2,3\nc,4,7\nd,9,2\n", false)]
    [InlineData("x,name,y,note\n1,\"a,b\",5,=p\n2,,3\n4,c,7,NA\n9,007,2,q\n", false)]
    [InlineData("x,y,same\n1,5,3.0\n2,3,3.0\n4,7,3.0\n9,2,3.0\n", true)]
    public async Task A_file_is_read_again_for_its_rows_only_if_they_need_its_cells(string text, bool isReadAgain)
    {
        async Task<(string Rows, bool WasRead)> WriteAsync(bool isUntouched)
        {
            var (request, rows, opened) = (new SearchRequest(), new MemoryStream(), false);
            Stream Open()
            {
                opened = true;
                return new MemoryStream(Encoding.UTF8.GetBytes(text));
            }

            var file = new InputFile("t.csv", Open) { IsUntouched = () => isUntouched };
            using var input = TableInput.Read(file, request, admit: null, default).Table;
            var fit = await MixtureSearch.FitAsync(input.Data, new Cell(Family.Normal, Structure.EII, 1));
            opened = false;
            ResultFiles.Write(
                input,
                request,
                fit,
                new Destination("", name => name == "rows.csv" ? rows : Stream.Null)
            );
            return (Encoding.UTF8.GetString(rows.ToArray()), opened);
        }

        Assert.Equal(((await WriteAsync(isUntouched: false)).Rows, isReadAgain), await WriteAsync(isUntouched: true));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_warm_up_runs_to_its_end(bool isAnalysis) =>
        Assert.Null(await Xunit.Record.ExceptionAsync(() => WarmUp.RunAsync(WarmUp.AnyColumns, isAnalysis)));

    [Fact]
    public async Task A_table_of_many_batches_gives_the_same_files_on_several_cores_as_on_one()
    {
        using var folder = new Folder();
        var table = Simulated.Blobs(
            [
                [0, 0, 0],
                [6, 0, 0],
            ],
            10_000
        );
        table.Rows[12_345][1] = double.NaN;
        var path = table.Write(folder["t.csv"]);
        await new Child(
            Shell.Program,
            ["fit", path, "--clusters", 2, "--structures", "EII", "--threads", 3],
            folder.Path
        ).SucceededAsync();
        (await Expected.FilesAsync(path, new SearchRequest { Clusters = [2], Structures = ["EII"] })).AssertIn(
            folder["t.cnmgrid"]
        );
    }

    private static string Split(string text, char delimiter)
    {
        try
        {
            return string.Join(
                '\n',
                TextRecords
                    .Read(new StringReader(text), delimiter)
                    .Skip(1)
                    .Select(record => $"{record.Line}: {string.Join('|', record.Fields.Select(field => field.Text))}")
            );
        }
        catch (InputException fault)
        {
            return fault.Message;
        }
    }
}
