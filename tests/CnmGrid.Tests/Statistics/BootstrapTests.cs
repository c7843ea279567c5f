namespace CnmGrid.Tests.Statistics;

public class BootstrapTests
{
    private static readonly Mixture Two = new([
        new(
            0.6,
            [0, 0],
            [
                [1, 0.5],
                [0.5, 1],
            ]
        ),
        new(
            0.4,
            [5, 1],
            [
                [1, 0],
                [0, 2],
            ]
        ),
    ]);
    private static readonly SearchOptions Normal = new()
    {
        Families = [Family.Normal],
        Structures = [Structure.VVV],
        Clusters = [2],
        Effort = Effort.Quick,
        Replicates = 39,
    };

    /// <summary>
    /// With 39 simulations, p ≤ 0.1 has a chance of exactly 0.1 in a test of the right size. The bounds are three
    /// standard errors.
    /// </summary>
    [Fact]
    public async Task On_data_from_a_known_model_intervals_cover_it_and_the_tests_keep_their_size()
    {
        const int Runs = 100;
        var covered = new List<bool>();
        var rejected = new int[2];
        foreach (var seed in Enumerable.Range(1, Runs))
        {
            var result = await MixtureSearch.RunAsync(Samples.Draw(Two, 200, seed), Normal with { Seed = seed });
            foreach (var (found, interval) in result.Mixture.Components.Zip(result.Bootstrap.Components))
            {
                var truth = FamilyTests.Numbers(Two.Components[found.Mean[0] < 2.5 ? 0 : 1]);
                covered.AddRange(
                    truth
                        .Zip(FamilyTests.Numbers(interval.Lower), FamilyTests.Numbers(interval.Upper))
                        .Where(p => p.Second < p.Third)
                        .Select(p => p.Second <= p.First && p.First <= p.Third)
                );
            }

            rejected = [.. rejected.Zip(result.Bootstrap.Tests, (count, test) => count + (test.PValue <= 0.1 ? 1 : 0))];
        }

        TestContext.Current.TestOutputHelper.WriteLine(
            $"Coverage {covered.Average(hit => hit ? 1 : 0):F3}; of {Runs}, rejected at 0.1: "
                + $"{string.Join(" and ", rejected)}"
        );
        Assert.Equal(Runs * 2 * 7, covered.Count);
        Assert.InRange(covered.Average(hit => hit ? 1 : 0), 0.9, 0.98);
        Assert.Equal(2, rejected.Length);
        Assert.All(rejected, count => Assert.InRange(count, 1, 19));
    }

    [Fact]
    public async Task The_tests_reject_too_few_clusters_and_too_light_tails()
    {
        var few = await MixtureSearch.RunAsync(Samples.Draw(Two, 200), Normal with { Clusters = [1] });
        Assert.Equal(
            ("normal VVV, G = 2", 1.0 / 40),
            (few.Bootstrap.Tests[0].Richer.ToString(), few.Bootstrap.Tests[0].PValue)
        );

        var heavy = new Mixture(
            Two.Components.Select(c => c with { Mean = [4 * c.Mean[0], 0], Alpha = 0.9, Eta = 15 })
        );
        var tails = await MixtureSearch.RunAsync(
            Samples.Draw(heavy, 300),
            Normal with
            {
                Families = [Family.Contaminated],
            }
        );
        Assert.Equal(
            ("normal VVV, G = 2", "contaminated VVV, G = 2", 1.0 / 40),
            (
                tails.Bootstrap.Tests[1].Simpler.ToString(),
                tails.Bootstrap.Tests[1].Richer.ToString(),
                tails.Bootstrap.Tests[1].PValue
            )
        );
    }

    [Fact]
    public async Task Real_clusters_are_stable_a_cut_one_is_not_and_a_gross_outlier_is_always_flagged()
    {
        var rows = Two.Sample(400).Select(row => row.Values).Append([-20, 25]).ToList();
        var real = await MixtureSearch.RunAsync(
            DataSet.FromRows(rows),
            Normal with
            {
                Families = [Family.Selective],
                Clusters = [1, 2],
            }
        );
        Assert.All(real.Bootstrap.Components, c => Assert.InRange(c.Stability, 0.95, 1));
        Assert.Equal([0, 39], real.Bootstrap.Wins.Select(g => g.Wins));
        Assert.InRange(real.OutlierFrequencies[400], 0.9, 1);
        Assert.InRange(real.OutlierFrequencies.Take(400).Average(), 0, 0.05);

        var cut = await MixtureSearch.RunAsync(
            DataSet.FromRows(rows[..400]),
            Normal with
            {
                Structures = [Structure.EEE],
                Clusters = [5],
            }
        );
        Assert.InRange(cut.Bootstrap.Components.Min(c => c.Stability), 0, 0.8);
    }

    [Fact]
    public async Task Replicates_that_lose_a_tiny_cluster_are_counted_as_failed()
    {
        var data = DataSet.FromRows([
            .. Two.Sample(100).Select(row => row.Values),
            [30, 30],
            [32, 31],
            [31, 33],
            [29, 32],
        ]);
        var result = await MixtureSearch.RunAsync(data, Normal with { Clusters = [3], Effort = Effort.Standard });
        Assert.InRange(result.Bootstrap.Failed, 5, 38);
        Assert.Equal(result.Bootstrap.Failed, result.Bootstrap.Wins[0].Failed);
        Assert.Contains(result.Warnings, warning => warning.Contains($"{result.Bootstrap.Failed} of 39"));
    }

    [Fact]
    public async Task Weights_of_four_halve_the_intervals()
    {
        var data = Samples.Draw(Two, 200);
        async Task<double> WidthAsync(DataSet rows) =>
            (await MixtureSearch.RunAsync(rows, Normal with { Replicates = 99 })).Bootstrap.Components.Sum(c =>
                c.Upper.Mean.Zip(c.Lower.Mean, (high, low) => high - low).Sum()
            );
        Assert.InRange(
            await WidthAsync(data.WithWeights([.. Enumerable.Repeat(4.0, 200)])) / await WidthAsync(data),
            0.4,
            0.6
        );
    }
}
