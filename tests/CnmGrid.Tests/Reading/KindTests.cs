using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables.Columns;
using CnmGrid.Tables.Loading;

namespace CnmGrid.Tests.Reading;

/// <summary>What each column is taken for.</summary>
public class KindTests
{
    private static readonly SearchRequest Auto = SearchRequest.For(Preset.Analyze);
    private static readonly SearchRequest All = Auto.With("categories", "all");

    /// <summary>Some columns beside two measurements.</summary>
    private static string Table(Func<RandomStream, (string, object)[]> cells) =>
        MixedTable
            .Of(1, 300, seed: 1, (_, random) =>
                [.. MixedTable.Many("m", 2, _ => MixedTable.Normal(random, 50)), .. cells(random)]
            )
            .Text;

    private static string Column(string name, string cells) =>
        Table(random => cells.Split('|') is var all ? [(name, all[random.Next(all.Length)])] : []);

    private static SearchRequest Typed(SearchRequest request, params string[] types) => request.With("types", types);

    private static string KindsOf(LoadedTable input) =>
        string.Join(
            "; ",
            input
                .Data.Types.Where(type => type.Name is not ("m0" or "m1"))
                .Select(type =>
                    $"{type.Name} {Names.Of(type.Kind)} {type.Period}{string.Join('|', type.Levels ?? [])}".TrimEnd()
                )
        );

    [Theory]
    [InlineData("a", "north|North| NORTH|north|South East|south  east|South East|NA", "a category north|South East")]
    [InlineData("a", "None|Driver|Both", "a category Both|Driver|None")]
    [InlineData("a", "0|1|1.0", "a category 0|1")]
    [InlineData("a", "TRUE|FALSE", "a category FALSE|TRUE")]
    [InlineData("a", "6|12|36|48|49", "a category 6|12|36|48|49")]
    [InlineData("a", "1|2|3+", "a rating")]
    [InlineData("sales_region", "1|2|3", "sales_region category 1|2|3")]
    [InlineData("store_id", "101|102|103", "store_id category 101|102|103")]
    [InlineData("a", "1|2|3|4|5", "a rating")]
    [InlineData("a", "-2|-1|0|1|2", "a rating")]
    [InlineData("a", "3|3.5|4|4.5|5", "a rating")]
    [InlineData("num_orders", "0|1|2|3", "num_orders count")]
    [InlineData("a", "0|0|1|1|2|2|3|3|4|5|6|7|8|9|12|13|15", "a count")]
    [InlineData("a", "0.13|0.27|0.4", "a rating")]
    [InlineData("a", "0.1|0.2|0.3|0.4|0.5|0.6|0.7|0.8|0.9|1.1|1.2|1.3", "a number")]
    [InlineData(
        "a",
        "Agree|Strongly disagree|Neither agree nor disagree|Somewhat agree|Don't know",
        "a rating Strongly disagree|Neither agree nor disagree|Somewhat agree|Agree"
    )]
    [InlineData("a", "often|never|always|rarely", "a rating never|rarely|often|always")]
    [InlineData("a", "Excellent|Poor|Very good|Fair|Good", "a rating Poor|Fair|Good|Very good|Excellent")]
    [InlineData("a", "2 - meh|10 - top|1 - bad", "a rating 1 - bad|2 - meh|10 - top")]
    [InlineData("wind_direction", "2.5|90|181|355", "wind_direction angle 360")]
    [InlineData("hour", "0|6|13|23", "hour angle 24")]
    [InlineData("a", "23:50|0:10|7:30 pm", "a angle 24")]
    [InlineData("lap_time", "12:50|13:10|14:30", "lap_time number")]
    [InlineData("a", "2024-01-05|2024-02-07", "")]
    public void A_kind_is_guessed_from_the_values_and_the_name(string name, string cells, string expected)
    {
        using var input = TestFiles.Read(Column(name, cells), All);
        Assert.Equal(expected, KindsOf(input));

        // New rows are read as the fitted ones were.
        Assert.All(input.Table.Rows().Index(), row =>
            Assert.Equal(input.Data.Row(row.Index), input.Schema.ValuesIn(row.Item))
        );
    }

    [Theory]
    [InlineData("0:160 0.7:70 1.1:40 1.4:18 1.6:8 1.8:3 2.2:1", "a rating")]
    [InlineData("0:160 0.7:70 1.1:40 1.4:18 1.6:8 1.8:3 22:1", "a rating")]
    [InlineData("0:102 0.7:60 1.1:25 1.4:15 1.6:20 1.8:35 1.95:30 2.1:12 2.2:1", "a number")]
    [InlineData("0:8 0.7:70 1.1:160 1.4:40 1.6:18 1.8:3 2.2:1", "a number")]
    [InlineData("6:24 9:15 12:57 15:18 18:39 24:69 30:12 36:33 42:3 48:18 60:11 72:1", "a rating")]
    [InlineData("1:40 2:6 3:31 4:55 5:3 6:20 7:9 8:48 9:2 10:35 11:7 12:44", "a rating")]
    [InlineData("6:4 9:22 12:55 15:50 18:19 21:3 42:5 45:20 48:52 51:47 54:19 57:4", "a number")]
    [InlineData("0:295 4.1:1 4.2:1 17:1 60:1 64:1", "a number")]
    public void Tied_values_are_a_rating_if_their_order_tells_all(string rowsByValue, string expected)
    {
        var cells = new Queue<string>(
            from pair in rowsByValue.Split(' ').Select(each => each.Split(':'))
            from cell in Enumerable.Repeat(pair[0], int.Parse(pair[1]))
            select cell
        );
        using var input = TestFiles.Read(Table(_ => [("a", cells.Dequeue())]), All);
        Assert.Equal(expected, KindsOf(input));
    }

    [Fact]
    public void Copies_of_rows_do_not_make_a_list_of_a_measurement()
    {
        var table = MixedTable.Of(1, 100, seed: 1, (_, random) =>
            MixedTable.Many("x", 2, _ => MixedTable.Normal(random, 0))
        );
        var copied = table with { Rows = [.. table.Rows.SelectMany(row => Enumerable.Repeat(row, 50))] };
        Assert.Equal("x0 number; x1 number", KindsOf(TestFiles.Read(copied.Text, All)));
    }

    [Theory]
    [InlineData("1|2|3|4|5", "a=number", "a number")]
    [InlineData("1|2|3", "A=category", "a category 1|2|3")]
    [InlineData("0|1", "a=number", "a number")]
    [InlineData("1|4|12", "m0=number,a=angle:12", "a angle 12")]
    [InlineData("gold|tin|a<b", "a=rating:tin<a%3Cb<gold", "a rating tin|a<b|gold")]
    public void A_given_type_overrides_the_guess_under_fit_too(string cells, string types, string expected) =>
        Assert.All([Auto, new SearchRequest()], request =>
            Assert.Equal(expected, KindsOf(TestFiles.Read(Column("a", cells), Typed(request, types))))
        );

    [Theory]
    [InlineData("x|y|z", "a=rating", "order of the levels of 'a' is not known")]
    [InlineData("x|y|z", "a=rating:x<y", "lacks 'z'")]
    [InlineData("x|y|z", "a=count", "Give it another kind")]
    [InlineData("1.5|2|3", "a=count", "not a whole number")]
    [InlineData("1|2|3", "a=colour", "not 'a=colour'")]
    [InlineData("1|2|3", "a=angle:-1", "not 'a=angle:-1'")]
    [InlineData("1|2|3", "b=count", "no such column")]
    [InlineData("1|2|3", "m0=category", "more than 250 levels")]
    public void A_type_that_does_not_suit_is_refused_with_its_remedy(string cells, string types, string message) =>
        Assert.Contains(message, TestFiles.Refusal(Column("a", cells), Typed(Auto, types)));

    [Fact]
    public void A_label_or_two_are_left_out_unless_asked_for_and_none_is_release_2s_choice()
    {
        var text = Table(random =>
            [
                ("kind", MixedTable.Level(random, 0, 3, 0)),
                ("zone", 1 + random.Next(3)),
                ("note", $"n{random.Next(1000)}"),
            ]
        );
        Assert.Equal("", KindsOf(TestFiles.Read(text, Auto)));
        Assert.Contains("a label", TestFiles.Read(text, Auto).Said());
        Assert.Equal("kind category a|b|c; zone category 1|2|3", KindsOf(TestFiles.Read(text, All)));
        Assert.Equal("kind category a|b|c", KindsOf(TestFiles.Read(text, Auto with { Columns = ["m0,kind"] })));
        Assert.Equal("zone number", KindsOf(TestFiles.Read(text, Auto.With("categories", "none"))));
        Assert.Contains(
            "--categories all",
            TestFiles.Refusal("a,b\n" + string.Concat(Enumerable.Repeat("yes,no\nno,yes\n", 5)))
        );
    }

    [Fact]
    public void Columns_that_restate_others_count_once()
    {
        var text = Table(random =>
        {
            var (town, price, quantity) = (
                random.Next(4),
                Math.Round(5 + (90 * random.NextDouble()), 2),
                1 + random.Next(9)
            );
            return
            [
                ("total", Math.Round(1.2 * price * quantity, 2)),
                ("depot", town < 2 ? "n" : "s"),
                ("town", "ABCD"[town]),
                ("town_code", 7 * town),
                ("price", price),
                ("quantity", quantity),
                ("band", price < 50 ? "cheap" : "dear"),
            ];
        });
        using var input = TestFiles.Read(text, All);
        Assert.Equal("price number; quantity count; town category A|B|C|D", KindsOf(input));
        Assert.Contains("'total': a multiple of 'price' times 'quantity'", input.Said());
    }

    [Theory]
    [InlineData("logarithm", true)]
    [InlineData("place", true)]
    [InlineData("band", true)]
    [InlineData("capped", true)]
    [InlineData("excess", false)]
    [InlineData("logarithm with a slip", false)]
    [InlineData("second weighing", false)]
    public void A_column_that_is_computed_from_others_is_left_out_unless_it_tells_more(string formula, bool isLeftOut)
    {
        var row = 0;
        var text = Table(random =>
        {
            var (weight, height) = (
                Math.Round(75 + (10 * random.NextNormal()), 1),
                Math.Round(170 + (9 * random.NextNormal()))
            );
            var computed = formula switch
            {
                "logarithm" => Math.Log(weight),
                "place" => 1 / (1 + Math.Exp((weight - 75) / 6)),
                "band" => Math.Floor(weight / 10),
                "capped" => Math.Min(weight, 80),
                "excess" => Math.Max(0, weight - 80),
                "logarithm with a slip" => Math.Log(weight) * (row++ == 7 ? 10 : 1),
                _ => weight + (0.1 * random.NextNormal()),
            };
            return [("weight", weight), ("height", height), ("x", Math.Round(computed, 2))];
        });
        using var input = TestFiles.Read(text, Auto);
        Assert.Equal(isLeftOut ? 4 : 5, input.Data.Columns.Count);
        Assert.Equal(isLeftOut, input.Said().Contains("'x': a restatement of 'weight'"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Traits_of_a_few_owners_get_a_warning_and_lists_that_are_independent_do_not(bool isOneOwner)
    {
        var text = Table(random =>
        {
            var shop = random.Next(20);
            return
            [
                ("area", MixedTable.Normal(new RandomStream(1, shop), 90)),
                ("rent", MixedTable.Normal(new RandomStream(2, isOneOwner ? shop : random.Next(20)), 30)),
            ];
        });
        using var input = TestFiles.Read(text, Auto);
        Assert.Equal(4, input.Data.Columns.Count);
        Assert.Equal(isOneOwner, input.Said().Contains("'area' and 'rent' have only about 20 combinations"));
    }

    [Theory]
    [InlineData(0, "colour category red|green|blue")]
    [InlineData(1, "colour category green|blue|(other)")]
    [InlineData(0, "colour category red|green|blue", "-0.707", "1.414")]
    public void One_hot_columns_are_one_category(int dropped, string expected, string no = "0", string yes = "1")
    {
        string[] colours = ["red", "green", "blue"];
        var text = Table(random =>
            random.Next(3) is var own
                ? [.. colours.Select((colour, k) => ($"colour_{colour}", (object)(k == own ? yes : no))).Skip(dropped)]
                : []
        );
        using var input = TestFiles.Read(text, All);
        Assert.Equal(expected, KindsOf(input));
        var again = TableSchema.Match(input.Table.Names, input.Data.Types)[^1];
        Assert.Equal(input.Data.Column(2).ToArray(), input.Table.Rows().Select(again.ValueIn));
    }

    [Fact]
    public void Under_analyze_only_a_rare_word_among_numbers_is_missing()
    {
        string Words(double share) =>
            Table(random => [("a", random.NextDouble() < share ? "broken" : MixedTable.Normal(random, 0))]);
        using var input = TestFiles.Read(Words(0.02), Auto);
        Assert.Contains("Read 'broken' as missing among the numbers of 'a'", input.Said());
        Assert.Equal(Words(0.02).Split("broken").Length - 1, input.Data.IncompleteRows);
        Assert.Contains("--na", TestFiles.Refusal(Words(0.02)));
        Assert.Contains("--na", TestFiles.Refusal(Words(0.3), Auto));
    }

    [Theory]
    [InlineData(',')]
    [InlineData(';')]
    [InlineData('\t')]
    public void A_table_of_words_alone_is_read(char delimiter)
    {
        var table = MixedTable.Of(1, 60, seed: 1, (_, random) =>
            MixedTable.Many("my answer ", 3, _ =>
                random.Next(2) == 0 ? "not at all" : "yes; often"[..(delimiter == ';' ? 3 : 10)]
            )
        );
        using var input = TestFiles.Read(table.Text.Replace(',', delimiter), Auto);
        Assert.Equal((60, 0, 3), (input.Data.Rows, input.Data.Columns.Count, input.Data.Types.Count));
    }

    [Fact]
    public async Task A_declared_type_informs_the_guess()
    {
        var stream = new MemoryStream();
        var rows = Enumerable
            .Range(0, 60)
            .Select(i => new Declared { Size = Math.Sin(i), Shelf = 1 + (i % 4) })
            .ToList();
        await Parquet.Serialization.ParquetSerializer.SerializeAsync(
            rows,
            stream,
            customMetadata: new Dictionary<string, string>
            {
                ["pandas"] =
                    """{"columns": [{"field_name": "Shelf", "pandas_type": "categorical", "metadata": {"ordered": false}}]}""",
            }
        );
        Assert.Equal("Size number; Shelf category 1|2|3|4", KindsOf(TestFiles.Read(stream.ToArray(), All)));
        Assert.Equal("Size number; Shelf number", KindsOf(TestFiles.Read(stream.ToArray())));
        Assert.Equal(
            "a rating y|z|x",
            KindsOf(TestFiles.Read(Column("a", "x|y|z"), All.With("declaredTypes", (string[])["a=rating:y<z<x"])))
        );
    }

    private sealed class Declared
    {
        public double Size { get; set; }

        public int Shelf { get; set; }
    }
}
