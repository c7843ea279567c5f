using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Documents;
using CnmGrid.Tests.Reading;

namespace CnmGrid.Tests.Analysis;

public class WideTests
{
    [Fact]
    public async Task A_subspace_finds_the_clusters_and_its_likelihood_is_that_of_the_whole_rows()
    {
        var table = Factored(rows: 300, columns: 40, telling: 40);
        var answer = await Analysed.OfAsync(
            table,
            Analysed.Quick with
            {
                ShareIdle = false,
                Transform = Transform.None,
            }
        );

        Assert.InRange(answer.Recovered, 0.98, 1);
        Assert.Empty(answer.Flagged);
        Check.Close(answer.Rows.Sum(row => row.LogDensity), answer.Result.Best.LogLikelihood.Value, 1e-6);
        Assert.InRange(answer.Result.Best.ParameterCount, 40, 40 * 11);
    }

    [Fact]
    public async Task New_rows_are_flagged_only_if_they_lie_off_the_subspace()
    {
        var answer = await Analysed.OfAsync(Factored(rows: 90, columns: 60, telling: 60));
        var fresh = Factored(rows: 90, columns: 60, telling: 60, seed: 2).Rows;

        Assert.DoesNotContain(fresh, row => answer.Clustering.Predict(row).IsOutlier);
        Assert.True(
            answer.Clustering.Predict([.. fresh[0].Select((value, j) => value + (j % 2 == 0 ? 3 : -3))]).IsOutlier
        );
    }

    [Theory]
    [InlineData(Structure.CCU, 40 + 20 + 39)]
    [InlineData(Structure.UCU, 40 + 20 + 78)]
    [InlineData(Structure.UUU, 40 + 40 + 78)]
    public async Task A_factor_analyser_needs_fewer_rows_than_columns_in_a_cluster(Structure structure, int parameters)
    {
        var table = Factored(rows: 38, columns: 20, telling: 20, clusters: 2);
        var options = new SearchOptions
        {
            Structures = [structure, Structure.EEI],
            Clusters = [2],
            Effort = Effort.Quick,
        };
        var result = await MixtureSearch.RunAsync(table.Data, options);
        double Fit(Family family, Structure of) =>
            result.Grid.Single(cell => cell.Cell == new Cell(family, of, 2)).LogLikelihood.Value;

        Assert.Equal(
            1 + parameters,
            result.Grid.Single(cell => cell.Cell == new Cell(Family.Normal, structure, 2)).ParameterCount
        );
        Assert.True(Fit(Family.Normal, structure) > Fit(Family.Normal, Structure.EEI) + 100);
        Assert.True(Fit(Family.Contaminated, structure) >= Fit(Family.Normal, structure) - 0.01);
        Check.Close(table.Rows.Sum(row => result.Mixture.LogDensity(row)), result.Best.LogLikelihood.Value, 1e-6);
    }

    [Fact]
    public async Task Of_thousands_of_columns_those_with_the_clusters_are_kept_and_a_turned_table_gives_the_same_rows()
    {
        using var folder = new Folder();
        var table = Factored(rows: 60, columns: 2000, telling: 150);
        var lines = File.ReadAllLines(table.Write(folder["genes.csv"])).Select(line => line.Split(',')).ToList();
        File.WriteAllLines(
            folder["turned.csv"],
            lines[0]
                .Select((_, j) => string.Join(',', lines.Select(line => line[j])))
                .Prepend(string.Join(',', lines.Select((_, i) => $"s{i}")))
        );
        await Shell.RunAsync(Shell.Program, "analyze", folder["genes.csv"], "--effort", "quick", "--out", folder["a"]);
        await Shell.RunAsync(
            Shell.Program,
            "analyze",
            folder["turned.csv"],
            "--transpose",
            "--effort",
            "quick",
            "--out",
            folder["b"]
        );
        var result = ResultDocument.Load(folder["a"]);
        int[] Clusters(string run) =>
            [.. File.ReadLines(folder[$"{run}/rows.csv"]).Skip(1).Select(line => int.Parse(line.Split(',')[1], null))];

        Assert.Equal(100, result.Data.Columns.Count);
        Assert.InRange(result.Data.Columns.Count(name => int.Parse(name[1..], null) < 150), 90, 100);
        Assert.Equal(1, table.Recovered(Clusters("a")));
        Assert.Equal(Clusters("a"), Clusters("b"));
        Assert.Contains("heat", File.ReadAllText(folder["a/report.html"]).Split("</style>")[1]);
    }

    [Fact]
    public void A_table_with_a_row_for_each_measure_is_named_as_transposed()
    {
        var wine = File.ReadAllLines(Shell.Data("wine")).Select(line => line.Split(',')[1..]).ToList();
        var turned = wine[0].Select((_, j) => string.Join(',', wine.Select(line => line[j])));
        var text = string.Join('\n', turned.Prepend(string.Join(',', wine.Select((_, i) => $"bottle{i}"))));

        Assert.Contains("--transpose", TestFiles.Read(text).Said());
    }

    /// <summary>The first columns differ between the clusters, and follow one factor within them.</summary>
    private static Simulated Factored(int rows, int columns, int telling, int clusters = 3, long seed = 1)
    {
        var design = new RandomStream(columns);
        double[] Pattern(double size) =>
            [.. Enumerable.Range(0, columns).Select(j => j < telling ? size * design.NextNormal() : 0)];
        var centres = Enumerable.Range(0, clusters).Select(_ => Pattern(2)).ToList();
        var loadings = Pattern(1.5);
        return Simulated.Of(
            clusters,
            rows / clusters,
            (g, random) =>
                random.NextNormal() is var factor
                    ? [.. centres[g].Zip(loadings, (at, loading) => at + (factor * loading) + random.NextNormal())]
                    : [],
            seed
        );
    }
}
