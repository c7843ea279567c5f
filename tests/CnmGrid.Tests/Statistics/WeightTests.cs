using CsCheck;

namespace CnmGrid.Tests.Statistics;

public class WeightTests
{
    [Theory]
    [InlineData(Family.Normal, 0)]
    [InlineData(Family.Contaminated, 0)]
    [InlineData(Family.Selective, 0)]
    [InlineData(Family.T, 0)]
    [InlineData(Family.Noise, 0)]
    [InlineData(Family.Contaminated, 0.1)]
    public void From_one_start_whole_weights_give_the_fit_of_repeated_rows(Family family, double blank) =>
        Check.ForAll(Gen.Select(Gen.Int[1, 1000], Gen.Bool), 2, problem =>
        {
            var (seed, standardize) = problem;
            var drawn = Samples.Overlapping(3, 2, seed).Sample(300).ToList();
            var random = new Random(seed);
            var rows = MissingTests.Blank(drawn.Select(row => row.Values), blank, seed);
            var weights = drawn.ConvertAll(_ => (double)random.Next(4));
            DataSet Take(int[] kept) =>
                new(
                    [.. Enumerable.Range(0, 3).Select(j => Array.ConvertAll(kept, i => rows[i][j]))],
                    ["a", "b", "c"],
                    Array.ConvertAll(kept, i => drawn[i].Cluster),
                    incomplete: true
                );
            var options = new SearchOptions
            {
                Families = [family],
                Clusters = [2],
                Standardize = standardize,
                Criterion = Criterion.Icl,
                Accelerate = false,
                MaxIterations = 25,
            };
            var weighted = MixtureSearch
                .RunAsync(Take([.. Enumerable.Range(0, 300)]).WithWeights(weights), options)
                .GetAwaiter()
                .GetResult();
            var repeated = MixtureSearch
                .RunAsync(Take([.. weights.SelectMany((weight, i) => Enumerable.Repeat(i, (int)weight))]), options)
                .GetAwaiter()
                .GetResult();
            Assert.Equal(
                repeated.Grid.SelectMany(cell => new[] { cell.Bic.Value, cell.Score.Value }),
                weighted.Grid.SelectMany(cell => new[] { cell.Bic.Value, cell.Score.Value }),
                (a, b) => Math.Abs(a - b) < 1e-4
            );
            Assert.Equal(
                repeated.Mixture.Components.SelectMany(FamilyTests.Numbers),
                weighted.Mixture.Components.SelectMany(FamilyTests.Numbers),
                (a, b) => Math.Abs(a - b) < 1e-5
            );
        });

    [Fact]
    public async Task A_short_table_of_counts_may_have_as_many_clusters_as_its_repeated_rows()
    {
        double[][] rows =
        [
            [0, 0],
            [1, 1],
            [10, 0],
            [11, 1],
            [0, 10],
            [1, 11],
            [1, 10],
        ];
        var result = await MixtureSearch.FitAsync(
            DataSet.FromRows(rows).WithWeights([.. rows.Select(_ => 40.0)]),
            new Cell(Family.Normal, Structure.EII, 3)
        );
        Assert.Equal([3.0 / 7, 2.0 / 7, 2.0 / 7], result.Mixture.Components.Select(c => c.Weight), (a, b) =>
            Math.Abs(a - b) < 1e-9
        );
    }

    [Fact]
    public async Task A_search_of_every_family_reports_the_weighted_likelihood_of_fractional_weights()
    {
        var data = Samples.Load("noise");
        var random = new Random(1);
        var weights = Enumerable.Range(0, data.Rows).Select(_ => 3 * random.NextDouble()).ToList();
        foreach (var family in Enum.GetValues<Family>())
        {
            var result = await MixtureSearch.FitAsync(data.WithWeights(weights), new Cell(family, Structure.VEE, 2));
            var expected = PlainEcm
                .Rows(data)
                .Zip(weights, (row, weight) => weight * result.Mixture.LogDensity(row))
                .Sum();
            Check.Close(expected, result.Best.LogLikelihood.Value);
            Check.Close(
                (-2 * expected) + (result.Best.ParameterCount * Math.Log(weights.Sum())),
                result.Best.Bic.Value
            );
        }

        Assert.Throws<InputException>(() => data.WithWeights([.. weights.Select(weight => weight - 1)]));
        Assert.Contains(
            "The weights sum to 1, and clustering needs at least 3 observations. Scale them",
            Assert
                .Throws<InputException>(() => data.WithWeights([.. weights.Select(weight => weight / weights.Sum())]))
                .Message
        );
    }
}
