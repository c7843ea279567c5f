using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Views;
using CsCheck;
using MathNet.Numerics.Distributions;

namespace CnmGrid.Tests.Statistics;

/// <summary>Categories and angles in a fit, against plain formulas.</summary>
public class FeatureTests
{
    /// <summary>Two groups in two numbers, two categories and an angle.</summary>
    private static DataSet Table(int rows, int seed, double gaps, bool hasNumbers = true)
    {
        var random = new RandomStream(seed);
        double[] Numbers(double apart) =>
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(i => random.NextDouble() < gaps ? double.NaN : (apart * (i % 2)) + random.NextNormal()),
            ];
        string[] Levels(int count, double missing) =>
            [
                .. Enumerable
                    .Range(0, rows)
                    .Select(i => random.NextDouble() < missing ? null : MixedTable.Level(random, i % 2, count, 0.6)),
            ];
        DataColumn[] others =
        [
            DataColumn.Angles("hour", Numbers(9).Select(hour => (hour + 24) % 24), period: 24),
            DataColumn.Categories("plan", Levels(4, gaps)),
            DataColumn.Categories("paid", Levels(2, 0)),
        ];
        return DataSet.FromColumns(
            hasNumbers ? [.. others, DataColumn.Numbers("x", Numbers(3)), DataColumn.Numbers("y", Numbers(1))] : others
        );
    }

    /// <summary>A component's weighted density at a row, for a diagonal covariance.</summary>
    private static double Density(Component c, double[] row)
    {
        var p = c.Mean.Count;
        double Normals(double inflation) =>
            Enumerable
                .Range(0, p)
                .Where(j => !double.IsNaN(row[j]))
                .Aggregate(1.0, (product, j) =>
                    product * Normal.PDF(c.Mean[j], Math.Sqrt(inflation * c.Covariance[j][j]), row[j])
                );
        var density = c.Weight * (((c.Alpha ?? 1) * Normals(1)) + ((1 - (c.Alpha ?? 1)) * Normals(c.Eta ?? 1)));
        for (var j = 0; j < 2; j++)
        {
            density *= double.IsNaN(row[p + j]) ? 1 : c.Shares[j][(int)row[p + j]];
        }

        var (direction, kappa, period) = c.Angles[0];
        return double.IsNaN(row[^1])
            ? density
            : density
                * Math.Exp(kappa * Math.Cos(Math.Tau * (row[^1] - direction) / period))
                / (period * MathNet.Numerics.SpecialFunctions.BesselI0(kappa));
    }

    private static FitResult FitOf(WorkingData data, Cell cell, double tolerance = 1e-9) =>
        Fit.Run(
            data,
            new SearchOptions().Settings,
            new FitSpec(cell, StartKind.Paper, 0, data.Rows, tolerance),
            default
        );

    [Fact]
    public void A_fit_has_the_likelihood_of_the_plain_formulas_and_is_a_fixed_point_of_their_EM() =>
        Check.ForAll(
            Gen.Select(
                Gen.Int[150, 700],
                Gen.Int[1, 1000],
                Gen.Int[0, 2].Select(k => k * k * k * 0.035),
                Gen.Bool,
                Gen.Int[0, 2]
            ),
            24,
            each =>
            {
                var (rows, seed, gaps, isWeighted, kind) = each;
                var table = Table(rows, seed, gaps, hasNumbers: kind > 0);
                table = isWeighted
                    ? table.WithWeights([.. Enumerable.Range(0, rows).Select(i => 0.5 + (i % 3))])
                    : table;
                var data = new WorkingData(table, standardize: true);
                var fit = FitOf(
                    data,
                    new Cell(kind == 2 ? Family.Contaminated : Family.Normal, kind > 0 ? Structure.VVI : Structure.E, 2)
                );
                var mixture = data.ToMixture(fit.Estimate);
                var all = Enumerable
                    .Range(0, rows)
                    .Select(i => (Row: table.Row(i), Weight: table.WeightOf(i)))
                    .ToList();
                double Total(double[] row) => mixture.Components.Sum(c => Density(c, row));
                Check.Close(
                    all.Sum(one => one.Weight * Math.Log(Total(one.Row))),
                    fit.Objective + data.LogLikelihoodShift,
                    1e-8
                );
                Assert.All(all, one => Check.Close(Math.Log(Total(one.Row)), mixture.LogDensity(one.Row), 1e-8));

                foreach (var c in mixture.Components)
                {
                    double Sum(int j, Func<double, double> of) =>
                        all.Where(one => !double.IsNaN(one.Row[j]))
                            .Sum(one => one.Weight * Density(c, one.Row) / Total(one.Row) * of(one.Row[j]));
                    var plan = mixture.Columns;
                    var usual =
                        (all.Where(one => one.Row[plan] == 1).Sum(one => one.Weight) + 0.5)
                        / (all.Where(one => !double.IsNaN(one.Row[plan])).Sum(one => one.Weight) + 2);
                    Check.Close(
                        (Sum(plan, level => level == 1 ? 1 : 0) + usual) / (Sum(plan, _ => 1) + 1),
                        c.Shares[0][1],
                        1e-4
                    );

                    var point = new System.Numerics.Complex(
                        Sum(plan + 2, hour => Math.Cos(Math.Tau * hour / 24)),
                        Sum(plan + 2, hour => Math.Sin(Math.Tau * hour / 24))
                    );
                    var (direction, kappa, _) = c.Angles[0];
                    Check.Close(0, Math.Sin(point.Phase - (Math.Tau * direction / 24)), 1e-4);
                    Check.Close(
                        point.Magnitude / (Sum(plan + 2, _ => 1) + 0.05),
                        MathNet.Numerics.SpecialFunctions.BesselI1(kappa)
                            / MathNet.Numerics.SpecialFunctions.BesselI0(kappa),
                        1e-4
                    );
                }
            }
        );

    [Theory]
    [InlineData(Family.Normal, 0)]
    [InlineData(Family.Contaminated, 0.1)]
    [InlineData(Family.T, 0.1)]
    public void A_pass_has_the_same_bits_at_every_width_and_the_likelihood_of_single_rows(Family family, double gaps)
    {
        var data = new WorkingData(Table(17_000, seed: 1, gaps), standardize: false);
        var cell = new Cell(family, Structure.EEE, 5);
        var fit = FitOf(data, cell, tolerance: 100);
        double[] Sums(int width)
        {
            var moments = new Moments(5, data.Columns, diagonal: false, data.Features.Features);
            new RowPass(data.All, width).Run(
                fit.Estimate.ToParameters(),
                cell.Rules.CreatePosterior(5, data, new SearchOptions()),
                moments
            );
            return [moments.LogLikelihood, .. moments.Stack.Values];
        }

        Assert.Equal(Sums(128), Sums(256));
        Assert.Equal(Sums(128), Sums(512));
        Check.Close(
            data.ToMixture(fit.Estimate).Predictions(data.Source, default).Sum(row => row.LogDensity),
            Sums(128)[0] + data.LogLikelihoodShift
        );
    }

    [Fact]
    public void Rare_levels_share_one_parameter_and_no_level_is_impossible()
    {
        var levels = Enumerable
            .Range(0, 200)
            .Select(i =>
                i < 12 ? $"rare {i}"
                : i % 2 == 0 ? "even"
                : "odd"
            );
        var data = new WorkingData(
            DataSet.FromColumns(
                DataColumn.Categories("a", levels),
                DataColumn.Numbers("x", Enumerable.Range(0, 200).Select(i => (9 * (i % 2)) + Math.Sin(i)))
            ),
            standardize: false
        );
        Assert.Equal(2, data.Features.ParameterCount(3) - data.Features.ParameterCount(2));

        var fit = FitOf(data, new Cell(Family.Normal, Structure.E, 2));
        var mixture = data.ToMixture(fit.Estimate);
        Assert.All(mixture.Components, c => Assert.InRange(c.Shares[0].Min(), 1e-3, 0.01));
        Check.Close(
            mixture.Predictions(data.Source, default).Sum(row => row.LogDensity),
            fit.Objective + data.LogLikelihoodShift
        );
    }

    [Fact]
    public void The_chance_of_a_combination_of_levels_is_bounded_from_above_and_closely()
    {
        var laws = new ColumnLaws(
            new Component(1, [], []) { Shares = [.. Enumerable.Repeat<double[]>([0.9, 0.1], 12)] }
        );
        for (var rare = 3; rare <= 12; rare++)
        {
            var exact = Enumerable.Range(rare, 13 - rare).Sum(count => Binomial.PMF(0.1, 12, count));
            Assert.InRange(
                Math.Exp(laws.LogChance([.. Enumerable.Range(0, 12).Select(j => j < rare ? 1.0 : 0)])),
                exact,
                5000 * exact
            );
        }
    }

    [Fact]
    public void The_functions_of_the_circle_agree_with_the_libraries() =>
        Check.ForAll(Gen.Select(Gen.Double[-3, 3], Gen.Double[-3, 2.7]), 300, each =>
        {
            var (turns, kappa) = (each.Item1, Math.Pow(10, each.Item2));
            var (cos, sin) = Turns.Point(turns);
            Check.Close(Math.Cos(Math.Tau * turns), cos, 1e-13);
            Check.Close(Math.Sin(Math.Tau * turns), sin, 1e-13);
            Check.Close(0, Turns.Shortest(Turns.Of(3 * cos, 3 * sin) - turns), 1e-13);
            Check.Close(Math.Log(MathNet.Numerics.SpecialFunctions.BesselI0(kappa)), Bessel.LogI0(kappa), 1e-12);
            Check.Close(
                kappa,
                Bessel.Concentration(
                    MathNet.Numerics.SpecialFunctions.BesselI1(kappa)
                        / MathNet.Numerics.SpecialFunctions.BesselI0(kappa)
                ),
                1e-7
            );
        });

    [Theory]
    [InlineData(0.4)]
    [InlineData(6)]
    public void Drawn_angles_have_their_concentration(double kappa)
    {
        var random = new RandomStream(1);
        Check.Close(
            Bessel.MeanLength(kappa),
            Enumerable.Range(0, 40_000).Average(_ => Turns.Point(random.NextTurn(kappa)).Cos),
            0.01
        );
    }
}
