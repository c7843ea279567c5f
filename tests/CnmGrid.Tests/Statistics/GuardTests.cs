using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tests.Statistics;

/// <summary>Inputs on which restarts find collapsed fits, and others that only look as if they should.</summary>
public class GuardTests
{
    private static readonly SearchOptions Small = new()
    {
        Structures = [Structure.EEE, Structure.VVV],
        Clusters = [1, 2, 3],
    };

    [Fact]
    public async Task Offsets_units_and_the_order_of_columns_do_not_move_the_winner()
    {
        async Task<double> BicAsync(Func<double[], double[]> change) =>
            (
                await MixtureSearch.RunAsync(
                    DataSet.FromRows(PlainEcm.Rows(Samples.Load("faithful")).Select(change)),
                    Small
                )
            )
                .Best
                .Bic
                .Value;
        var clean = await BicAsync(row => row);
        Assert.Equal(clean, await BicAsync(row => [row[0], row[1] + 1e9]), 0.01);
        Assert.Equal(clean + (2 * 272 * Math.Log(1e-9)), await BicAsync(row => [row[0] * 1e-9, row[1]]), 0.01);
        Assert.Equal(clean, await BicAsync(row => [row[1], row[0]]), 0.01);
    }

    [Theory]
    [InlineData(3333)]
    [InlineData(-99999)]
    public async Task A_lost_decimal_point_is_flagged_and_moves_neither_cluster(double typo)
    {
        var rows = PlainEcm.Rows(Samples.Load("faithful")).ToArray();
        rows[2][0] = typo;
        var result = await MixtureSearch.RunAsync(
            DataSet.FromRows(rows),
            Small with
            {
                Structures = [Structure.VVV],
                Clusters = [2],
            }
        );
        Assert.True(result.Mixture.Predict(rows[2]).IsOutlier);
        Assert.Equal([4.29, 2.04], result.Mixture.Components.Select(c => c.Mean[0]), (a, b) => Math.Abs(a - b) < 0.05);
    }

    [Fact]
    public async Task A_gross_outlier_that_the_racing_sample_lacks_is_flagged_on_all_rows()
    {
        var rows = Samples.Overlapping(3, 2).Sample(30_000).Select(row => row.Values.ToArray()).ToArray();
        var options = Small with { Families = [Family.Contaminated], Structures = [Structure.VVV], Clusters = [2] };
        var clean = await MixtureSearch.RunAsync(DataSet.FromRows(rows), options);
        rows[17][1] = 1e6;
        var result = await MixtureSearch.RunAsync(DataSet.FromRows(rows), options);
        Assert.True(result.Mixture.Predict(rows[17]).IsOutlier);
        Assert.Equal(
            clean.Mixture.Components.Select(c => c.Mean[1]).Order(),
            result.Mixture.Components.Select(c => c.Mean[1]).Order(),
            (a, b) => Math.Abs(a - b) < 0.3
        );
    }

    [Fact]
    public async Task No_cluster_collapses_onto_rounded_measurements()
    {
        var result = await MixtureSearch.RunAsync(
            DataSet.FromRows(PlainEcm.Rows(Samples.Load("iris")).Select(row => row[2..]))
        );
        Assert.InRange(result.Best.Cell.Clusters, 2, 4);
        Assert.All(result.Mixture.Components, c =>
            Assert.True(Math.Min(c.Covariance[0][0], c.Covariance[1][1]) > 0.01 / 12)
        );
    }

    [Theory]
    [InlineData(1, 10)]
    [InlineData(2, 10)]
    [InlineData(3, 25)]
    [InlineData(4, 60)]
    public async Task No_cluster_collapses_onto_a_repeated_value(int seed, int repeats)
    {
        var random = new RandomStream(seed);
        var result = await MixtureSearch.RunAsync(
            DataSet.FromRows(
                Enumerable
                    .Range(0, 100 + repeats)
                    .Select(i => new[] { i < 100 ? Math.Round(random.NextNormal(), 3) : 10 })
            )
        );
        Assert.All(result.Mixture.Components, c => Assert.True(c.Covariance[0][0] > 1e-4));
        Assert.Equal([Structure.E, Structure.V], result.Options.Structures);
        Assert.Contains(result.Grid, cell => cell is { Status: CellStatus.Degenerate, Reason.Length: > 0, Bic: null });
    }

    [Fact]
    public async Task Many_distinct_rows_may_form_a_very_tight_cluster()
    {
        var random = new RandomStream(2);
        var rows = Enumerable
            .Range(0, 200)
            .Select(i =>
                Enumerable
                    .Range(0, 2)
                    .Select(_ => i < 100 ? random.NextNormal() : 8 + (0.001 * random.NextNormal()))
                    .ToArray()
            );
        var result = await MixtureSearch.RunAsync(DataSet.FromRows(rows), new() { Clusters = [1, 2, 3, 4] });
        Assert.Equal(2, result.Best.Cell.Clusters);
        Assert.Contains(result.Mixture.Components, c => c.Covariance[0][0] < 1e-5);
    }

    [Fact]
    public async Task With_more_columns_than_rows_impossible_cells_are_explained_and_the_rest_fitted()
    {
        var random = new RandomStream(3);
        var rows = Enumerable
            .Range(0, 12)
            .Select(i => Enumerable.Range(0, 30).Select(_ => (9 * (i % 2)) + random.NextNormal()).ToArray());
        var result = await MixtureSearch.RunAsync(
            DataSet.FromRows(rows),
            new() { Clusters = [.. Enumerable.Range(1, 15)] }
        );
        Assert.Equal(2, result.Best.Cell.Clusters);
        Assert.All(result.Grid.Where(cell => !cell.Cell.Structure.IsDiagonal), cell =>
            Assert.Contains("rows", cell.Reason)
        );
    }

    [Fact]
    public async Task One_normal_always_fits_even_where_a_column_is_thinner_than_its_rounding()
    {
        var random = new RandomStream(4);
        var rows = Enumerable
            .Range(0, 300)
            .Select(i => new[] { random.NextNormal(), i % 50 == 0 ? 1 + (i % 100 / 50) : 0 });
        var result = await MixtureSearch.RunAsync(DataSet.FromRows(rows), new() { Clusters = [1, 2, 3] });
        Assert.All(result.Grid.Where(cell => cell.Cell is { Clusters: 1, Family: Family.Normal }), cell =>
            Assert.Equal(CellStatus.Fitted, cell.Status)
        );
        Assert.All(result.Mixture.Components, c => Assert.True(c.Covariance[1][1] > 0.01));
    }
}
