namespace CnmGrid.Tests.Statistics;

public class ClassificationTests
{
    private static readonly DataSet Iris = Samples.Load("iris");
    private static readonly string[] Species =
    [
        .. Enumerable.Range(0, 150).Select(i => new[] { "setosa", "versicolor", "virginica" }[i / 50]),
    ];
    private static readonly SearchOptions Normal = new()
    {
        Families = [Family.Normal],
        Structures = [Structure.VVV],
        Clusters = [3],
    };

    [Fact]
    public async Task With_every_label_known_each_cluster_is_its_classs_own_mean_and_covariance()
    {
        var result = await MixtureSearch.RunAsync(Iris.WithKnown(Species), Normal with { Clusters = [2, 3, 4] });
        Assert.Equal(
            [CellStatus.Skipped, CellStatus.Fitted, CellStatus.Skipped],
            result.Grid.Select(cell => cell.Status)
        );
        var expected = 0.0;
        foreach (var found in result.Mixture.Components)
        {
            var rows = PlainEcm.Rows(Iris).Where((_, i) => Species[i] == found.Label).ToList();
            var own = new PlainEcm(rows, [found]).FirstStep()[0];
            Assert.Equal(own.Mean, found.Mean, (a, b) => Math.Abs(a - b) < 1e-9);
            Assert.True((PlainEcm.Sigma(own) - PlainEcm.Sigma(found)).FrobeniusNorm() < 1e-9);
            expected += new PlainEcm(rows, [found]).LogLikelihood;
        }

        Check.Close(expected, result.Best.LogLikelihood.Value);
    }

    [Theory]
    [InlineData(Family.Normal)]
    [InlineData(Family.Contaminated)]
    [InlineData(Family.T)]
    [InlineData(Family.Noise)]
    public async Task A_few_labels_name_their_clusters_and_leave_room_for_one_that_has_none(Family family)
    {
        var labels = Species.Select((name, i) => i >= 50 && i % 5 == 0 ? name : null).ToList();
        var mixture = (
            await MixtureSearch.RunAsync(Iris.WithKnown(labels), Normal with { Families = [family], Clusters = [2, 3] })
        ).Mixture;
        var said = PlainEcm
            .Rows(Iris)
            .Select(row =>
                mixture.Predict(row).Cluster is var g and >= 0 ? mixture.Components[g].Label ?? "setosa" : "noise"
            );
        Assert.Equal(["versicolor", "virginica", null], mixture.Components.Select(c => c.Label));
        Assert.InRange(said.Zip(Species).Count(pair => pair.First != pair.Second && pair.First != "noise"), 0, 6);
    }

    [Fact]
    public async Task Rows_known_as_good_or_bad_give_the_tails_of_those_rows()
    {
        var rows = Samples.Overlapping(3, 1).Sample(500).ToList();
        var data = DataSet
            .FromRows(rows.Select(row => row.Values))
            .WithKnown(null, [.. rows.Select(row => (bool?)row.IsOutlier)]);
        var cluster = (
            await MixtureSearch.RunAsync(
                data,
                Normal with
                {
                    Families = [Family.Contaminated],
                    Clusters = [1],
                    Tolerance = 1e-9,
                }
            )
        )
            .Mixture
            .Components[0];
        Check.Close(rows.Average(row => row.IsOutlier ? 0 : 1), cluster.Alpha.Value);
        Check.Close(
            new PlainEcm(rows.Where(row => row.IsOutlier).Select(row => row.Values), [cluster]).Delta[0].Average() / 3,
            cluster.Eta.Value,
            1e-4
        );
    }

    /// <summary>
    /// Left out one at a time, 3 irises are misclassified by linear discriminant analysis and 4 by quadratic, as is
    /// well known.
    /// </summary>
    [Fact]
    public async Task Cross_validation_counts_the_errors_on_rows_left_out()
    {
        var options = Normal with { Structures = [Structure.EEE, Structure.VVV], Criterion = Criterion.Cv };
        var few = await MixtureSearch.RunAsync(Iris.WithKnown(Species), options with { Folds = 50 });
        Assert.Equal(Structure.EEE, few.Best.Cell.Structure);
        Assert.Equal([3, 4], few.Grid.Select(cell => cell.Score.Value * 1.5), (a, b) => Math.Abs(a - b) <= 1 + 1e-9);
        Assert.Contains(
            "needs labels",
            (await Assert.ThrowsAsync<InputException>(() => MixtureSearch.RunAsync(Iris, options))).Message
        );
    }

    [Fact]
    public async Task AICcond_is_the_labels_deviance_and_four_times_what_the_rows_alone_could_gain()
    {
        var result = await MixtureSearch.RunAsync(
            Iris.WithKnown(Species),
            Normal with
            {
                Criterion = Criterion.AicCond,
            }
        );
        var model = result.Mixture.Components;
        var oracle = new PlainEcm(PlainEcm.Rows(Iris), result.Mixture.Components);
        var deviance =
            -2
            * Species
                .Select((name, i) => Math.Log(oracle.Z[model.Index().Single(c => c.Item.Label == name).Index][i]))
                .Sum();

        // The maximum without labels is mclust's, as in FitTests.
        Assert.Equal(deviance + (4 * (-180.1855 - oracle.LogLikelihood)), result.Best.Score.Value, 0.01);
    }
}
