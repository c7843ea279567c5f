using CnmGrid.Mixtures.Clusters;
using CnmGrid.Mixtures.Saving;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;
using CnmGrid.Tests.Service;

namespace CnmGrid.Tests.Analysis;

public sealed class SteadyTests(TestNode node) : IClassFixture<TestNode>
{
    private static readonly double[][] Centres =
    [
        [0, 0],
        [4, 0],
        [0, 12],
    ];

    public static TheoryData<double[][], int> Changes =>
        new()
        {
            { [.. Centres, [14, 14]], 4 },
            {
                [
                    [0, 0],
                    [4, 0],
                    [-3, 12],
                    [3, 12],
                ],
                4
            },
            { Centres[..2], 2 },
            {
                [
                    [0, 0],
                    [7, 0],
                    [0, 12],
                ],
                3
            },
        };

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task New_rows_of_the_same_kind_move_no_row_even_with_a_few_errors(int seed)
    {
        var before = await Analysed.OfAsync(Simulated.Blobs(Centres, 100));
        var after = await RerunAsync(before, Simulated.Blobs(Centres, 100, seed).And([90, 90], [-70, 5]));

        Assert.True(after.Result.Clusters.IsKept);
        Assert.Equal(before.Clusters, before.Table.Rows.Select(row => after.Clustering.Predict(row).Cluster));
        Assert.Equal([300, 301], after.Flagged);
    }

    [Fact]
    public async Task A_simpler_model_of_the_same_rows_is_no_sign_that_they_have_moved()
    {
        var table = Simulated.Blobs(Centres, 700);
        var elaborate = SearchOptions.Analyze with
        {
            Clusters = [8],
            Structures = [Structure.VVV],
            Families = [Family.Normal],
            Consensus = false,
        };
        var after = await RerunAsync(await Analysed.OfAsync(table, elaborate), table);

        Assert.True(after.Result.Clusters.IsKept);
    }

    [Theory]
    [MemberData(nameof(Changes))]
    public async Task A_cluster_that_appears_splits_vanishes_or_moves_is_found(double[][] centres, int clusters)
    {
        var before = await Analysed.OfAsync(Simulated.Blobs(Centres, 100));
        var after = await RerunAsync(before, Simulated.Blobs(centres, 100, seed: 2));

        Assert.False(after.Result.Clusters.IsKept);
        Assert.Equal(clusters, after.Clustering.Clusters.Count);
    }

    [Fact]
    public async Task A_small_new_cluster_beside_the_same_rows_is_found()
    {
        var before = await Analysed.OfAsync(Simulated.Blobs(Centres, 500));
        var after = await RerunAsync(
            before,
            before.Table.And(
                Simulated
                    .Blobs(
                        [
                            [14, 14],
                        ],
                        30
                    )
                    .Rows
            )
        );

        Assert.Equal(4, after.Clustering.Clusters.Count);
    }

    [Fact]
    public async Task Segments_are_kept_as_clusters_are()
    {
        var options = Analysed.Quick with { Segments = [4] };
        var before = await Analysed.OfAsync(
            Simulated.Blobs(
                [
                    [0, 0],
                ],
                600
            ),
            options
        );
        var after = await RerunAsync(
            before,
            Simulated.Blobs(
                [
                    [0, 0],
                ],
                600,
                seed: 2
            ),
            options
        );

        Assert.Equal(before.Clusters, before.Table.Rows.Select(row => after.Clustering.Predict(row).Cluster));
        Assert.Equal(1, after.Result.Clusters.NaturalClusters);
    }

    [Theory]
    [InlineData("")]
    [InlineData("null")]
    [InlineData("{}")]
    [InlineData("""{"columns":[],"mixture":{"transform":"none"},"family":"normal","structure":"EII","clusters":[0]}""")]
    public void Text_that_is_no_earlier_answer_is_refused(string text) =>
        Assert.Throws<InputException>(() => EarlierAnswer.Parse(text));

    [Fact]
    public async Task The_command_and_a_server_keep_an_answer_through_new_levels_and_refuse_what_they_cannot_keep()
    {
        using var folder = new Folder();
        var table = MixedTable.Kinds["weak in both"](1);
        var before = table.Write(folder["old.csv"]);
        var after = (
            table with
            {
                Rows =
                [
                    [.. table.Rows[0][..^1], "0"],
                    .. table.Rows[12..],
                ],
            }
        ).Write(folder["new.csv"]);
        await folder.RunAsync(["analyze", before, "--effort", "quick"]);
        var said = (
            await folder.RunAsync(["rerun", "old.cnmgrid", "--steady", "--data", after, "--out", "here"])
        ).Output;

        Assert.Contains("The earlier answer is kept", said);
        Assert.Contains("No row changed cluster", said);
        Assert.DoesNotContain("steadyFrom", File.ReadAllText(folder["here/result.json"]));
        Assert.Contains("without --steady", await folder.RefusalAsync("bootstrap", "here"));

        var api = await node.AddTenantAsync();
        var id = (await folder.RunAsync(["analyze", before, "--effort", "quick", "--detach"], api)).Output.Trim();
        await api.EndOfAsync(id);
        await folder.RunAsync(["rerun", id, "--steady", "--data", after, "--out", "there"], api);
        Assert.Equal(File.ReadAllText(folder["here/result.json"]), File.ReadAllText(folder["there/result.json"]));

        await folder.RunAsync(["fit", before, "--clusters", 1, "--out", "fitted"]);
        Assert.Contains("answer of analyze", await folder.RefusalAsync("rerun", "fitted", "--steady"));
    }

    private static Task<Analysed> RerunAsync(Analysed before, Simulated table, SearchOptions options = null)
    {
        var saved = ResultDocument.Create(
            DataEntry.Of(before.Table.Data),
            SearchRequest.For(Preset.Analyze),
            before.Result
        );
        var steady = (options ?? Analysed.Quick) with
        {
            SteadyFrom = saved.ToEarlierAnswer().ToString(),
            NumberLike = saved.ToLandmarks(),
        };
        return Analysed.OfAsync(table, steady);
    }
}
