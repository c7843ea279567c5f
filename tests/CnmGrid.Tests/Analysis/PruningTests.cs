using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Tests.Analysis;

public class PruningTests
{
    private static readonly SearchOptions Pruned = new() { Families = [Family.Normal], Prune = true };

    [Theory]
    [InlineData("iris")]
    [InlineData("faithful")]
    [InlineData("banknote")]
    public async Task A_pruned_search_comes_within_a_near_tie_in_far_fewer_starts_and_says_what_it_left(string name)
    {
        var whole = await MixtureSearch.RunAsync(Samples.Load(name), Pruned with { Prune = false });
        var pruned = await MixtureSearch.RunAsync(Samples.Load(name), Pruned);
        Assert.InRange(pruned.Best.Bic.Value - whole.Best.Bic.Value, -6, 6);
        Assert.InRange(pruned.Grid.Sum(cell => cell.Starts), 1, whole.Grid.Sum(cell => cell.Starts) / 5);
        Assert.False(pruned.Best.IsPruned);
        Assert.DoesNotContain(whole.Grid, cell => cell.IsPruned);
        Assert.Contains(pruned.Grid, cell =>
            cell is { IsPruned: true, Status: CellStatus.Skipped } && cell.Reason.Contains("pruned")
        );
        Assert.Equal(
            Enumerable.Range(1, 9),
            pruned.Grid.Where(cell => cell.Bic is not null).Select(cell => cell.Cell.Clusters).Distinct().Order()
        );
    }

    [Fact]
    public void No_fit_of_a_pilot_is_computed_again_for_the_whole_grid()
    {
        var starts = FirstFits("iris").Select(fit => fit.Spec).Where(spec => spec.Parent is null).ToList();
        Assert.NotEmpty(starts);
        Assert.Distinct(starts.Select(spec => (spec.Cell, spec.Start, spec.Number, spec.View.Key)));
    }

    [Fact]
    public void An_analysis_gives_up_on_hopeless_starts()
    {
        var rivals = FirstFits("banknote")
            .FindAll(fit => fit.Spec is { Start: StartKind.Divide, Cell.Structure: Structure.VVI });
        Assert.InRange(rivals.Count(fit => fit.Result.Outcome == Outcome.Outrun), rivals.Count / 3, rivals.Count);
    }

    [Fact]
    public async Task A_structure_that_was_pruned_can_still_be_chosen()
    {
        var result = await MixtureSearch.RunAsync(
            Samples.Load("iris"),
            Pruned with
            {
                WinningStructures = [Structure.EII],
            }
        );
        Assert.Equal(Structure.EII, result.Best.Cell.Structure);
        Assert.InRange(result.Best.Cell.Clusters, 3, 9);
    }

    [Fact]
    public async Task A_cluster_of_two_rows_in_a_thousand_is_found_in_a_long_table()
    {
        var rare = Simulated
            .Blobs(
                [
                    [0, 0, 0],
                ],
                200,
                seed: 2
            )
            .Mapped((value, _) => 3 + (0.3 * value));
        var answer = await Analysed.OfAsync(
            Simulated
                .Blobs(
                    [
                        [0, 0, 0],
                        [8, 0, 0],
                    ],
                    50_000
                )
                .And(rare.Rows),
            SearchOptions.Analyze
        );
        Assert.Equal(3, answer.Clustering.Clusters.Count);
        Assert.InRange(answer.Result.Clusters.Clusters[2].Rows, 195, 205);
        Check.Close(
            answer.Result.Best.LogLikelihood.Value,
            answer.Rows.Where((_, i) => !answer.Result.Clusters.SetAside.Contains(i)).Sum(row => row.LogDensity),
            1e-6
        );
    }

    [Fact]
    public async Task A_long_table_with_weights_and_labels_is_sampled_and_finished_on_all_rows()
    {
        var table = Simulated.Blobs(
            [
                [0, 0],
                [6, 0],
                [0, 6],
            ],
            4000
        );
        var data = table
            .Data.WithWeights([.. table.Truth.Select(g => 1.0 + g)])
            .WithKnown([.. table.Truth.Select((g, i) => g == 0 && i % 10 == 0 ? "first" : null)]);
        Assert.InRange(data.SampleSize(2000), 2001, 3000);
        var result = await MixtureSearch.RunAsync(data, SearchOptions.Analyze);
        Assert.Equal(["first", null, null], result.Clusters.Clusters.Select(cluster => cluster.Label));
        Assert.Equal([0.17, 0.5, 0.33], result.Clusters.Clusters.Select(cluster => Math.Round(cluster.Weight, 2)));
    }

    [Fact]
    public async Task Tails_do_not_bridge_contaminated_clusters()
    {
        var drawn = Samples.Overlapping(10, 4, seed: 3).Sample(6000).Where(row => row.Cluster >= 0).ToList();
        var answer = await Analysed.OfAsync(
            new Simulated([.. drawn.Select(row => row.Values.ToArray())], [.. drawn.Select(row => row.Cluster)]),
            SearchOptions.Analyze
        );
        Assert.Equal(4, answer.Clustering.Clusters.Count);
        Assert.InRange(answer.Recovered, 0.9, 1);
    }

    /// <summary>Every fit that an analysis with no repeats computes.</summary>
    private static List<(FitSpec Spec, FitResult Result)> FirstFits(string name)
    {
        var options = SearchOptions.Analyze with { Consensus = false };
        var job = new SearchJob(WorkingData.For(Samples.Load(name), options), options);
        List<(FitSpec, FitResult)> fits = [];
        Func<WorkResult> Begin(IWorkItem item)
        {
            var result = (FitResult)Steps.ToEnd(job.Begin(item, default));
            fits.Add(((FitSpec)item, result));
            return () => result;
        }

        Steps.ToEnd(InlineRunner.Begin(job.RunAsync, Begin, default));
        return fits;
    }
}
