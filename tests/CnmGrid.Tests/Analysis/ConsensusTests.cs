using CnmGrid.Contracts;
using CnmGrid.Mixtures.Numerics;
using CnmGrid.Mixtures.Repeating;
using CnmGrid.Mixtures.Results;
using CnmGrid.Mixtures.Views;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Tests.Analysis;

public class ConsensusTests
{
    private static readonly Simulated Plain = Simulated.Blobs(
        [
            [0, 0],
            [9, 0],
            [0, 9],
        ],
        60
    );

    [Fact]
    public async Task Plain_clusters_are_firm_and_stop_the_repeats_early_whatever_the_effort()
    {
        async Task<(Clustering Clustering, long Fits)> RunAsync(bool consensus)
        {
            var progress = new Counter();
            var result = await MixtureSearch.RunAsync(
                Plain.Data,
                SearchOptions.Analyze with
                {
                    Consensus = consensus,
                },
                progress
            );
            return (result.Clustering, progress.Fits);
        }

        var (once, repeated) = (await RunAsync(false), await RunAsync(true));
        Assert.Null(once.Clustering.Agreement);
        Assert.Equal(1, repeated.Clustering.Agreement);
        Assert.Equal(2, repeated.Fits - once.Fits);
    }

    [Fact]
    public async Task A_repeat_that_crashes_is_told_and_the_others_still_vote()
    {
        var job = new SearchJob(WorkingData.For(Plain.Data, SearchOptions.Analyze), SearchOptions.Analyze);
        var result = (SearchResult)await job.RunAsync(new Rounds(new LosesFirstRepeat(job), null, default));

        Assert.Equal(1, result.Clustering.Agreement);
        Assert.StartsWith("1 repeat of the search crashed", Assert.Single(result.CodedWarnings).Message);
    }

    [Fact]
    public async Task A_cluster_with_a_gap_about_it_is_firmer_than_classes_that_overlap()
    {
        var table = Simulated.Blobs(
            [
                [40, 0, 0],
                [0, 0, 0],
                [3.2, 0, 0],
                [0, 3.2, 0],
            ],
            50,
            seed: 2
        );
        var answer = await Analysed.OfAsync(table, SearchOptions.Analyze);
        var clusters = answer.Result.Clusters.Clusters;
        var apart = answer.Clusters[0];

        Assert.Equal(1, clusters[apart].Agreement);
        Assert.InRange(clusters.Min(cluster => cluster.Agreement.Value), 0, 0.95);
        Assert.InRange(answer.Clustering.Agreement.Value, 0.3, 0.95);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Halves_of_a_ring_are_no_finding_since_two_components_gain_little_of_what_its_tiles_do(int seed) =>
        Assert.Single(
            (await Analysed.OfAsync(Shapes.Kinds["none in a ring"](seed), SearchOptions.Analyze)).Clustering.Clusters
        );

    [Theory]
    [InlineData(6, true)]
    [InlineData(3, false)]
    public void An_answer_replaces_the_first_only_if_the_runs_agree_with_it_well(int ofTen, bool replaces)
    {
        // Each bit of a row's number halves the rows in a way of its own.
        static int[] Cut(int bit) => [.. Enumerable.Range(0, 1024).Select(row => (row >> bit) & 1)];
        var votes = new Votes([.. Enumerable.Range(0, 10).Select(run => Cut(run < ofTen ? 0 : run))]);

        Assert.True(votes.Agreement(Cut(0)) > votes.Agreement(Cut(1)) + 0.25);
        Assert.Equal(replaces, votes.Preference(Cut(0), first: Cut(1)) > 0);
    }

    [Fact]
    public async Task The_first_search_of_a_sampled_table_is_the_same_under_any_seed()
    {
        var table = Simulated.Blobs(
            [
                [0, 0],
                [3, 0],
                [0, 3],
            ],
            1500
        );
        async Task<IEnumerable<double?>> ScoresAsync(long seed) =>
            (
                await Analysed.OfAsync(
                    table,
                    Analysed.Quick with
                    {
                        Consensus = false,
                        Families = [Family.Normal],
                        Seed = seed,
                    }
                )
            ).Result.Grid.Select(cell => cell.Bic);

        Assert.Equal(await ScoresAsync(1), await ScoresAsync(2));
    }

    [Fact]
    public void A_steady_sample_keeps_its_rows_when_a_few_others_go()
    {
        var rows = Simulated
            .Blobs(
                [
                    [0, 0],
                ],
                1000
            )
            .Rows;
        HashSet<double> Sampled(IEnumerable<double[]> table) =>
            [
                .. new DataView(Transformation.None, [], sampleRows: 100)
                    .RowsOf(WorkingData.For(DataSet.FromRows(table), SearchOptions.Analyze))
                    .Column(0)
                    .ToArray(),
            ];

        Assert.InRange(Sampled(rows).Intersect(Sampled(rows.Skip(20).Reverse())).Count(), 90, 100);
    }

    [Fact]
    public void Components_are_grouped_as_most_runs_group_their_rows()
    {
        var mixture = new Mixture(
            new[] { 0.0, 9, 18 }.Select(centre => new Component(
                1.0 / 3,
                [centre],
                [
                    [1.0],
                ]
            ))
        );
        var table = Simulated.Blobs(
            [
                [0],
                [9],
                [18],
            ],
            30
        );
        int[] Run(params int[] clusters) => Array.ConvertAll(table.Truth, g => clusters[g]);
        var votes = new Votes([Run(0, 1, 1), Run(0, 0, 1), Run(1, 0, 0), Run(0, 1, 1), Run(0, 1, 2)]);

        Assert.Equal([0, 1, 1], votes.Regroup(mixture, table.Data, rows: 90, default));
    }

    [Fact]
    public void A_repeat_and_its_result_come_back_from_their_bytes()
    {
        var repeat = new Repeat(
            7,
            [Family.Normal, Family.Noise],
            [Structure.VEE],
            [2, 5],
            Criterion.Icl,
            [new DataView(Transformation.None, [4, 9], idle: [1], directions: 10), DataView.Whole]
        );
        var result = new RepeatResult([0, 3, 1]);

        var decoded = (Repeat)WorkCodec.DecodeItem(WorkCodec.Encode(repeat, parent: 0), parent: null);
        Assert.Equal(repeat.Families, decoded.Families);
        Assert.Equal(repeat.Structures, decoded.Structures);
        Assert.Equal(repeat.Clusters, decoded.Clusters);
        Assert.Equal(repeat.Views.Select(view => view.Key), decoded.Views.Select(view => view.Key));
        Assert.Equal(
            repeat,
            decoded with
            {
                Families = repeat.Families,
                Structures = repeat.Structures,
                Clusters = repeat.Clusters,
                Views = repeat.Views,
            }
        );
        Assert.Equal(result.Labels, ((RepeatResult)WorkCodec.DecodeResult(repeat, WorkCodec.Encode(result))).Labels);
    }

    [Fact]
    public void The_best_match_of_a_cluster_is_by_jaccards_index() =>
        Assert.Equal([2.0 / 3, 0.5], Likeness.BestMatches([0, 0, 1, 1], [0, 0, 0, 1], labels: 2));

    private sealed class LosesFirstRepeat(Job job) : IWorkRunner
    {
        public Task<WorkResult[]> RunAsync(IReadOnlyList<IWorkItem> round, Action finished, CancellationToken token) =>
            Task.FromResult(
                round
                    .Select(item => item is Repeat { Number: 0 } ? null : Steps.ToEnd(job.Begin(item, token)))
                    .ToArray()
            );

        public Task<T> ComputeAsync<T>(Func<T> step, CancellationToken cancellation)
            where T : class => Task.FromResult(Steps.ToEnd(step));
    }

    private sealed class Counter : IProgress<SearchProgress>
    {
        public long Fits { get; private set; }

        public void Report(SearchProgress value) => Fits = value.FitsDone;
    }
}
