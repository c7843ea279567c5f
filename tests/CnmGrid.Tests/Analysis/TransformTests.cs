using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Searching;
using CsCheck;

namespace CnmGrid.Tests.Analysis;

public class TransformTests
{
    private static readonly Simulated Skewed = Simulated
        .Blobs(
            [
                [0, 0],
                [4, 3],
            ],
            300
        )
        .Lognormal();

    [Fact]
    public void A_curve_rises_everywhere_is_undone_by_its_inverse_and_has_its_Jacobians_slope() =>
        Check.ForAll(Gen.Select(Gen.Int[-2, 4].Select(halves => halves / 2.0), Gen.Double[-50, 200]), 500, example =>
        {
            var (power, value) = example;
            var curve = new ColumnTransform(power, origin: -2, pivot: 5, lowest: -1, highest: 100);
            Check.Close(value, curve.Invert(curve.Apply(value)), 1e-8);
            Check.Close(curve.Slope(value), (curve.Apply(value + 1e-5) - curve.Apply(value - 1e-5)) / 2e-5, 1e-4);
        });

    [Fact]
    public void Ratings_and_piles_are_left_alone_and_zeros_get_an_origin_below_them()
    {
        var table = Simulated.Of(1, 300, (_, random) =>
            [
                Math.Ceiling(10 * random.NextDouble()),
                Math.Max(0, random.NextNormal()),
                Math.Max(0, 1.5 + random.NextNormal()),
            ]
        );
        var curves = new Powers(table.Data).Logarithms().Columns;
        Assert.Equal([false, false, true], curves.Select(curve => curve is not null));
        Assert.InRange(curves[2].Origin, -1, -0.1);
    }

    [Fact]
    public async Task One_skewed_group_is_one_cluster()
    {
        var answer = await Analysed.OfAsync(
            Simulated
                .Blobs(
                    [
                        [0, 0],
                    ],
                    600
                )
                .Lognormal()
        );
        Assert.Single(answer.Clustering.Clusters);
        Assert.Empty(answer.Flagged);
        Assert.Equal([0, 0], answer.Result.Mixture.Transforms.Select(curve => curve.Power));
    }

    [Fact]
    public async Task Three_skewed_groups_are_found_whatever_their_units()
    {
        var table = Simulated
            .Blobs(
                [
                    [0, 0, 0],
                    [5, 0, 3],
                    [0, 6, 3],
                ],
                200
            )
            .Lognormal();
        var answer = await Analysed.OfAsync(table);
        var rescaled = await Analysed.OfAsync(table.Mapped((value, j) => value * Math.Pow(1000, j - 1)));
        Assert.InRange(answer.Recovered, 0.98, 1);
        Assert.Equal(answer.Clusters, rescaled.Clusters);
    }

    [Fact]
    public async Task Skewed_groups_that_reach_below_zero_are_found()
    {
        var answer = await Analysed.OfAsync(
            Simulated
                .Blobs(
                    [
                        [0, 0],
                        [4, 4],
                    ],
                    300
                )
                .Mapped((value, _) => Math.Exp(0.6 * value) - 3)
        );
        Assert.InRange(answer.Recovered, 0.97, 1);
        Assert.Equal(Transform.Power, answer.Result.Best.Transform);
    }

    [Fact]
    public async Task The_density_is_in_the_datas_own_units()
    {
        var answer = await Analysed.OfAsync(Skewed);
        Check.Close(answer.Result.Best.LogLikelihood.Value, answer.Rows.Sum(row => row.LogDensity), 1e-6);

        const double Step = 0.07;
        var logs = Enumerable.Range(0, 200).Select(k => -2 + (Step * k)).ToList();
        var mass = logs.Sum(u =>
            logs.Sum(v => Math.Exp(answer.Result.Mixture.LogDensity([Math.Exp(u), Math.Exp(v)]) + u + v))
        );
        Assert.InRange(mass * Step * Step, 0.98, 1.005);

        var drawn = answer.Clustering.Sample(5000).Select(row => Math.Log(row.Values[0]));
        Check.Close(Skewed.Rows.Average(row => Math.Log(row[0])), drawn.Average(), 0.02);
    }
}
