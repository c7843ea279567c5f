using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Outliers;

namespace CnmGrid.Tests.Analysis;

public class OutlierTests
{
    [Fact]
    public async Task A_value_far_beyond_a_skewed_column_is_flagged_however_the_curve_draws_it_in()
    {
        var table = Simulated.Of(1, 400, (_, random) =>
            [100 / (4 + random.NextNormal(-2.5, 2.5)), random.NextNormal()]
        );
        var answer = await Analysed.OfAsync(table);

        Assert.InRange(answer.Result.Mixture.Transforms[0].Power, -1, -0.5);
        Assert.False(answer.Clustering.Predict([70, 0]).IsOutlier);
        Assert.True(answer.Clustering.Predict([250, 0]).IsOutlier);
    }

    [Theory]
    [InlineData(50, 1)]
    [InlineData(50, 10)]
    [InlineData(100, 30)]
    public async Task A_new_clean_row_passes_a_components_reach_as_often_as_stated(int rows, int columns)
    {
        const int Tables = 60;
        const int NewRows = 100;
        var options = new SearchOptions
        {
            Families = [Family.Normal],
            Structures = [Structure.VVV],
            Clusters = [1],
        };
        var beyond = 0;
        for (var seed = 0; seed < Tables; seed++)
        {
            var drawn = Simulated.Blobs([new double[columns]], rows + NewRows, seed).Rows;
            var result = await MixtureSearch.RunAsync(DataSet.FromRows(drawn[..rows]), options);
            var limit = Threshold.Of(result.Best.Cell, columns, rows, rows).Limit(columns, chance: 0.05);
            beyond += drawn[rows..].Count(row => result.Mixture.Predict(row).Distance > Math.Sqrt(limit));
        }

        Assert.InRange((double)beyond / (Tables * NewRows), 0.035, 0.065);
    }

    [Fact]
    public async Task Clean_groups_have_no_outliers_and_a_higher_rate_changes_only_the_flags()
    {
        var table = Simulated.Blobs(
            [
                [0, 0, 0, 0],
                [6, 0, 0, 2],
                [0, 6, 2, 0],
            ],
            300
        );
        var strict = await Analysed.OfAsync(table);
        var lax = await Analysed.OfAsync(table, Analysed.Quick with { OutlierRate = 0.9 });
        Assert.InRange(strict.Recovered, 0.99, 1);
        Assert.Empty(strict.Flagged);
        Assert.Equal(strict.Clusters, lax.Clusters);

        // New rows pass the limit with a chance of 0.9 / 900 each.
        var fresh = Simulated
            .Blobs(
                [
                    [0, 0, 0, 0],
                ],
                20_000,
                seed: 2
            )
            .Rows;
        Assert.InRange(fresh.Count(row => lax.Clustering.Predict(row).IsOutlier), 5, 40);
        Assert.InRange(fresh.Count(row => strict.Clustering.Predict(row).IsOutlier), 0, 3);
    }

    [Theory]
    [InlineData(Family.Normal)]
    [InlineData(Family.Contaminated)]
    [InlineData(Family.T)]
    [InlineData(Family.Noise)]
    public async Task Three_gross_errors_are_outliers_and_change_nothing_else_under_any_family(Family family)
    {
        var table = Simulated
            .Blobs(
                [
                    [0, 0],
                    [5, 4],
                ],
                100
            )
            .Lognormal();
        var options = Analysed.Quick with { Families = [family], Structures = [Structure.EII, Structure.VVV] };
        var clean = await Analysed.OfAsync(table, options);
        var spoilt = await Analysed.OfAsync(table.And([9e6, 110], [9.1e6, 90], [9.2e6, 100]), options);
        Assert.Equal([200, 201, 202], spoilt.Flagged);
        Assert.Equal(2, spoilt.Clustering.Clusters.Count);
        Assert.Equal(clean.Result.Best.Bic, spoilt.Result.Best.Bic);
        Assert.True(spoilt.Rows[200..].Min(row => row.OutlierScore) > spoilt.Rows[..200].Max(row => row.OutlierScore));
    }

    [Fact]
    public async Task In_a_long_tail_one_value_a_whole_range_out_may_be_chance_and_two_are_outliers()
    {
        var table = Simulated.Clean(300, 3, seed: 1).Mapped((value, _) => Math.Exp(value));
        double[] Slip(int column) =>
            [.. Enumerable.Range(0, 3).Select(j => j == column ? 2.2 * table.Rows.Max(row => row[j]) : 1)];
        var one = await Analysed.OfAsync(table.And(Slip(0)));
        var two = await Analysed.OfAsync(table.And(Slip(0), Slip(1)));

        Assert.Empty(one.Flagged);
        Assert.Equal([300, 301], two.Flagged);
    }

    [Fact]
    public void A_small_component_is_a_stray_beside_large_ones_but_not_among_its_like()
    {
        bool[] Strays(params int[] rows) =>
            OutlierTest.Strays(
                new Mixture([
                    .. rows.Select(
                        (count, g) =>
                            new Component(
                                count / 1600.0,
                                [g],
                                [
                                    [1],
                                ]
                            )
                    ),
                ]),
                1600
            );

        Assert.Equal([false, false, true], Strays(795, 795, 10));
        Assert.DoesNotContain(true, Strays([.. Enumerable.Repeat(10, 50), .. Enumerable.Repeat(22, 50)]));
    }

    [Fact]
    public async Task A_real_cluster_of_one_row_in_a_hundred_is_not_flagged()
    {
        var answer = await Analysed.OfAsync(
            Simulated
                .Blobs(
                    [
                        [0, 0],
                        [7, 0],
                    ],
                    1500
                )
                .And(
                    Simulated
                        .Blobs(
                            [
                                [30, 30],
                            ],
                            30,
                            seed: 2
                        )
                        .Rows
                )
        );
        Assert.Equal(3, answer.Clustering.Clusters.Count);
        Assert.Empty(answer.Flagged);
    }

    [Fact]
    public async Task Scattered_anomalies_outscore_the_rest_even_where_components_are_spent_on_them()
    {
        var random = new RandomStream(3);
        var scatter = Enumerable
            .Range(0, 50)
            .Select(_ =>
                new[] { 12 + (4 * random.NextNormal()), 12 + (4 * random.NextNormal()), 0 + random.NextNormal() }
            );
        var answer = await Analysed.OfAsync(
            Simulated
                .Blobs(
                    [
                        [0, 0, 0],
                        [0, 0, 6],
                    ],
                    250
                )
                .And([.. scatter])
        );
        var ranked = Enumerable.Range(0, 550).OrderByDescending(i => answer.Rows[i].OutlierScore);
        Assert.InRange(ranked.Take(50).Count(i => i >= 500), 49, 50);
        Assert.InRange(answer.Rows.Select(row => row.OutlierScore).Order().ElementAt(275), -0.3, 0.3);
    }

    [Theory]
    [InlineData(1.0, 0.95)]
    [InlineData(1e12, 0.998)]
    public void A_model_of_the_score_learns_what_its_structure_forbade_and_stays_sound(double weight, double least)
    {
        var onOneLine = Enumerable.Range(0, 100).Select(i => new[] { i - 49.5, i - 49.5 });
        var data = DataSet.FromRows(onOneLine).WithWeights([.. Enumerable.Repeat(weight, 100)]);
        double[][] diagonal =
        [
            [833, 0],
            [0, 833],
        ];
        var round = new Mixture([new Component(1, [0, 0], diagonal)]);

        var refitted = ScoreModels.Refitted(
            new Memberships(round, data, [.. Enumerable.Range(0, 100)], CancellationToken.None)
        );

        var covariance = Assert.Single(refitted.Components).Covariance;
        Assert.InRange(covariance[0][1] / covariance[0][0], least, 0.9995);
    }

    [Fact]
    public async Task New_rows_are_screened_with_gaps_and_outside_the_domain_of_a_logarithm()
    {
        var clustering = (
            await Analysed.OfAsync(
                Simulated
                    .Blobs(
                        [
                            [0, 0],
                            [4, 3],
                        ],
                        300
                    )
                    .Lognormal()
            )
        ).Clustering;
        double[][] rows =
        [
            [100, 100],
            [100, double.NaN],
            [1e8, 100],
            [-5000, 100],
            [double.NaN, 1e50],
            [-1e50, 1e50],
        ];
        var judged = Array.ConvertAll(rows, row => clustering.Predict(row));
        Assert.Equal([false, false, true, true, true, true], judged.Select(row => row.IsOutlier));
        Assert.All(judged, row =>
            Assert.True(double.IsFinite(row.OutlierScore) && row.IsOutlier == row.OutlierScore > 3)
        );
    }
}
