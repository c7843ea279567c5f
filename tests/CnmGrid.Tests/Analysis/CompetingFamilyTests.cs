namespace CnmGrid.Tests.Analysis;

public class CompetingFamilyTests
{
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
