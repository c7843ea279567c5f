using CnmGrid.Mixtures.Estimates;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Views;

namespace CnmGrid.Benchmarks;

internal static class Maxima
{
    /// <summary>
    /// The share of cells that come within 0.5 of the best log-likelihood known, at each effort, over five seeds.
    /// </summary>
    public static async Task BestKnownAsync()
    {
        var known = File.ReadLines(Shell.Data("best-known")).Skip(1).Select(line => line.Split(',')).ToList();
        foreach (var effort in Enum.GetValues<Effort>())
        {
            var shares = new List<double>();
            var clock = Stopwatch.StartNew();
            for (var seed = 1; seed <= 5; seed++)
            {
                var reached = 0;
                foreach (var lines in known.GroupBy(line => line[0]))
                {
                    var result = await MixtureSearch.RunAsync(
                        Samples.Load(lines.Key),
                        new SearchOptions
                        {
                            Clusters = [1, 2, 3, 4],
                            Effort = effort,
                            Seed = seed,
                        }
                    );
                    var ours = result.Grid.ToDictionary(cell => cell.Cell, cell => cell.LogLikelihood);
                    reached += lines.Count(line =>
                        ours[new(Names.Parse<Family>(line[1]), Names.Parse<Structure>(line[2]), int.Parse(line[3]))]
                        >= double.Parse(line[4]) - 0.5
                    );
                }

                shares.Add((double)reached / known.Count);
            }

            Console.WriteLine(
                $"{Names.Of(effort)}: {shares[0]:P1} with the default seed; {shares.Min():P1} to {shares.Max():P1}; "
                    + $"{clock.Elapsed.TotalSeconds / 5:F1} s a seed"
            );
        }
    }

    /// <summary>Iterations from the same starts to convergence, with and without extrapolation.</summary>
    public static Task ConvergenceAsync()
    {
        foreach (var name in new[] { "wine", "faithful", "iris", "banknote" })
        {
            var data = new WorkingData(Samples.Load(name), standardize: false);
            double Iterations(SearchOptions options) =>
                options
                    .Cells.SelectMany(cell =>
                        Enumerable
                            .Range(0, 4)
                            .Select(number => new FitSpec(cell, StartKind.Seeded, number, data.Rows, 1e-4))
                    )
                    .AsParallel()
                    .Select(spec => Fit.Run(data, options.Settings, spec, default))
                    .Where(fit => fit.IsSound)
                    .Average(fit => fit.Iterations);
            var grid = new SearchOptions
            {
                Families = [Family.Contaminated],
                Clusters = [2, 4, 6],
                MaxIterations = 10_000,
            };
            Console.WriteLine(
                $"{name}: {Iterations(grid with { Accelerate = false }):F0} plain, {Iterations(grid):F0} extrapolated"
            );
        }

        return Task.CompletedTask;
    }
}
