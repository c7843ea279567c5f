using CnmGrid.Contracts;
using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Views;

namespace CnmGrid.Tests.Statistics;

public class SearchTests
{
    private static readonly SearchOptions Small = new()
    {
        Structures = [Structure.EEE, Structure.VVV],
        Clusters = [1, 2, 3],
    };

    [Fact]
    public async Task The_crabs_table_is_matched_and_the_planted_outlier_found()
    {
        foreach (var line in File.ReadLines(Shell.Data("blue-crabs-paper")).Skip(1).Select(line => line.Split(',')))
        {
            var rows = PlainEcm.Rows(Samples.Load("blue-crabs")).ToArray();
            rows[6][1] = double.Parse(line[0]);
            var result = await MixtureSearch.FitAsync(
                DataSet.FromRows(rows),
                new Cell(Family.Contaminated, Structure.VVV, 2)
            );
            var wrong = Enumerable
                .Range(0, 100)
                .Count(i => i != 6 && result.Mixture.Predict(rows[i]).Cluster == i / 50);

            // A maximum up to 0.7 better than the paper's exists.
            Assert.InRange(result.Best.Bic.Value - double.Parse(line[4]), -1, 0.02);
            Assert.InRange(Math.Min(wrong, 99 - wrong), 0, 13);
            Assert.True(result.Mixture.Predict(rows[6]).IsOutlier);
        }
    }

    [Theory]
    [InlineData("wine")]
    [InlineData("iris")]
    [InlineData("faithful")]
    [InlineData("banknote")]
    public async Task Cells_reach_the_best_known_maxima_and_none_lies_below_a_model_nested_in_it(string name)
    {
        var result = await MixtureSearch.RunAsync(Samples.Load(name), new SearchOptions { Clusters = [1, 2, 3, 4, 5] });
        var fitted = result
            .Grid.Where(cell => cell.Status == CellStatus.Fitted)
            .ToDictionary(cell => cell.Cell, cell => cell.LogLikelihood.Value);
        var known = File.ReadLines(Shell.Data("best-known"))
            .Select(line => line.Split(','))
            .Where(line => line[0] == name)
            .ToList();
        var reached = known.Count(line =>
            fitted[new(Names.Parse<Family>(line[1]), Names.Parse<Structure>(line[2]), int.Parse(line[3]))]
            >= double.Parse(line[4]) - 0.5
        );
        Assert.InRange((double)reached / known.Count, 0.94, 1);

        // Spelt out from the letters, and not by the search's own rule.
        static bool Nested(Cell a, Cell b) =>
            a.Clusters <= b.Clusters
            && (a.Family == b.Family || a.Family == Family.Normal)
            && $"{a.Structure}"
                .Zip($"{b.Structure}")
                .All(pair => "IEV".IndexOf(pair.First) <= "IEV".IndexOf(pair.Second));
        Assert.All(fitted, outer =>
            Assert.DoesNotContain(fitted, inner => Nested(inner.Key, outer.Key) && inner.Value > outer.Value + 1e-9)
        );
        Assert.InRange(result.Grid.Count(cell => cell.HeldAt is not null), 0, 5);
        Assert.Equal(result.Grid.Min(cell => cell.Bic), result.Best.Bic);
    }

    [Fact]
    public async Task Rows_are_labelled_from_the_final_parameters()
    {
        var data = Samples.Load("wine");
        var result = await MixtureSearch.FitAsync(data, new Cell(Family.Contaminated, Structure.EEE, 3));
        var oracle = new PlainEcm(PlainEcm.Rows(data), result.Mixture.Components);
        Check.Close(oracle.LogLikelihood, result.Best.LogLikelihood.Value);
        foreach (var (i, row) in PlainEcm.Rows(data).Select(row => result.Mixture.Predict(row)).Index())
        {
            Check.Close(oracle.Z.Max(z => z[i]), row.Probability);
            Check.Close(oracle.V[row.Cluster][i], row.GoodProbability);
            Check.Close(oracle.LogDensity[i], row.LogDensity);
            Check.Close(Math.Sqrt(oracle.Delta[row.Cluster][i]), row.Distance);
        }

        Assert.Equal(
            result.Mixture.Components.Select(c => c.Weight).OrderDescending(),
            result.Mixture.Components.Select(c => c.Weight)
        );
    }

    [Fact]
    public async Task Known_parameters_are_recovered_from_a_sample_on_all_its_rows()
    {
        var truth = Samples.Overlapping(4, 3, seed: 5);
        var data = Samples.Draw(truth, 30_000);
        var result = await MixtureSearch.RunAsync(data, Small with { Clusters = [2, 3, 4] });
        Assert.Equal(new Cell(Family.Contaminated, Structure.VVV, 3), result.Best.Cell);
        Check.Close(PlainEcm.Rows(data).Sum(row => result.Mixture.LogDensity(row)), result.Best.LogLikelihood.Value);
        Assert.All(result.Grid, cell =>
            Assert.InRange(cell.LogLikelihood.Value / result.Best.LogLikelihood.Value, 0.99, 1.3)
        );
        Assert.All(truth.Components, wanted =>
        {
            var found = result.Mixture.Components.MinBy(c => c.Mean.Zip(wanted.Mean, (a, b) => Math.Abs(a - b)).Sum());
            Assert.Equal(wanted.Mean, found.Mean, (a, b) => Math.Abs(a - b) < 0.06);
            Assert.True((PlainEcm.Sigma(wanted) - PlainEcm.Sigma(found)).FrobeniusNorm() < 0.2);
            Assert.Equal(0.9, found.Alpha.Value, 0.02);
            Assert.Equal(10, found.Eta.Value, 1.2);
        });
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(5, 2)]
    [InlineData(10, 3)]
    public async Task A_cluster_of_one_row_in_a_hundred_is_found_in_large_data(int p, int seed)
    {
        var parts = Samples.Overlapping(p, 4, seed).Components;
        var small = parts[3] with
        {
            Weight = 0.01,
            Mean = [.. parts[0].Mean.Select(mean => mean + (8 / Math.Sqrt(p)))],
        };
        var data = Samples.Draw(
            new Mixture([.. parts.Take(3).Select(c => c with { Weight = 0.33 }), small]),
            60_000,
            seed
        );
        var result = await MixtureSearch.RunAsync(
            data,
            new SearchOptions
            {
                Families = [Family.Contaminated],
                Structures = [Structure.VVV],
                Clusters = [3, 4, 5],
            }
        );
        Assert.Contains(result.Mixture.Components, c =>
            Math.Abs(c.Weight - 0.01) < 0.003
            && c.Mean.Zip(small.Mean).All(pair => Math.Abs(pair.First - pair.Second) < 0.3)
        );
    }

    [Fact]
    public async Task Fixed_tails_stay_fixed_and_standardising_leaves_results_in_the_datas_units()
    {
        var data = Samples.Load("faithful");
        var result = await MixtureSearch.RunAsync(
            data,
            new SearchOptions
            {
                Families = [Family.Contaminated],
                Structures = [Structure.VII],
                Clusters = [2],
                Alpha = 0.95,
                Eta = 6,
                Standardize = true,
            }
        );
        Assert.All(result.Mixture.Components, c => Assert.Equal((0.95, 6.0), (c.Alpha, c.Eta)));
        Assert.InRange(
            result.Mixture.Components[0].Covariance[1][1] / result.Mixture.Components[0].Covariance[0][0],
            80,
            140
        );
        Check.Close(
            new PlainEcm(PlainEcm.Rows(data), result.Mixture.Components).LogLikelihood,
            result.Best.LogLikelihood.Value
        );
    }

    [Fact]
    public async Task Another_criterion_chooses_by_its_own_score()
    {
        var bic = await MixtureSearch.RunAsync(Samples.Load("faithful"), Small);
        var icl = await MixtureSearch.RunAsync(Samples.Load("faithful"), Small with { Criterion = Criterion.Icl });
        Assert.Equal((3, 2), (bic.Best.Cell.Clusters, icl.Best.Cell.Clusters));
        Assert.Equal(icl.Grid.Min(cell => cell.Score), icl.Best.Score);
    }

    [Fact]
    public async Task Warnings_say_when_to_doubt_the_winner()
    {
        async Task<string> WarningsAsync(SearchOptions options) =>
            string.Join(' ', (await MixtureSearch.RunAsync(Samples.Load("faithful"), options)).Warnings);
        Assert.Contains("edge of the range", await WarningsAsync(Small with { Clusters = [1, 2] }));
        Assert.Contains("not converged", await WarningsAsync(Small with { MaxIterations = 2 }));
        Assert.Contains("weak evidence", await WarningsAsync(Small with { Families = [Family.Contaminated] }));
        Assert.Contains(
            "found only once",
            await WarningsAsync(
                Small with
                {
                    Families = [Family.Normal],
                    Structures = [Structure.VVV],
                    Clusters = [2],
                    Starts = 1,
                }
            )
        );
        Assert.Equal("", await WarningsAsync(Small with { Clusters = [1, 2, 3, 4] }));
    }

    [Fact]
    public async Task A_search_reports_progress_and_stops_when_cancelled()
    {
        using var stop = new CancellationTokenSource();
        var seen = new List<SearchProgress>();
        var progress = new Watcher(report =>
        {
            seen.Add(report);
            stop.CancelAfter(report.Leader is null ? Timeout.Infinite : 0);
        });
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            MixtureSearch.RunAsync(
                Samples.Load("iris"),
                new() { Effort = Effort.Thorough, Starts = 2 },
                progress,
                1,
                stop.Token
            )
        );
        var fractions = seen.ToArray().Select(report => report.Fraction).ToList();
        Assert.Equal(fractions.Order(), fractions);
        Assert.InRange(fractions[^1], 0.01, 0.9);
    }

    [Fact]
    public async Task The_library_refuses_bad_input_in_plain_words()
    {
        Assert.Contains(
            "Row 2 has 1 value",
            Assert
                .Throws<InputException>(() =>
                    DataSet.FromRows([
                        [1, 2],
                        [3],
                        [4, 5],
                    ])
                )
                .Message
        );
        Assert.Contains(
            "'x2'",
            Assert
                .Throws<InputException>(() =>
                    DataSet.FromRows([
                        [1, 2],
                        [3, double.NaN],
                        [4, 5],
                    ])
                )
                .Message
        );
        Assert.Contains(
            "same value",
            Assert
                .Throws<InputException>(() =>
                    DataSet.FromRows([
                        [1, 2],
                        [3, 2],
                        [4, 2],
                    ])
                )
                .Message
        );
        Assert.Contains(
            "positive definite",
            Assert
                .Throws<InputException>(() =>
                    new Mixture([
                        new(
                            1,
                            [0, 0],
                            [
                                [1, 2],
                                [2, 1],
                            ]
                        ),
                    ])
                )
                .Message
        );
        Assert.Contains(
            "1,000,000",
            (
                await Assert.ThrowsAsync<InputException>(() =>
                    MixtureSearch.RunAsync(Samples.Load("iris"), new() { Starts = 4000 })
                )
            ).Message
        );
        Assert.Contains(
            "at least 500 rows",
            (
                await Assert.ThrowsAsync<NoModelException>(() =>
                    MixtureSearch.FitAsync(Samples.Load("iris"), new(Family.Normal, Structure.VVV, 100))
                )
            ).Message
        );
    }

    /// <summary>
    /// Stored fits are reused by key, so a change to any fit's bits must come with a new
    /// <see cref="WorkCodec.Algorithm"/>.
    /// </summary>
    [Fact]
    public void The_bits_of_fits_are_those_of_this_version_of_the_algorithm()
    {
        var data = new WorkingData(Samples.Load("banknote"), standardize: false);
        var settings = new SearchOptions().Settings;
        var bytes = new List<byte>();
        foreach (var cell in new SearchOptions { Families = Enum.GetValues<Family>(), Clusters = [3] }.Cells)
        {
            FitResult Run(StartKind kind, int clusters, Estimate parent = null) =>
                Fit.Run(
                    data,
                    settings,
                    new FitSpec(cell with { Clusters = clusters }, kind, (int)cell.Structure, data.Rows, 1e-4)
                    {
                        Parent = parent,
                    },
                    default
                );
            var parent = Run(StartKind.Paper, 2).Estimate;
            FitResult[] fits =
            [
                Run(StartKind.Seeded, 3),
                Run(StartKind.Split, 3, parent),
                Run(StartKind.Insert, 3, parent),
                Run(StartKind.Shake, 2, parent),
                Run(StartKind.Relocate, 2, parent),
                Run(StartKind.Merge, 1, parent),
            ];
            bytes.AddRange(fits.SelectMany(WorkCodec.Encode));
        }

        Assert.Equal("1: 127ea6f407bffc947cf2fab4dabe10a7", $"{WorkCodec.Algorithm}: {WorkCodec.Key([.. bytes]):x32}");
    }

    private sealed class Watcher(Action<SearchProgress> report) : IProgress<SearchProgress>
    {
        public void Report(SearchProgress value) => report(value);
    }
}
