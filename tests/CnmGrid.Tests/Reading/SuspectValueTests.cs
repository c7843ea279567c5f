using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Analysis;

namespace CnmGrid.Tests.Reading;

public class SuspectValueTests
{
    private static readonly Simulated Two = Simulated
        .Blobs(
            [
                [20, 50, 8],
                [28, 58, 14],
            ],
            100
        )
        .Mapped((value, _) => Math.Round(value, 2));
    private static readonly SearchRequest Analyze = SearchRequest.For(Preset.Analyze);

    [Theory]
    [InlineData("PostalCode", "postcodes")]
    [InlineData("area", "postcodes or other codes")]
    [InlineData("PatientID", "identifiers")]
    [InlineData("participant", "identifiers")]
    [InlineData("order #", "identifiers")]
    [InlineData("created_at", "Unix times")]
    [InlineData("logged", "Unix times")]
    [InlineData("visit date", "dates")]
    [InlineData("lipid", "")]
    [InlineData("NO", "")]
    [InlineData("patients", "")]
    [InlineData("pipe_id", "")]
    [InlineData("revenue", "")]
    [InlineData("time_ms", "")]
    [InlineData("padded", "")]
    public void An_identifier_or_a_time_is_left_out_and_a_measurement_with_a_like_name_or_size_is_not(
        string name,
        string role
    )
    {
        string Cell(int i) =>
            name switch
            {
                "area" => $"{1002 + (i % 7 * 9173):D5}",
                "created_at" => $"{1_700_000_000_000 + (i * 7919 % 200 * 86_400_123L)}",
                "logged" => $"{1_700_000_000 + (i * i)}",
                "revenue" => $"{1_700_000_000 + (i * 7919 % 200 * 100_003)}",
                "visit date" => $"{45_000 + (i * i % 300)}",
                "pipe_id" => $"{10.5 + (i * i % 23)}",
                "padded" => $"{i * i % 61:D4}",
                _ => $"{1000 + (i / 3 * 7919 % 5000)}",
            };
        var input = TestFiles.Read(
            string.Join('\n', Lines(Two).Select((line, i) => $"{line},{(i == 0 ? name : Cell(i))}"))
        );
        Assert.Equal(role == "" ? 4 : 3, input.Data.Columns.Count);
        Assert.Contains(role == "" ? "" : $"Left out '{name}': {role}", input.Said());
    }

    [Theory]
    [InlineData("sum")]
    [InlineData("mean")]
    [InlineData("min max mean sd count median")]
    public void Unlabelled_statistics_below_the_table_are_passed_over(string statistics)
    {
        var input = TestFiles.Read(
            string.Join('\n', [.. Lines(Two), .. statistics.Split().Select(name => Statistic(name, Two.Rows))])
        );
        Assert.Equal(Two.Rows, input.Values());
        Assert.Matches("Passed over lines? 202.* as sums or other statistics", input.Said());
    }

    [Fact]
    public void Subtotals_and_a_total_above_or_below_them_are_passed_over()
    {
        var parts = Two
            .Rows.Chunk(50)
            .SelectMany(part => part.Select(row => string.Join(',', row)).Append(Statistic("sum", part)));
        Assert.Equal(
            Two.Rows,
            TestFiles.Read(string.Join('\n', ["a,b,c", .. parts, Statistic("sum", Two.Rows)])).Values()
        );
        Assert.Equal(
            Two.Rows,
            TestFiles.Read(string.Join('\n', ["a,b,c", Statistic("sum", Two.Rows), .. Lines(Two).Skip(1)])).Values()
        );
    }

    [Fact]
    public void Clean_tables_of_any_coarseness_lose_no_row_and_get_no_such_warning()
    {
        for (var seed = 0; seed < 400; seed++)
        {
            var scale = new[] { 0.7, 3, 30, 1000 }[seed % 4];
            var table = Simulated
                .Clean(20 + (seed * seed % 900), 2 + (seed % 5), seed)
                .Mapped((value, _) => Math.Round(scale * (seed % 3 == 0 ? Math.Exp(value / 4) : value)));
            using var input = TestFiles.Read(string.Join('\n', Lines(table)), Analyze);
            Assert.Equal(table.Rows.Length, input.Data.Rows);
            Assert.DoesNotMatch("as missing|repeat an earlier|far from", input.Said());
        }
    }

    [Theory]
    [InlineData(-999, true)]
    [InlineData(9999, true)]
    [InlineData(-1, true)]
    [InlineData(999.9, true)]
    [InlineData(1234, false)]
    public void A_far_code_is_named_and_a_plain_one_is_missing_in_an_analysis(double code, bool isPlain)
    {
        var text = string.Join(
            '\n',
            Lines(Two with { Rows = [.. Two.Rows.Select((row, i) => i % 40 == 0 ? [row[0], code, row[2]] : row)] })
        );
        Assert.Contains(
            $"The value {code} in 'm1' (5 rows) is far from the other values. If it means missing, give --na={code}.",
            TestFiles.Read(text).Said()
        );
        var tidied = TestFiles.Read(text, Analyze);
        Assert.Equal(isPlain ? 5 : 0, tidied.Data.IncompleteRows);
        Assert.Equal(isPlain, tidied.Said().Contains($"Read {code} as missing in 'm1' (5 rows)"));
    }

    [Fact]
    public void A_few_rows_on_one_value_beyond_a_wide_gap_are_a_pile_however_tied_the_next_values_are()
    {
        double[] values = [.. Enumerable.Range(0, 600).Select(i => 20.0 + (i % 30))];
        IEnumerable<Pile> PilesWith(double end) =>
            Pile.In(ValueCounts.Of([.. values, .. Enumerable.Repeat(end, 10)], weights: null), 0);

        Assert.Equal(0, Assert.Single(PilesWith(0)).Value);
        Assert.Empty(PilesWith(18));
    }

    [Theory]
    [InlineData("zeros", "'m3' is 0 in 55% of the rows")]
    [InlineData("ceiling", "'m1' is 58 in 2")]
    [InlineData("copies", "400 of the 600 rows repeat an earlier row")]
    public async Task Piles_and_copies_are_named_and_do_not_mislead_an_analysis(string kind, string warning)
    {
        var random = new RandomStream(3);
        var table = kind switch
        {
            "zeros" => Two with
            {
                Rows =
                [
                    .. Two.Rows.Select(
                        (row, i) =>
                            (double[])
                                [.. row, i % 20 < 11 ? 0 : Math.Round(Math.Exp(3 + (0.7 * random.NextNormal())), 2)]
                    ),
                ],
            },
            "ceiling" => Two.Mapped((value, j) => j == 1 ? Math.Min(value, 58) : value),
            _ => new Simulated([.. Two.Rows, .. Two.Rows, .. Two.Rows], [.. Two.Truth, .. Two.Truth, .. Two.Truth]),
        };
        Assert.Contains(warning, TestFiles.Read(string.Join('\n', Lines(table))).Said());
        var answer = await Analysed.OfAsync(table);
        Assert.Equal(1, answer.Recovered);
        Assert.Empty(answer.Flagged);
        Assert.Equal(table.Rows.Length, answer.Result.Clusters.Clusters.Sum(cluster => cluster.Rows));
    }

    private static IEnumerable<string> Lines(Simulated table) =>
        table
            .Rows.Select(row => string.Join(',', row))
            .Prepend(string.Join(',', table.Rows[0].Select((_, j) => $"m{j}")));

    private static string Statistic(string name, double[][] rows) =>
        string.Join(
            ',',
            rows[0]
                .Select((_, j) => rows.Select(row => row[j]).Order().ToArray())
                .Select(column =>
                    name switch
                    {
                        "sum" => column.Sum(),
                        "mean" => column.Average(),
                        "min" => column[0],
                        "max" => column[^1],
                        "count" => column.Length,
                        "median" => (column[(column.Length / 2) - 1] + column[column.Length / 2]) / 2,
                        _ => MathNet.Numerics.Statistics.Statistics.StandardDeviation(column),
                    }
                )
                .Select(value => $"{value:F3}")
        );
}
