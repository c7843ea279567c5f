using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Views;
using CsCheck;

namespace CnmGrid.Tests.Statistics;

public class MissingTests
{
    /// <summary>Blanks each value with this chance, but never a whole row.</summary>
    internal static List<double[]> Blank(IEnumerable<IReadOnlyList<double>> rows, double chance, int seed)
    {
        var random = new Random(seed);
        return
        [
            .. rows.Select(row =>
                row.Select(value => random.NextDouble() < chance ? double.NaN : value).ToArray() is var gappy
                && gappy.All(double.IsNaN)
                    ? [.. row]
                    : gappy
            ),
        ];
    }

    [Theory]
    [InlineData(Family.Normal)]
    [InlineData(Family.Contaminated)]
    [InlineData(Family.T)]
    public void Each_plain_step_is_that_of_exact_EM_taken_row_by_row(Family family) =>
        Check.ForAll(Gen.Select(Gen.Int[2, 7], Gen.Int[1, 5], Gen.Int[1, 1000]), 4, problem =>
        {
            var (p, clusters, seed) = problem;
            var rows = Blank(Samples.Overlapping(p, clusters, seed).Sample(600).Select(row => row.Values), 0.2, seed);
            var data = new WorkingData(DataSet.FromIncompleteRows(rows), standardize: true);
            var ecm = FitTests.Begin(
                data,
                new Cell(family, Structure.VVV, clusters),
                new SearchOptions { Accelerate = false }
            );
            IReadOnlyList<Component> Now() => data.ToMixture(Estimate.From(ecm.Current, family)).Components;
            for (var step = 0; step < 3; step++)
            {
                var oracle = new GappyEm(rows, Now());
                Check.Close(oracle.LogLikelihood, ecm.LogLikelihood + data.LogLikelihoodShift);
                Assert.Null(ecm.Step());
                Assert.Equal(
                    oracle.Step().SelectMany(FamilyTests.Numbers),
                    Now().SelectMany(FamilyTests.Numbers),
                    (a, b) => Math.Abs(a - b) < 1e-6
                );
            }
        });

    [Theory]
    [MemberData(nameof(FitTests.EveryStructure), MemberType = typeof(FitTests))]
    public void In_every_structure_the_likelihood_is_the_observed_one_and_never_falls(Structure structure) =>
        Check.ForAll(Gen.Select(Gen.Int[0, 2], Gen.Int[2, 6], Gen.Int[1, 1000]), 4, problem =>
        {
            var family = (Family)problem.Item1;
            var rows = Blank(
                Samples.Overlapping(problem.Item2, 2, problem.Item3).Sample(300).Select(row => row.Values),
                0.25,
                problem.Item3
            );
            var data = new WorkingData(DataSet.FromIncompleteRows(rows), standardize: false);
            var ecm = FitTests.Begin(data, new Cell(family, structure, 2), new SearchOptions { MaxIterations = 40 });
            for (var before = ecm.LogLikelihood; ecm.Step() is null; before = ecm.LogLikelihood)
            {
                Assert.True(ecm.LogLikelihood >= before - 1e-9, $"{before} fell to {ecm.LogLikelihood}");
            }

            Check.Close(
                new GappyEm(rows, data.ToMixture(Estimate.From(ecm.Current, family)).Components).LogLikelihood,
                ecm.LogLikelihood
            );
        });

    [Theory]
    [InlineData(Family.Contaminated)]
    [InlineData(Family.T)]
    public async Task Incomplete_rows_are_scored_and_filled_from_what_they_have(Family family)
    {
        var rows = Blank(PlainEcm.Rows(Samples.Load("iris")), 0.2, 1);
        var result = await MixtureSearch.RunAsync(
            DataSet.FromIncompleteRows(rows),
            new SearchOptions
            {
                Families = [family, Family.Noise],
                Structures = [Structure.VVI, Structure.VEV],
                Clusters = [2, 3],
            }
        );
        var oracle = new GappyEm(rows, result.Mixture.Components);
        Check.Close(oracle.LogLikelihood, result.Best.LogLikelihood.Value);
        Assert.Equal(
            oracle.Densities.Select(density => Math.Log(density)),
            rows.Select(row => result.Mixture.LogDensity(row)),
            (a, b) => Math.Abs(a - b) < 1e-9
        );
        Assert.All(rows.Index(), row =>
            Assert.Equal(oracle.Imputed(row.Index), result.Mixture.Impute(row.Item), (a, b) => Math.Abs(a - b) < 1e-9)
        );
        Assert.All(result.Grid.Where(cell => cell.Cell.Family == Family.Noise), cell =>
            Assert.Contains("missing values", cell.Reason)
        );
        Assert.Throws<InputException>(() => result.Mixture.Predict([double.NaN, double.NaN, double.NaN, double.NaN]));
    }

    [Fact]
    public async Task A_warning_names_what_the_observed_values_say_nothing_of()
    {
        async Task<string> WarningsAsync(Func<double[], int, double[]> blank) =>
            string.Join(
                ' ',
                (
                    await MixtureSearch.FitAsync(
                        DataSet.FromIncompleteRows(PlainEcm.Rows(Samples.Load("iris")).Select(blank)),
                        new Cell(Family.Normal, Structure.EEE, 2)
                    )
                ).Warnings
            );
        Assert.Contains(
            "hardly any value of 'x1'",
            await WarningsAsync((row, i) => [i < 50 ? double.NaN : row[0], .. row[1..]])
        );
        Assert.Contains(
            "both 'x1' and 'x2'",
            await WarningsAsync(
                (row, i) => [i % 2 == 0 ? double.NaN : row[0], i % 2 == 1 ? double.NaN : row[1], .. row[2..]]
            )
        );
        Assert.DoesNotContain(
            "arbitrary",
            await WarningsAsync((row, i) => [i % 3 == 0 ? double.NaN : row[0], .. row[1..]])
        );
    }

    [Fact]
    public async Task With_a_fifth_of_the_cells_blank_modelling_beats_dropping_rows()
    {
        var modelled = 0.0;
        var dropped = 0.0;
        foreach (var seed in Enumerable.Range(1, 8))
        {
            var truth = Samples.Overlapping(5, 2, seed);
            var cell = new Cell(Family.Contaminated, Structure.VVV, 2);
            var rows = Blank(truth.Sample(400, seed).Select(row => row.Values), 0.2, seed);
            var fresh = truth.Sample(2000, seed + 100).Select(row => row.Values.ToArray()).ToList();
            async Task<double> DivergenceAsync(DataSet data)
            {
                var fitted = (
                    await MixtureSearch.RunAsync(
                        data,
                        new SearchOptions
                        {
                            Families = [cell.Family],
                            Structures = [cell.Structure],
                            Clusters = [2],
                            Effort = Effort.Quick,
                        }
                    )
                ).Mixture;
                return fresh.Average(row => truth.LogDensity(row) - fitted.LogDensity(row));
            }

            modelled += await DivergenceAsync(DataSet.FromIncompleteRows(rows)) / 8;
            dropped += await DivergenceAsync(DataSet.FromRows(rows.Where(row => !row.Any(double.IsNaN)))) / 8;
        }

        TestContext.Current.TestOutputHelper.WriteLine(
            $"Divergence from the truth, per row: {modelled:F3} modelled, {dropped:F3} dropped"
        );
        Assert.InRange(modelled, 0, 0.6 * dropped);
    }
}
