using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Families;
using CnmGrid.Mixtures.Views;
using CsCheck;
using MathNet.Numerics.Distributions;

namespace CnmGrid.Tests.Statistics;

/// <summary>The families that the paper compares its own with.</summary>
public class FamilyTests
{
    public static TheoryData<Family> Rivals => [Family.T, Family.Noise, Family.NormalUniform];

    internal static double[] Numbers(Component c) =>
        [
            c.Weight,
            c.Alpha ?? 0,
            c.Eta ?? 0,
            c.DegreesOfFreedom ?? 0,
            .. c.Mean,
            .. c.Covariance.SelectMany(row => row),
        ];

    [Theory]
    [MemberData(nameof(Rivals))]
    public void Each_plain_step_is_the_textbook_one(Family family) =>
        Check.ForAll(Gen.Select(Gen.Int[2, 5], Gen.Int[1, 1000]), 4, problem =>
        {
            var data = new WorkingData(
                Samples.Draw(Samples.Overlapping(problem.Item1, 2, problem.Item2), 300),
                standardize: false
            );
            var ecm = FitTests.Begin(
                data,
                new Cell(family, Structure.VVV, 2),
                new SearchOptions { Accelerate = false }
            );
            Mixture Now() => data.ToMixture(Estimate.From(ecm.Current, family));
            for (var step = 0; step < 10; step++)
            {
                var oracle = new RivalEm(data.Source, Now());
                Check.Close(oracle.LogLikelihood, ecm.LogLikelihood);
                Assert.Null(ecm.Step());
                foreach (
                    var (wanted, found) in oracle
                        .Step()
                        .OrderBy(c => c.Mean[0])
                        .Zip(Now().Components.OrderBy(c => c.Mean[0]))
                )
                {
                    Assert.Equal(Numbers(wanted), Numbers(found), (a, b) => Math.Abs(a - b) < 1e-6);
                }
            }
        });

    [Theory]
    [MemberData(nameof(Rivals))]
    public async Task A_fitted_model_scores_rows_by_its_density_and_is_found_again_in_its_own_sample(Family family)
    {
        var data = Samples.Load("noise");
        var cell = new Cell(family, Structure.EEE, 2);
        var result = await MixtureSearch.FitAsync(data, cell);
        var oracle = new RivalEm(data, result.Mixture);
        Check.Close(oracle.LogLikelihood, result.Best.LogLikelihood.Value);
        Assert.Equal(
            oracle.Densities.Select(density => Math.Log(density)),
            PlainEcm.Rows(data).Select(row => result.Mixture.LogDensity(row)),
            (a, b) => Math.Abs(a - b) < 1e-9
        );

        var sample = Samples.Draw(result.Mixture, 12_000);
        var again = await MixtureSearch.FitAsync(sample, cell);

        // The noise's region is set by the rows, and is not estimated.
        var truth = new Mixture(
            result.Mixture.Components,
            again.Mixture.Noise is { } noise ? noise with { Weight = result.Mixture.Noise.Weight } : null
        );
        Assert.InRange(again.Best.LogLikelihood.Value - new RivalEm(sample, truth).LogLikelihood, -15, 40);
    }

    /// <summary>The paper's t figures count a ν for each cluster: with a shared one they cannot be reached.</summary>
    [Fact]
    public async Task The_crabs_table_is_matched_or_beaten()
    {
        foreach (var line in File.ReadLines(Shell.Data("blue-crabs-paper")).Skip(1).Select(line => line.Split(',')))
        {
            var rows = PlainEcm.Rows(Samples.Load("blue-crabs")).ToArray();
            rows[6][1] = double.Parse(line[0]);
            Task<SearchResult> FitAsync(Family family) =>
                MixtureSearch.FitAsync(DataSet.FromRows(rows), new Cell(family, Structure.VVV, 2));
            var t = await FitAsync(Family.T);
            var noise = await FitAsync(Family.Noise);
            var boxes = await FitAsync(Family.NormalUniform);
            Assert.InRange(t.Best.Bic.Value - double.Parse(line[2]), -0.2, 0.005);
            Assert.Equal(double.Parse(line[3]), t.Mixture.Components.Min(c => c.DegreesOfFreedom.Value), 0.06);
            Assert.True(boxes.Best.Bic < double.Parse(line[6]));
            Assert.True(
                line[7] == "" || Math.Abs(noise.Best.Bic.Value - double.Parse(line[7])) < 0.05,
                $"{noise.Best.Bic} for {line[7]}"
            );
            Assert.All([t, noise, boxes], result => Assert.True(result.Mixture.Predict(rows[6]).IsOutlier));
        }
    }

    /// <summary>
    /// The figures are the output of mclust's Mclust(), started from the true noise and run to a tolerance of 1e-12.
    /// </summary>
    [Theory]
    [InlineData(Structure.EII, -754.8123, 8, 15)]
    [InlineData(Structure.VVI, -753.9664, 11, 15)]
    [InlineData(Structure.EEE, -742.1127, 10, 13)]
    [InlineData(Structure.EEV, -742.0437, 11, 13)]
    [InlineData(Structure.VVV, -739.8062, 13, 14)]
    public async Task A_noise_fit_is_mclusts(Structure structure, double logLikelihood, int parameters, int noiseRows)
    {
        var data = Samples.Load("noise");
        var result = await MixtureSearch.FitAsync(data, new Cell(Family.Noise, structure, 2));
        Assert.Equal(logLikelihood, result.Best.LogLikelihood.Value, 1e-3);
        Assert.Equal(
            (parameters, noiseRows),
            (result.Best.ParameterCount, PlainEcm.Rows(data).Count(row => result.Mixture.Predict(row).Cluster < 0))
        );
    }

    /// <summary>The figures are the logarithms of mclust's hypvol().</summary>
    [Theory]
    [InlineData("noise", 5.49243121608)]
    [InlineData("iris", 3.30473051931)]
    public void The_noises_region_has_mclusts_volume(string name, double expected) =>
        Check.Close(expected, Region.Of(new WorkingData(Samples.Load(name), standardize: false)).LogVolume);

    [Fact]
    public async Task A_t_fit_can_share_its_degrees_of_freedom_and_flags_rows_at_the_chosen_percentile()
    {
        var data = Samples.Load("noise");
        var options = new SearchOptions
        {
            Families = [Family.T],
            Structures = [Structure.VVV],
            Clusters = [2],
        };
        var free = await MixtureSearch.RunAsync(data, options);
        var shared = await MixtureSearch.RunAsync(
            data,
            options with
            {
                SharedDegreesOfFreedom = true,
                OutlierPercentile = 99,
            }
        );
        Assert.Single(shared.Mixture.Components.DistinctBy(c => c.DegreesOfFreedom));
        Assert.Equal((13, 12), (free.Best.ParameterCount, shared.Best.ParameterCount));
        Assert.All([(free, 0.95), (shared, 0.99)], pair =>
            Assert.All(PlainEcm.Rows(data).Select(row => pair.Item1.Mixture.Predict(row)), row =>
                Assert.Equal(ChiSquared.CDF(2, row.Distance * row.Distance) > pair.Item2, row.IsOutlier)
            )
        );
    }

    [Fact]
    public async Task No_box_shrinks_onto_repeated_rows()
    {
        var data = DataSet.FromRows([
            .. PlainEcm.Rows(Samples.Load("faithful")),
            .. Enumerable.Repeat<double[]>([3, 70], 12),
        ]);
        var result = await MixtureSearch.FitAsync(data, new Cell(Family.NormalUniform, Structure.VVV, 2));
        Assert.All(result.Mixture.Components, c =>
            Assert.All([0, 1], j => Assert.True(c.Box.Upper[j] - c.Box.Lower[j] >= Math.Sqrt(c.Covariance[j][j])))
        );
        Assert.Equal(11 + (2 * 5), result.Best.ParameterCount);
        Assert.True(result.Mixture.Predict([40, -500]).IsOutlier, "A row far beyond every box");
    }
}
