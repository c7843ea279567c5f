namespace CnmGrid.Tests.Statistics;

public class SelectiveTests
{
    [Fact]
    public async Task Every_crabs_sample_has_row_7_flagged_and_at_most_one_other()
    {
        foreach (var length in Enumerable.Range(0, 13).Select(step => -50 + (5 * step)))
        {
            var rows = PlainEcm.Rows(Samples.Load("blue-crabs")).ToArray();
            rows[6][1] = length;
            var result = await MixtureSearch.FitAsync(
                DataSet.FromRows(rows),
                new Cell(Family.Selective, Structure.VVV, 2)
            );
            Assert.True(result.Mixture.Predict(rows[6]).IsOutlier);
            Assert.InRange(rows.Count(row => result.Mixture.Predict(row).IsOutlier), 1, 2);
            Assert.True(result.Best.Agreed > 1);
            Assert.Equal(11 + 2, result.Best.ParameterCount);
            Check.Close(new PlainEcm(rows, result.Mixture.Components).LogLikelihood, result.Best.LogLikelihood.Value);
        }
    }

    [Fact]
    public async Task No_eruption_of_Old_Faithful_is_flagged()
    {
        var data = Samples.Load("faithful");
        var result = await MixtureSearch.RunAsync(data, new SearchOptions { Families = [Family.Selective] });
        Assert.DoesNotContain(PlainEcm.Rows(data), row => result.Mixture.Predict(row).IsOutlier);
    }

    [Fact]
    public async Task Contamination_that_stands_in_for_a_volume_is_called_weak_evidence()
    {
        var options = new SearchOptions
        {
            Families = [Family.Selective],
            Structures = [Structure.EEE, Structure.EVE],
            Clusters = [2, 3, 4],
        };
        var result = await MixtureSearch.RunAsync(Samples.Load("wine"), options);
        Assert.Contains(result.Warnings, warning =>
            warning.Contains("weak evidence") && warning.EndsWith("begin with V.", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(600, Criterion.Bic)]
    [InlineData(600, Criterion.Caic)]
    [InlineData(20_000, Criterion.Bic)]
    public async Task Only_the_clusters_with_bad_rows_are_contaminated_and_the_score_beats_both_other_families(
        int rows,
        Criterion criterion
    )
    {
        var truth = new Mixture(
            Samples
                .Overlapping(3, 3, seed: 4)
                .Components.Select(
                    (c, g) => c with { Mean = [30 * g, 0, 0], Alpha = g == 1 ? 0.85 : null, Eta = g == 1 ? 12 : null }
                )
        );
        var options = new SearchOptions
        {
            Families = [Family.Normal, Family.Contaminated, Family.Selective],
            Structures = [Structure.VVV],
            Clusters = [3],
            Criterion = criterion,
        };
        var result = await MixtureSearch.RunAsync(Samples.Draw(truth, rows), options);
        Assert.Equal(Family.Selective, result.Best.Cell.Family);
        Assert.Equal(
            [false, true, false],
            result.Mixture.Components.OrderBy(c => c.Mean[0]).Select(c => c.Eta is not null)
        );
        Check.Close((-2 * result.Best.LogLikelihood.Value) + ((29 + 2) * Math.Log(rows)), result.Best.Bic.Value);
    }
}
