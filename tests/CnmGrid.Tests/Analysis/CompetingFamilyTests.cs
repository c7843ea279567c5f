using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Views;

namespace CnmGrid.Tests.Analysis;

public class CompetingFamilyTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task Two_squares_are_no_background_though_they_nearly_fill_their_box(int seed)
    {
        var random = new RandomStream(seed);
        var table = Simulated.Of(2, 750, (g, _) => [(3 * g) + (2 * random.NextDouble()), 2 * random.NextDouble()]);
        var answer = await Analysed.OfAsync(table);
        Assert.Null(answer.Result.Mixture.Noise);
        Assert.InRange(answer.Recovered, 0.99, 1);
        var chosen = await Analysed.OfAsync(table, Analysed.Quick with { WinningFamilies = [Family.Noise] });
        Assert.NotNull(chosen.Result.Mixture.Noise);
    }

    [Theory]
    [InlineData("none in a box", 0.8, 1.2)]
    [InlineData("none in a cube", 0.8, 1.2)]
    [InlineData("blobs in clutter", 0.15, 0.6)]
    [InlineData("thin rings", 0, 0.1)]
    public void The_gaps_in_a_table_bound_how_much_of_it_is_even(string kind, double least, double most) =>
        Assert.InRange(EvenSpread.Of(WorkingData.For(Shapes.Kinds[kind](1).Data, Analysed.Quick)).Share, least, most);

    [Fact]
    public async Task A_core_and_its_halo_are_one_contaminated_component()
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds["haloes"](1));

        Assert.Equal(Family.Contaminated, answer.Result.Best.Cell.Family);
        Assert.Equal(answer.Table.Truth.Max() + 1, answer.Result.Best.Cell.Clusters);
        Assert.InRange(answer.Recovered, 0.97, 1);
    }

    [Fact]
    public async Task Clutter_is_named_as_background_and_keeps_its_nearest_cluster()
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds["blobs in clutter"](1));
        var rows = answer.Rows.Zip(answer.Table.Truth, (row, group) => (row.IsBackground, IsClutter: group < 0));

        Assert.InRange(Simulated.AdjustedRand(answer.Table.Truth, answer.Clusters), 0.98, 1);
        Assert.InRange(rows.Average(row => row.IsBackground == row.IsClutter ? 1.0 : 0), 0.93, 1);
        Assert.Equal(rows.Count(row => row.IsBackground), answer.Result.Clusters.BackgroundRows);
        Assert.All(answer.Clusters, cluster => Assert.InRange(cluster, 0, 3));
    }

    [Fact]
    public async Task The_files_name_the_background_and_predict_gives_the_same_rows()
    {
        using var folder = new Folder();
        var file = Shapes.Kinds["blobs in clutter"](1).Write(folder["t.csv"]);
        var said = (await folder.RunAsync(["analyze", file, "--effort", "quick"])).Output;
        var rows = File.ReadAllText(folder["t.cnmgrid/rows.csv"]);

        Assert.Contains("Background clutter", said);
        Assert.Contains(",background,m0,m1", rows);
        Assert.Contains(" Background</span>", File.ReadAllText(folder["t.cnmgrid/report.html"]));
        Assert.Contains("\"formatVersion\": 3", File.ReadAllText(folder["t.cnmgrid/result.json"]));
        Assert.Equal(rows, (await folder.RunAsync(["predict", "t.cnmgrid", file])).Output);
    }

    [Fact]
    public async Task A_row_with_a_gap_is_placed_beside_a_background()
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds["blobs in clutter"](1));
        var centres = answer.Result.Mixture.Components.Select(component => component.Mean[0]);

        Assert.All(centres, centre => Assert.False(answer.Clustering.Predict([centre, double.NaN]).IsBackground));
        Assert.True(answer.Clustering.Predict([24.5, double.NaN]).IsBackground);
    }

    [Fact]
    public async Task Plain_normals_flag_the_rows_whichever_family_gives_the_clusters()
    {
        var table = Shapes.Kinds["haloes"](1).And([300, -200]);
        var answer = await Analysed.OfAsync(table);
        var plain = await Analysed.OfAsync(table, Analysed.Quick with { Families = [Family.Normal] });

        Assert.NotEqual(Family.Normal, answer.Result.Best.Cell.Family);
        Assert.Contains(table.Rows.Length - 1, answer.Flagged);
        Assert.Equal(plain.Flagged, answer.Flagged);
    }

    [Fact]
    public async Task An_even_box_has_no_clusters() =>
        Assert.Single((await Analysed.OfAsync(Shapes.Kinds["none in a cube"](1))).Clustering.Clusters);
}
