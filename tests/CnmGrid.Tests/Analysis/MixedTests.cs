using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Densities;
using CnmGrid.Mixtures.Merging;
using CnmGrid.Mixtures.Views;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables.Loading;
using CnmGrid.Tests.Reading;

namespace CnmGrid.Tests.Analysis;

/// <summary>What analyze finds in columns of every kind, from the file on.</summary>
public class MixedTests
{
    private static async Task<(LoadedTable Input, SearchResult Result)> AnalyzeAsync(MixedTable table)
    {
        var request = SearchRequest.For(Preset.Analyze);
        var input = TestFiles.Read(table.Text, request);
        return (input, await MixtureSearch.RunAsync(input.Data, request.ToOptions(input.Data), threads: 1));
    }

    [Fact]
    public async Task A_rating_beyond_its_scale_is_an_outlier_and_one_at_its_top_is_not()
    {
        var (_, result) = await AnalyzeAsync(MixedTable.Kinds["none in a trait at its floor"](11));
        double[][] rows =
        [
            [4, 4, 4, 4, 4, 4, 4, 4],
            [4, 4, 4, 4, 4, 4, 4, 44],
        ];
        Assert.Equal([false, true], rows.Select(row => result.Clustering.Predict(row).IsOutlier));
    }

    [Fact]
    public async Task A_slip_among_skewed_counts_is_not_drawn_in_by_their_curve()
    {
        var table = MixedTable.Of(1, 600, seed: 11, (_, random) =>
            MixedTable.Many("count ", 4, _ => Math.Min(12, MixedTable.Poisson(random, 3 * random.NextGamma(1))))
        );
        table.Rows[7][0] = "35";
        var (input, result) = await AnalyzeAsync(table);
        var rows = result.Clustering.Predictions(input.Data, default);
        Assert.Equal([7], rows.Index().Where(row => row.Item.IsOutlier).Select(row => row.Index));
    }

    [Theory]
    [InlineData("0.5")]
    [InlineData("-0.3")]
    public async Task A_slip_among_scaled_ratings_is_not_drawn_in_to_their_scale(string slip)
    {
        var table = MixedTable.Of(1, 600, seed: 11, (_, random) =>
            MixedTable.Many("rate", 3, _ => $"0.0{MixedTable.Rating(random, 3, 5)}")
        );
        table.Rows[7][0] = table.Rows[8][0] = table.Rows[9][0] = slip;
        var (input, result) = await AnalyzeAsync(table);
        var rows = result.Clustering.Predictions(input.Data, default);
        Assert.Equal(ColumnKind.Rating, input.Data.Types[0].Kind);
        Assert.Equal([7, 8, 9], rows.Index().Where(row => row.Item.IsOutlier).Select(row => row.Index));
    }

    [Fact]
    public async Task The_typical_row_of_ratings_scores_0()
    {
        var (input, result) = await AnalyzeAsync(MixedTable.Kinds["none in a trait"](11));
        var scores = Enumerable
            .Range(0, input.Data.Rows)
            .Select(i => result.Clustering.Predict(input.Data.Row(i)).OutlierScore)
            .Order()
            .ToList();
        Assert.InRange(scores[scores.Count / 2], -0.1, 0.1);
    }

    [Fact]
    public async Task The_score_has_models_on_the_scales_of_ratings_and_in_their_own_units()
    {
        var (_, result) = await AnalyzeAsync(MixedTable.Kinds["none in a trait"](11));
        var means = result
            .Clusters.OutlierModel.ScoreModels.Where(model => model.Components.Count == 1)
            .DistinctBy(model => model.IsUnscaled)
            .ToDictionary(model => model.IsUnscaled, model => model.Components[0].Mean[0]);
        Assert.InRange(means[false], -0.3, 0.3);
        Assert.InRange(means[true], 2.7, 3.3);
    }

    [Fact]
    public void Components_that_differ_each_in_columns_of_their_own_are_not_in_line()
    {
        int[][] levels =
        [
            [0, 0, 0, 0],
            [1, 1, 0, 0],
            [1, 1, 1, 1],
        ];
        double[] Shares(int level) => level == 0 ? [0.99, 0.01] : [0.01, 0.99];
        var mixture = new Mixture(
            levels.Select(own => new Component(1.0 / 3, [], []) { Shares = [.. own.Select(Shares)] })
        );
        var data = DataSet.FromColumns(
            Enumerable
                .Range(0, 4)
                .Select(j =>
                    DataColumn.Categories($"c{j}", Enumerable.Range(0, 300).Select(i => $"{levels[i % 3][j]}"))
                )
        );

        var borders = Border.Survey(new Memberships(mixture, data, data.SomeRows(300), default), default);

        Assert.Equal([false, false, false], borders.Select(border => border.IsInLine));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_category_that_halves_each_class_does_not_make_the_classes_look_like_tiles(int seed)
    {
        var (_, result) = await AnalyzeAsync(MixedTable.Kinds["near classes beside a category"](seed));

        Assert.Equal([2, 2, 2], result.Clusters.Clusters.Select(cluster => cluster.Components.Count));
    }

    [Theory]
    [InlineData("levels", 0)]
    [InlineData("yes/no", 0)]
    [InlineData("small classes", null)]
    [InlineData("small classes, near and far", null)]
    [InlineData("levels with a trait", 0)]
    [InlineData("weak in both", 0)]
    [InlineData("a category that shifts", 3)]
    [InlineData("idle levels", 95)]
    [InlineData("idle numbers", 117)]
    [InlineData("ratings in words", 0)]
    [InlineData("logarithms of long-tailed counts", 5)]
    [InlineData("a group at the floor", 0)]
    [InlineData("counts", 0)]
    [InlineData("a list of prices", 3)]
    [InlineData("none in a list of prices", null)]
    [InlineData("directions", 1)]
    [InlineData("times", 1)]
    [InlineData("none but a category", null)]
    [InlineData("none but two categories", null)]
    [InlineData("none in a trait at its floor", 0)]
    [InlineData("none in a long trait", 0)]
    [InlineData("none in long-tailed counts", 0)]
    public async Task The_true_groups_and_the_idle_columns_are_found(string kind, int? idle)
    {
        var table = MixedTable.Kinds[kind](11);
        var (input, result) = await AnalyzeAsync(table);
        var rows = result.Clustering.Predictions(input.Data, default).ToList();
        Assert.InRange(table.ScoreOf(rows.Select(row => row.Cluster)), 0.85, 1);
        Assert.Equal(idle ?? result.Clusters.Idle.Count, result.Clusters.Idle.Count);
        Assert.InRange(rows.Count(row => row.IsOutlier), 0, 1);

        // The idle columns are part of the density, so that BIC compares like with like.
        var fitted = WorkingData.Fitted(input.Data, result.Options, result.Clusters.SetAside);
        Check.Close(
            result.Best.LogLikelihood.Value,
            result.Mixture.Predictions(fitted, default).Sum(row => row.LogDensity),
            1e-6
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task Slices_of_counts_get_no_votes_as_classes(int seed)
    {
        var (_, result) = await AnalyzeAsync(MixedTable.Kinds["one telling count"](seed));
        Assert.Equal(2, result.Clusters.Clusters.Count);
    }

    [Fact]
    public void The_zeros_of_a_tight_cluster_are_spread_about_as_far_as_its_ones()
    {
        var scale = TieScale.OfCounts(
            new ValueCounts([0, 1, 2, 3, 4, 10, 12, 14, 16, 18], [45, 67, 50, 25, 13, 25, 45, 60, 45, 25])
        );
        var (low, high) = scale.IntervalOf(1);
        Assert.InRange(low - scale.Apply(scale.ValueOf(low - 0.5)), 0.2 * (high - low), high - low);
    }

    [Fact]
    public async Task A_very_unlikely_combination_of_common_levels_is_an_outlier()
    {
        var table = MixedTable.Of(2, 300, seed: 1, (g, random) =>
            MixedTable.Many("item", 20, _ => MixedTable.Chance(random, g == 0 ? 0.04 : 0.96))
        );
        table.Rows[7] = [.. table.Names.Select((_, j) => $"{j % 2}")];
        var (input, result) = await AnalyzeAsync(table);
        var rows = Enumerable
            .Range(0, input.Data.Rows)
            .Select(i => result.Clustering.Predict(input.Data.Row(i)))
            .ToList();
        Assert.Equal([7], Enumerable.Range(0, rows.Count).Where(i => rows[i].IsOutlier));
        Assert.Same(rows[7], rows.MaxBy(row => row.OutlierScore));
    }

    [Fact]
    public async Task The_library_takes_labels_and_scores_a_row_with_or_without_its_categories()
    {
        var table = MixedTable.Kinds["weak in both"](1);
        var columns = table.Names.Select(
            (name, j) =>
                name[0] == 'm'
                    ? DataColumn.Numbers(name, table.Rows.Select(row => double.Parse(row[j])))
                    : DataColumn.Categories(name, table.Rows.Select(row => row[j]))
        );
        var data = DataSet
            .FromColumns(columns.Reverse())
            .WithKnown([.. table.Truth.Select((g, i) => i < 30 ? $"class {g}" : null)]);
        var result = await MixtureSearch.RunAsync(
            data,
            new SearchOptions
            {
                Families = [Family.Contaminated, Family.Noise],
                Structures = [Structure.EEI],
                Criterion = Criterion.Cv,
                Folds = 2,
                Clusters = [3],
            }
        );
        Assert.Equal((3, 8), (result.Mixture.Columns, result.Mixture.Width));
        Assert.Contains("categories", result.Grid[^1].Reason);

        var row = data
            .Types.Select(type => type.ValueOf(table.Rows[1][Array.IndexOf(table.Names, type.Name)].ToUpperInvariant()))
            .ToArray();
        Assert.Equal(data.Row(1), row);
        Assert.Equal(1, result.Mixture.Predict([0, 3, 0]).Cluster);
        Assert.Equal(
            "b",
            data.Types[^1].TextOf(result.Mixture.Impute([0, 3, 0, .. Enumerable.Repeat(double.NaN, 5)])[^1])
        );
        Assert.Contains(
            "index of a level",
            Assert.Throws<InputException>(() => result.Mixture.Predict([.. row[..^1], 3])).Message
        );
    }
}
