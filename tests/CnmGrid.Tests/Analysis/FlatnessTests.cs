using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tests.Analysis;

public class FlatnessTests
{
    private static readonly Simulated Square = Simulated.Of(1, 400, (_, random) => [Even(random), Even(random)]);

    [Fact]
    public void A_square_is_flat_and_a_normal_cloud_is_not()
    {
        var cloud = Simulated.Blobs([new double[2]], 400);

        Assert.InRange(FlatnessOf(new Mixture([Round(1)]), Square), 2.5, 3.5);
        Assert.InRange(FlatnessOf(new Mixture([Round(1)]), cloud), 0, 1);
    }

    [Fact]
    public void Rows_of_the_background_are_not_taken_for_a_squares_tails()
    {
        var clutter = Simulated.Of(1, 100, (_, random) => [20 * Even(random), 20 * Even(random)], seed: 2);
        var side = 20 * Math.Sqrt(12);
        var noise = new Noise(
            0.2,
            Math.Log(side * side),
            [-side / 2, -side / 2],
            [
                [side, 0],
                [0, side],
            ]
        );

        Assert.Equal(0, FlatnessOf(new Mixture([Round(1)]), Square.And(clutter.Rows)));
        Assert.InRange(FlatnessOf(new Mixture([Round(0.8)], noise), Square.And(clutter.Rows)), 2, 3.5);
    }

    [Fact]
    public void A_shallow_valley_parts_two_normal_clusters_and_not_two_flat_tiles()
    {
        var mixture = new Mixture([Round(0.5), Round(0.5, x: 3.4)]);
        var tree = new PeakTree(mixture, [new Border(0, 1, 1.7, new Valley(40, 22))], rows: 200);

        Assert.Equal([0, 1], tree.InDoubt);
        Assert.Equal(2, tree.Below(tree.Bar(flatness: 0)).Distinct().Count());
        Assert.Single(tree.Below(tree.Bar(flatness: 3)).Distinct());
    }

    [Fact]
    public async Task Short_boxes_stay_whole_where_their_rows_dip_by_chance()
    {
        var whole = 0;
        foreach (var seed in Enumerable.Range(1, 12))
        {
            whole += (await Analysed.OfAsync(Shapes.Kinds["short boxes"](seed))).Recovered > 0.98 ? 1 : 0;
        }

        Assert.InRange(whole, 11, 12);
    }

    /// <summary>With a variance of 1.</summary>
    private static double Even(RandomStream random) => Math.Sqrt(12) * (random.NextDouble() - 0.5);

    private static Component Round(double weight, double x = 0) =>
        new(
            weight,
            [x, 0],
            [
                [1, 0],
                [0, 1],
            ]
        );

    private static double FlatnessOf(Mixture mixture, Simulated table) =>
        Flatness.Of(
            new Memberships(mixture, ScaledRows.Of(table.Data, table.Rows.Length, mixture.Transformation), default),
            [0]
        );
}
