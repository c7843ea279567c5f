using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Requests;

namespace CnmGrid.Tests.Analysis;

public class MergeTests
{
    private static readonly Simulated TwoPairs = Simulated.Blobs(
        [
            [0, 0],
            [7, 0],
            [40, 9],
            [47, 9],
        ],
        100
    );

    [Theory]
    [InlineData(100, 100, 0)]
    [InlineData(100_000, 81_000, 1.41)]
    [InlineData(100, 50, 2.91)]
    [InlineData(10, 0, 3.55)]
    public void A_valleys_evidence_is_the_root_of_its_deviance_and_no_length_of_table_proves_a_ripple(
        double peak,
        double floor,
        double expected
    ) => Assert.Equal(expected, new Valley(peak, floor).Evidence, 2);

    [Fact]
    public async Task The_turns_of_a_thin_spiral_are_told_apart_from_above_though_one_may_break_at_a_gap() =>
        Assert.InRange(
            (
                await Analysed.OfAsync(Shapes.Kinds["thin spirals"](1), Analysed.Quick with { Consensus = false })
            ).Recovered,
            0.6,
            1
        );

    [Fact]
    public void Rows_dip_between_two_normals_and_not_between_two_tiles_as_far_apart()
    {
        Assert.InRange(BorderOf(400, random => random.NextNormal(), 1).Valley.Value.DipEvidence, 2.5, 8);
        Assert.Equal(0, BorderOfTiles(400, gap: 0).Valley.Value.DipEvidence);
    }

    [Fact]
    public void A_chance_dip_in_an_even_stretch_has_no_evidence_unless_the_rows_fall_to_it_from_higher_peaks()
    {
        var borders = Enumerable.Range(1, 20).Select(seed => BorderOfTiles(60, gap: 0, seed));
        var deepest = borders.MaxBy(border => border.Valley.Value.Evidence);

        Assert.InRange(deepest.Valley.Value.Evidence, 1.5, 5);
        Assert.InRange(deepest.Evidence(rise: 1), 0, 1);
        Assert.InRange(deepest.Evidence(rise: 4), 3, 10);
    }

    [Fact]
    public void An_even_stretch_is_a_weaker_excuse_in_many_columns()
    {
        double[] counts = [.. Enumerable.Range(0, Transect.Length).Select(step => step is >= 10 and < 50 ? 0.5 : 0)];
        double Normals(double place) => Math.Exp(-6 * place * place) + Math.Exp(-6 * (1 - place) * (1 - place));
        var transect = new Transect(counts, Normals);

        Assert.Equal(0, transect.Unevenness(columns: 2));
        Assert.InRange(transect.Unevenness(columns: 16), 2, 7);
    }

    [Fact]
    public void A_narrow_gap_in_an_even_stretch_and_a_dip_between_normals_keep_their_evidence()
    {
        Border[] borders = [BorderOfTiles(200, gap: 0.5), BorderOf(200, random => random.NextNormal(), 1)];

        Assert.All(borders, border => Assert.InRange(border.Evidence(rise: 1), border.Valley.Value.Evidence, 10));
    }

    [Theory]
    [InlineData(2.2, 0, 200, 1)]
    [InlineData(1.76, 1.32, 200, 2)]
    [InlineData(2.2, 0.2, 2000, 1)]
    [InlineData(1.76, 1.32, 2000, 2)]
    public void Two_parts_with_no_valley_are_classes_only_if_they_differ_plainly_in_two_columns(
        double x,
        double y,
        int rows,
        int count
    )
    {
        double[][] centres =
        [
            [0, 0],
            [x, y],
        ];
        double[][] round =
        [
            [1, 0],
            [0, 1],
        ];
        var mixture = new Mixture(centres.Select(centre => new Component(0.5, centre, round)));
        var grouping = new Grouping(mixture, Simulated.Blobs(centres, rows).Data, default);

        Assert.Single(grouping.Clusters(mayHalve: false).Distinct());
        Assert.Equal(count, grouping.Clusters(mayHalve: true).Distinct().Count());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_range_widens_to_twenty_groups_and_stops_once_the_criterion_has_turned(bool prune)
    {
        var answer = await Analysed.OfAsync(
            Simulated.Blobs([.. Enumerable.Range(0, 20).Select(g => new double[] { 9 * (g % 5), 9 * (g / 5) })], 40),
            Analysed.Quick with
            {
                Prune = prune,
            }
        );
        Assert.InRange(answer.Recovered, 0.99, 1);
        Assert.InRange(answer.Result.Grid.Max(cell => cell.Cell.Clusters), 23, 40);
    }

    [Theory]
    [InlineData("many in 4 columns", 1)]
    [InlineData("many in rows", 2)]
    [InlineData("many in rows", 8)]
    public async Task Many_small_blobs_that_a_climb_stops_short_of_are_found_from_above(string kind, int seed) =>
        Assert.InRange((await Analysed.OfAsync(Shapes.Kinds[kind](seed))).Recovered, 0.99, 1);

    [Fact]
    public async Task Two_squares_take_many_components_and_are_two_clusters_with_a_gap()
    {
        var answer = await Analysed.OfAsync(
            Simulated.Of(2, 750, (g, random) => [(3 * g) + (2 * random.NextDouble()), 2 * random.NextDouble()])
        );
        Assert.InRange(answer.Result.Best.Cell.Clusters, 4, 100);
        Assert.Equal(1, answer.Recovered);
        Assert.Empty(answer.Result.Clusters.Touching);
        Assert.Equal(answer.Result.Best.Cell.Clusters - 1, answer.Result.Clusters.Tree.Count);
    }

    [Fact]
    public async Task Two_crescents_are_followed_round_their_bends()
    {
        var answer = await Analysed.OfAsync(Simulated.Of(2, 400, (g, random) =>
            {
                var (sin, cos) = Math.SinCos(Math.PI * random.NextDouble());
                return
                [
                    cos + g + (0.07 * random.NextNormal()),
                    (g == 0 ? sin : 0.4 - sin) + (0.07 * random.NextNormal()),
                ];
            }));
        Assert.InRange(answer.Recovered, 0.99, 1);
    }

    [Fact]
    public async Task Two_classes_with_no_valley_are_two_clusters_or_one()
    {
        var answer = await Analysed.OfAsync(
            Simulated.Blobs(
                [
                    [0, 0, 0],
                    [1.4, 1.4, 1.4],
                ],
                300
            )
        );
        Assert.InRange(answer.Recovered, 0.85, 1);
        Assert.Equal([1], answer.Clustering.OtherCounts);
        Assert.Equal([0, 1], Assert.Single(answer.Result.Clusters.Touching));
    }

    [Fact]
    public async Task A_sliver_with_no_valley_is_not_kept_apart_for_being_one_of_the_last_two()
    {
        var table = Simulated
            .Blobs(
                [
                    [0, 0],
                ],
                500,
                seed: 7
            )
            .And(
                Simulated
                    .Blobs(
                        [
                            [3, 0],
                        ],
                        30,
                        seed: 57
                    )
                    .Rows
            );
        var answer = await Analysed.OfAsync(table, SearchOptions.Analyze with { Families = [Family.Normal] });
        Assert.Equal((2, 1), (answer.Result.Mixture.Components.Count, answer.Clustering.Clusters.Count));
    }

    [Fact]
    public void Two_camps_are_halves_though_their_moderates_differ_in_one_answer_alone()
    {
        static Component Camp(double weight, double first, double others) =>
            new(weight, [], [])
            {
                Shares =
                [
                    [first, 1 - first],
                    .. Enumerable.Repeat<double[]>([others, 1 - others], 8),
                ],
            };
        var mixture = new Mixture([
            Camp(0.3, 0.98, 0.8),
            Camp(0.2, 0.98, 0.55),
            Camp(0.2, 0.02, 0.45),
            Camp(0.3, 0.02, 0.2),
        ]);
        var rows = mixture.Sample(200).Select(row => string.Join(',', row.Values.Select(level => "ny"[(int)level])));
        using var table = Reading.TestFiles.Read(
            string.Join('\n', rows.Prepend("a,b,c,d,e,f,g,h,i")),
            SearchRequest.For(Preset.Analyze)
        );
        var grouping = new Grouping(mixture, table.Data, default);

        Assert.Single(grouping.Clusters(mayHalve: false).Distinct());
        Assert.Equal([0, 0, 1, 1], grouping.Clusters(mayHalve: true));
    }

    [Fact]
    public async Task A_heavy_tail_joins_its_core()
    {
        var answer = await Analysed.OfAsync(
            Simulated.Of(4, 250, (g, random) =>
                [random.NextNormal() * (g == 0 ? 2.5 : 1), random.NextNormal() * (g == 0 ? 2.5 : 1)]
            ),
            Analysed.Quick with
            {
                Families = [Family.Normal],
            }
        );
        Assert.InRange(answer.Result.Best.Cell.Clusters, 2, 100);
        Assert.Single(answer.Clustering.Clusters);
    }

    [Fact]
    public async Task A_number_of_clusters_cuts_the_tree_where_the_gaps_are_widest()
    {
        var four = await Analysed.OfAsync(TwoPairs);
        var two = await Analysed.OfAsync(
            TwoPairs with
            {
                Truth = [.. TwoPairs.Truth.Select(g => g / 2)],
            },
            Analysed.Quick with
            {
                Merge = Merge.To(2),
            }
        );
        Assert.InRange(four.Recovered, 0.99, 1);
        Assert.Empty(four.Clustering.OtherCounts);
        Assert.Equal(1, two.Recovered);
        Assert.Equal(four.Result.Best.Bic, two.Result.Best.Bic);
    }

    [Fact]
    public async Task Labelled_classes_are_never_joined()
    {
        var table = Simulated.Blobs(
            [
                [0, 0],
                [0.5, 0],
                [9, 0],
            ],
            100
        );
        var data = table.Data.WithKnown([.. table.Truth.Select((g, i) => g < 2 && i < 150 ? $"class {g}" : null)]);
        var result = await MixtureSearch.RunAsync(data, Analysed.Quick with { Merge = Merge.To(1) });
        Assert.Equal(["class 0", "class 1"], result.Clusters.Clusters.Select(cluster => cluster.Label));
    }

    [Fact]
    public void A_component_too_small_for_the_sample_of_a_long_table_bridges_no_clusters()
    {
        Component At(double centre, double weight) =>
            new(
                weight,
                [centre],
                [
                    [1.0],
                ]
            );
        var mixture = new Mixture([At(0, 0.3333), At(5, 0.3333), At(50, 0.3333), At(1, 0.0001)]);
        Border[] borders =
        [
            new(0, 1, 2.5, new Valley(5000, 500)),
            new(0, 3, 0.5, new Valley(3000, 3000)),
            new(1, 3, 2, new Valley(0, 0)),
        ];
        var tree = new PeakTree(mixture, borders, rows: 1e6);

        var clusters = tree.Below(tree.Bar);
        Assert.Equal(3, clusters.Distinct().Count());
        Assert.Equal(clusters[0], clusters[3]);
    }

    [Theory]
    [InlineData("touching", 102, 0.9)]
    [InlineData("bridged", 101, 0.9)]
    [InlineData("discs", 101, 0.95)]
    [InlineData("curved", 101, 0.99)]
    public async Task Clusters_that_touch_are_not_chained_and_curves_are_not_broken(string kind, int seed, double least)
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds[kind](seed));

        Assert.InRange(Simulated.AdjustedRand(answer.Table.Truth, answer.Clusters), least, 1);
    }

    [Theory]
    [InlineData(0, 1, 0, 1e-6)]
    [InlineData(0.8, 1, 0.7, 1)]
    [InlineData(0.8, 1000, 0.7, 1)]
    public void Thin_tiles_turn_at_a_bend_in_any_unit_and_not_in_a_line(
        double bend,
        double unit,
        double least,
        double most
    )
    {
        Component Tile(int side, double length)
        {
            var (x, y) = (side * Math.Cos(bend / 2), Math.Sin(bend / 2));
            var (along, across) = (length * length / 3, length * length / 300);
            var covariance = unit * x * y * (along - across);
            return new Component(
                0.5,
                [length * x, unit * length * y],
                [
                    [(along * x * x) + (across * y * y), covariance],
                    [covariance, unit * unit * ((along * y * y) + (across * x * x))],
                ]
            );
        }

        Assert.InRange(Line.Between(new Mixture([Tile(-1, 1), Tile(1, 1.5)]), 0, 1).Turn, least, most);
    }

    [Theory]
    [InlineData("short ring about blobs", 216)]
    [InlineData("short arcs, dense beside sparse", 208)]
    [InlineData("none in a ring", 206)]
    public async Task A_curve_of_few_tiles_is_not_broken_at_a_bend(string kind, int seed)
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds[kind](seed), SearchOptions.Analyze with { Consensus = false });

        Assert.Equal(answer.Table.Truth.Max() + 1, answer.Clustering.Clusters.Count);
        Assert.InRange(answer.Recovered, 0.99, 1);
    }

    /// <summary>Of two even stretches, end to end but for a gap.</summary>
    private static Border BorderOfTiles(int rows, double gap, int seed = 1)
    {
        var width = 3.4 - gap;
        return BorderOf(rows, random => width * (random.NextDouble() - 0.5), width * width / 12, seed);
    }

    /// <summary>Of two groups in one column, whose centres lie 3.4 apart.</summary>
    private static Border BorderOf(int rows, Func<RandomStream, double> draw, double variance, int seed = 1)
    {
        var table = Simulated.Of(2, rows, (g, random) => [(3.4 * g) + draw(random)], seed);
        double[][] covariance =
        [
            [variance],
        ];
        var mixture = new Mixture([new Component(0.5, [0], covariance), new Component(0.5, [3.4], covariance)]);
        var members = new Memberships(mixture, ScaledRows.Of(table.Data, 2 * rows, mixture.Transformation), default);
        return Border.Survey(members, default)[0];
    }
}
