using CnmGrid.Contracts;
using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Densities;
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

    [Theory]
    [InlineData("three blobs", 2)]
    [InlineData("one blob", 2)]
    [InlineData("a ring", 8)]
    public async Task A_firm_answer_stops_the_repeats_early_but_later_if_it_joins_all_its_components(
        string kind,
        int repeats
    )
    {
        var table = kind switch
        {
            "three blobs" => Plain,
            "one blob" => Simulated.Blobs(
                [
                    [0, 0],
                ],
                200
            ),
            _ => Shapes.Kinds["none in a ring"](1),
        };

        async Task<(Clustering Clustering, long Fits)> RunAsync(bool consensus)
        {
            var progress = new Counter();
            var result = await MixtureSearch.RunAsync(
                table.Data,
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
        Assert.Equal(repeats, repeated.Fits - once.Fits);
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
            seed: 4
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
    [InlineData(136)]
    [InlineData(141)]
    [InlineData(143)]
    public async Task Classes_with_no_valley_between_them_are_found_where_the_repeats_draw_them_alike(int seed)
    {
        var table = Classes.Draw(seed);
        async Task<double> ScoreAsync(bool consensus)
        {
            var answer = await Analysed.OfAsync(table, SearchOptions.Analyze with { Consensus = consensus });
            return Likeness.AdjustedRand(table.Truth, answer.Clusters);
        }

        Assert.InRange(await ScoreAsync(true), await ScoreAsync(false) + 0.1, 1);
    }

    [Theory]
    [InlineData("four that overlap", 15, 3, 4)]
    [InlineData("overlapping", 14, 3, 4)]
    [InlineData("none in skew", 16, 1, 2)]
    [InlineData("none in a bend", 111, 1, 2)]
    public async Task With_no_valley_anywhere_classes_that_dip_may_be_many_and_the_tiles_of_a_cloud_may_not(
        string kind,
        int seed,
        int least,
        int most
    )
    {
        var answer = await Analysed.OfAsync(Shapes.Kinds[kind](seed), SearchOptions.Analyze);

        Assert.InRange(answer.Clustering.Clusters.Count, least, most);
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(false, false)]
    public void Clusters_that_a_third_of_the_runs_find_are_upheld_only_if_those_draw_them_alike(bool alike, bool upheld)
    {
        var none = new Ballot([new(new int[1024])]);
        var repeats = Enumerable.Range(0, 24).Select(run => run < 10 ? new Ballot([new(Cut(alike ? 0 : run))]) : none);

        Assert.Equal(upheld, new Election(none, [.. repeats]).FindsClusters);
    }

    [Theory]
    [InlineData(2, 0)]
    [InlineData(24, 1)]
    public void Many_repeats_outvote_the_first_search_and_a_few_do_not(int repeats, int winner)
    {
        var votes = new Election(
            new([new(Cut(0))]),
            [.. Enumerable.Repeat(new Ballot([new(Cut(1))]), repeats)]
        ).ForClusters;

        Assert.Equal(winner, Enumerable.Range(0, 2).MaxBy(bit => votes.Agreement(Cut(bit))));
    }

    [Fact]
    public async Task A_ballot_has_the_leader_first_and_less_of_each_model_that_nearly_ties()
    {
        var table = Shapes.Kinds["overlapping"](1);
        var options = Analysed.Quick with { Transform = Transform.None };
        var data = WorkingData.For(table.Data, options);
        var job = new SearchJob(data, options);
        var repeat = new Repeat(0, [Family.Normal], [Structure.EII], [1, 2, 3, 4, 5], Criterion.Bic, [DataView.Whole]);

        var ballot = (Ballot)await Task.Run(() => Steps.ToEnd(job.Begin(repeat, default)));

        var weights = ballot.Votes.Select(vote => vote.Weight).ToList();
        Assert.InRange(weights.Count, 2, 10);
        Assert.Equal(weights.Max(), weights[0]);
        Assert.Equal(1, weights.Sum(), 1e-12);
        Assert.All(ballot.Votes, vote => Assert.Equal(table.Rows.Length, vote.Labels.Length));
        int[] truth = [.. data.Source.GivenPlaces.Select(place => table.Truth[place])];
        Assert.InRange(Likeness.AdjustedRand(truth, ballot.Leader), 0.5, 1);
    }

    [Fact]
    public void The_folds_of_one_draw_leave_nearly_every_row_out_once()
    {
        var data = Simulated.Clean(rows: 2000, columns: 2, seed: 1).Data;
        var taken = Enumerable.Range(0, 4).SelectMany(fold => data.ByValues(1500, draw: 5, fold)).CountBy(row => row);

        Assert.InRange(taken.Count(row => row.Value == 3), 1850, 2000);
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

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task The_order_of_the_rows_changes_no_digit_of_the_answer(int seed)
    {
        var table = Classes.Draw(seed);
        var reversed = new Simulated([.. table.Rows.Reverse()], [.. table.Truth.Reverse()]);

        var one = await Analysed.OfAsync(table, SearchOptions.Analyze);
        var other = await Analysed.OfAsync(reversed, SearchOptions.Analyze);

        Assert.Equal(one.Result.Best.LogLikelihood, other.Result.Best.LogLikelihood);
        Assert.Equal(one.Clusters, other.Clusters.Reverse());
        Assert.Equal(one.Clustering.Agreement, other.Clustering.Agreement);
    }

    [Fact]
    public async Task The_rows_that_are_set_aside_or_often_flagged_are_named_by_their_given_places()
    {
        var table = Simulated.Clean(200, 2, seed: 1).And([500, 0], [0, -700]);

        var result = await MixtureSearch.RunAsync(table.Data, SearchOptions.Analyze with { Replicates = 20 });

        Assert.Equal([200, 201], result.Clusters.SetAside);
        Assert.Equal([200, 201], Enumerable.Range(0, 202).Where(row => result.OutlierFrequencies[row] == 1));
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
    public void A_draw_from_some_rows_takes_them_by_their_own_values()
    {
        var table = Simulated.Clean(rows: 200, columns: 2, seed: 1);

        Assert.Equal(
            DataSet.FromRows(table.Rows.Skip(3)).ByValues(50, draw: 0),
            table.Data.Without([0, 1, 2]).ByValues(50, draw: 0)
        );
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
        var votes = Votes.Of([Run(0, 1, 1), Run(0, 0, 1), Run(1, 0, 0), Run(0, 1, 1), Run(0, 1, 2)]);
        var members = new Memberships(mixture, Vote.RowsOf(table.Data, Transformation.None), default);

        Assert.Equal([0, 1, 1], votes.Regroup(members, rows: 90));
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
            [
                new DataView(Transformation.None, [4, 9], idle: [1], directions: 10),
                new DataView(Transformation.None, [], isUnscaled: true),
                DataView.Whole,
            ]
        );
        var result = new Ballot([new([0, 99, 1], 0.7), new([0, 0, 1], 0.3)]);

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
        var votes = ((Ballot)WorkCodec.DecodeResult(repeat, WorkCodec.Encode(result))).Votes;
        Assert.Equal(result.Votes.Select(vote => vote.Labels), votes.Select(vote => vote.Labels));
        Assert.Equal([0.7, 0.3], votes.Select(vote => vote.Weight));
        Assert.Empty(((Ballot)WorkCodec.DecodeResult(repeat, WorkCodec.Encode(Ballot.Blank))).Votes);
        Assert.Null(WorkCodec.DecodeResult(repeat, WorkCodec.Crash));
    }

    [Fact]
    public void The_best_match_of_a_cluster_is_by_jaccards_index() =>
        Assert.Equal([2.0 / 3, 0.5], Likeness.BestMatches([0, 0, 1, 1], [0, 0, 0, 1], labels: 2));

    // Each bit of a row's number halves the rows in a way of its own.
    private static int[] Cut(int bit) => [.. Enumerable.Range(0, 1024).Select(row => (row >> bit) & 1)];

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
