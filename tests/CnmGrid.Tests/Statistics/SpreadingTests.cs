using CnmGrid.Mixtures.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace CnmGrid.Tests.Statistics;

/// <summary>Counts and ratings, with their ties spread.</summary>
public class SpreadingTests
{
    private static DataSet Items(int rows, double mean, int items = 6)
    {
        var random = new RandomStream(3);
        double[] traits = [.. Enumerable.Range(0, rows).Select(_ => random.NextNormal())];
        return DataSet.FromColumns(
            Enumerable
                .Range(0, items)
                .Select(j =>
                    DataColumn.Ratings(
                        $"q{j}",
                        [.. traits.Select(trait => (double)MixedTable.Rating(random, mean + (1.8 * trait), 4))]
                    )
                )
        );
    }

    [Theory]
    [InlineData(double.NegativeInfinity, -1.5)]
    [InlineData(-0.3, 0.9)]
    [InlineData(-1, double.PositiveInfinity)]
    [InlineData(2, 2.4)]
    [InlineData(0.5, 4)]
    public void A_draw_between_two_ends_has_the_mean_of_that_slice_of_a_normal(double low, double high)
    {
        var random = new RandomStream(1);
        var mean = (Normal.PDF(0, 1, low) - Normal.PDF(0, 1, high)) / (Normal.CDF(0, 1, high) - Normal.CDF(0, 1, low));
        Assert.Equal(mean, Enumerable.Range(0, 40_000).Average(_ => random.NextNormal(low, high)), 0.015);
    }

    [Fact]
    public void Each_draw_rounds_to_its_rating_and_the_floor_spreads_out_along_the_trait()
    {
        var data = Items(3000, mean: 1);
        var spread = data.Spread();
        var scale = Transformation.None.With(spread.Scales);
        Assert.All(Enumerable.Range(0, data.Rows), i =>
            Assert.Equal(data.Row(i), spread.Row(i).Select(scale.AsRecorded))
        );

        // The items were drawn with a correlation of 1.8² / (1.8² + 0.9²), and over half of each is at the floor.
        double[] Scores(int j) => Array.ConvertAll(spread.Column(j).ToArray(), value => scale.Apply(j, value));
        Assert.Equal(0.8, Correlation.Pearson(Scores(0), Scores(1)), 0.04);
        Assert.Equal(
            0,
            Scores(0).Zip(Scores(1), Scores(2)).Select(row => row.First + row.Second + row.Third).Skewness(),
            0.15
        );
    }

    [Fact]
    public void A_far_count_stays_far_and_a_Poisson_count_becomes_normal()
    {
        var random = new RandomStream(1);
        double[] counts = [.. Enumerable.Range(0, 5000).Select(_ => (double)MixedTable.Poisson(random, 1.5)), 300];
        var spread = DataSet.FromColumns(DataColumn.Counts("calls", counts)).Spread();
        var scores = Array.ConvertAll(spread.Column(0).ToArray(), spread.Scales[0].Apply);
        Assert.InRange(scores[^1], 50, 1000);
        Assert.Equal(1, scores[..^1].StandardDeviation(), 0.05);
        Assert.Equal(0, scores[..^1].Skewness(), 0.1);
    }

    [Fact]
    public async Task A_table_of_frequencies_has_the_answer_of_its_rows()
    {
        var rows = Items(4000, mean: 1.5, items: 3);
        var patterns = Enumerable.Range(0, rows.Rows).Select(rows.Row).GroupBy(row => string.Join(' ', row)).ToList();
        var table = DataSet
            .FromColumns(
                rows.Columns.Select(
                    (name, j) => DataColumn.Ratings(name, patterns.Select(pattern => pattern.First()[j]))
                )
            )
            .WithWeights(patterns.ConvertAll(pattern => (double)pattern.Count()));
        var result = await MixtureSearch.RunAsync(table, Analysis.Analysed.Quick);
        Assert.Equal((1, table.Rows), (result.Best.Cell.Clusters, result.Clusters.Clusters.Single().Rows));
    }
}
