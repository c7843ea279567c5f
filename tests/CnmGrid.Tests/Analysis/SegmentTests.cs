namespace CnmGrid.Tests.Analysis;

public class SegmentTests
{
    private static readonly Simulated Three = Simulated.Blobs(
        [
            [0, 0],
            [9, 0],
            [0, 9],
        ],
        100
    );

    [Theory]
    [InlineData("none in skew")]
    [InlineData("none in heavy tails")]
    [InlineData("none in a cube")]
    [InlineData("uneven")]
    public async Task Any_table_is_cut_into_so_many_segments_of_useful_size(string kind)
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds[kind](1), Analysed.Quick with { Segments = [5] });
        var sizes = answer.Clusters.CountBy(cluster => cluster).Select(size => size.Value).ToList();

        Assert.Equal(5, sizes.Count);
        Assert.InRange(sizes.Min(), 0.04 * answer.Rows.Count, answer.Rows.Count);
        Assert.NotNull(answer.Result.Clusters.NaturalClusters);
        Assert.NotNull(answer.Clustering.Agreement);
    }

    [Fact]
    public async Task Real_clusters_within_the_range_are_left_as_they_are()
    {
        var answer = await Analysed.OfAsync(Three, Analysed.Quick with { Segments = [2, 3, 4, 5] });

        Assert.Equal(1, answer.Recovered);
        Assert.Null(answer.Result.Clusters.NaturalClusters);
    }

    [Fact]
    public async Task Cuts_cross_no_gap_and_change_no_flag_or_score()
    {
        var table = Three.And([40, 40]);
        var whole = await Analysed.OfAsync(table);
        var cut = await Analysed.OfAsync(table, Analysed.Quick with { Segments = [6] });

        Assert.Equal(3, cut.Result.Clusters.NaturalClusters);
        Assert.Equal(6, Three.Truth.Zip(cut.Clusters).Distinct().Count());
        Assert.Equal([300], cut.Flagged);
        Assert.Equal(whole.Rows.Select(row => row.OutlierScore), cut.Rows.Select(row => row.OutlierScore));
    }

    [Fact]
    public async Task A_number_of_clusters_that_is_not_reached_points_to_segments()
    {
        var answer = await Analysed.OfAsync(Three, Analysed.Quick with { Clusters = [6] });

        Assert.Equal(3, answer.Clustering.Clusters.Count);
        Assert.Contains(answer.Result.Warnings, warning =>
            warning.EndsWith("use --segments 6.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Too_many_segments_and_a_bootstrap_of_them_are_refused()
    {
        var few = Simulated.Blobs(
            [
                [0, 0],
            ],
            12
        );
        var tooMany = await Assert.ThrowsAsync<NoModelException>(() =>
            Analysed.OfAsync(few, Analysed.Quick with { Segments = [20] })
        );
        var both = await Assert.ThrowsAsync<InputException>(() =>
            Analysed.OfAsync(Three, Analysed.Quick with { Segments = [4], Replicates = 19 })
        );

        Assert.Contains("Ask for fewer", tooMany.Message);
        Assert.Contains("--bootstrap", both.Message);
    }

    [Fact]
    public async Task The_command_offers_segments_says_that_they_are_cuts_and_predicts_and_chooses_them()
    {
        using var folder = new Folder();
        var file = Simulated
            .Blobs(
                [
                    [0, 0],
                ],
                400
            )
            .Write(folder["one.csv"]);
        async Task<string> RunAsync(params object[] arguments) =>
            (await folder.RunAsync(arguments)).Output.ReplaceLineEndings(" ");

        Assert.Contains("--segments 3-6", await RunAsync("analyze", file, "--effort", "quick"));
        var said = await RunAsync("analyze", file, "--effort", "quick", "--segments", "16", "--out", "cut");
        Assert.Contains("were cut into 16 segments", said);
        Assert.Contains("cuts and not gaps", said);
        Assert.Equal(
            File.ReadAllText(folder["cut/rows.csv"]).ReplaceLineEndings(" "),
            await RunAsync("predict", "cut", file)
        );
        Assert.Contains("were cut into 3 segments", await RunAsync("choose", "cut", "--clusters", "3"));
    }
}
