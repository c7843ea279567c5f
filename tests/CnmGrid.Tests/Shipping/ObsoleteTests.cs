namespace CnmGrid.Tests.Shipping;

#pragma warning disable CS0618

/// <summary>What release 2 made public by mistake keeps working.</summary>
public class ObsoleteTests
{
    [Fact]
    public async Task The_obsolete_members_do_what_they_did()
    {
        var options = SearchOptions.Analyze with
        {
            Clusters = SearchOptions.AutoClusters,
            Merge = Merge.None,
            ChooseComponents = 3,
            ChooseStructures = [Structure.EEE],
            ChooseFamilies = [Family.Normal],
        };
        var result = await MixtureSearch.RunAsync(Samples.Load("faithful"), options);
        Assert.Equal(new Cell(Family.Normal, Structure.EEE, 3), result.Best.Cell);
        Assert.Equal((3, SearchOptions.Analyze.Clusters), (result.Options.ChooseComponents, result.Options.Clusters));
        Assert.NotEmpty(result.Clustering.Touching);
    }

    [Fact]
    public async Task A_plain_fit_has_a_cluster_for_each_component_and_still_gives_libraries_no_clustering()
    {
        var result = await MixtureSearch.FitAsync(Samples.Load("faithful"), new Cell(Family.Normal, Structure.EEE, 2));
        Assert.Equal(
            [
                [0],
                [1],
            ],
            result.Clusters.Clusters.Select(cluster => cluster.Components)
        );
        Assert.Null(result.Clustering);
    }
}
