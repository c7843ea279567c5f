using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Resampling;

/// <summary>Why no likelihood-ratio test can be made on some data.</summary>
internal enum Untestable
{
    Labelled,
    TooManyValues,
}

/// <summary>What the bootstrap's fits found.</summary>
/// <param name="Refits">The winner in each resample in which it was sound.</param>
internal sealed record Resamples(
    IReadOnlyList<Estimate> Refits,
    IReadOnlyList<ClusterWins> Wins,
    IReadOnlyList<RatioTest> Tests,
    Untestable? Untestable,
    bool Crashed
);

/// <summary>The rounds of work that follow a search when it is to be bootstrapped.</summary>
internal sealed class BootstrapPlan(Grid grid, SearchOptions options, Rounds rounds)
{
    /// <summary>Weighted rows that stand for more values than this are not simulated.</summary>
    private const int MostSimulated = 10_000_000;

    /// <summary>Replicates differ by far more than this, so a finer tolerance would change no interval.</summary>
    private const double LeastTolerance = 1e-3;

    /// <summary>Two statistics this close are a tie, which counts against the richer model.</summary>
    private const double Tie = 1e-6;

    private bool _crashed;

    private WorkingData Data => grid.Data;

    public async Task<Resamples> RunAsync(CellRace winner)
    {
        rounds.Meter.Allot(1);
        var refits = new List<Estimate>();
        var failures = new SortedDictionary<int, int>();
        var leaders = Enumerable.Repeat((Score: double.MaxValue, Clusters: 0), options.Replicates).ToArray();
        var rivals = grid.Ranked(Data.Rows).DistinctBy(race => race.Cell.Clusters).ToList();
        foreach (var (turn, race) in rivals.Index())
        {
            rounds.Meter.Begin("resampling", 0.5 * (turn + 1) / rivals.Count);
            var refit = Spec(race.Cell, StartKind.Continue, race.Best!.Estimate!);
            var fits = await RunAsync<FitResult>(
                Enumerable.Range(0, options.Replicates).Select(number => new Resample(refit, number))
            );
            failures[race.Cell.Clusters] = fits.Count(fit => fit?.Estimate is null);
            foreach (var (number, fit) in fits.Index())
            {
                if (fit?.Estimate is null)
                {
                    continue;
                }

                var score = grid.Score(race.Cell, fit, Data.Rows);
                if (score < leaders[number].Score)
                {
                    leaders[number] = (score, race.Cell.Clusters);
                }

                if (race == winner)
                {
                    refits.Add(fit.Estimate);
                }
            }
        }

        var untestable = WhyUntestable();
        var tests = untestable is null ? await TestAsync(grid.ListedAs(winner), winner.Best!.Estimate!) : [];
        var wins = failures.Select(pair => new ClusterWins
        {
            Clusters = pair.Key,
            Wins = leaders.Count(leader => leader.Clusters == pair.Key),
            Failed = pair.Value,
        });
        return new Resamples(refits, [.. wins], tests, untestable, _crashed);
    }

    private Untestable? WhyUntestable()
    {
        if (Data.Source.Supervision is not null)
        {
            return Untestable.Labelled;
        }

        return Data.Source.Mass > Math.Max(Data.Rows, MostSimulated / Data.Source.Types.Count)
            ? Untestable.TooManyValues
            : null;
    }

    private async Task<List<RatioTest>> TestAsync(Cell cell, Estimate winner)
    {
        var more = cell with { Clusters = cell.Clusters + 1 };
        rounds.Meter.Begin("testing", 0.8);
        var canGrow = more.Clusters <= Limits.Clusters && Data.HasRowsFor(more);
        var ofClusters = canGrow ? await TestAsync(cell, more, winner) : null;

        var normal = cell with { Family = Family.Normal };
        var plain = grid[normal]?.Best ?? (await RunAsync<FitResult>([Spec(normal, StartKind.Adopt, winner)]))[0];
        rounds.Meter.Begin("testing", 1);
        var ofTails =
            plain?.Estimate is null || Data.Columns == 0
                ? null
                : await TestAsync(normal, cell with { Family = Family.Contaminated }, plain.Estimate);
        return [.. new[] { ofClusters, ofTails }.OfType<RatioTest>()];
    }

    private async Task<RatioTest?> TestAsync(Cell simpler, Cell richer, Estimate fitted)
    {
        var spec = Spec(richer, StartKind.Continue, fitted);
        var results = await RunAsync<RatioResult>(
            Enumerable.Range(0, options.Replicates + 1).Select(number => new RatioSample(spec, number))
        );
        if (results[0]?.Statistic is not { } statistic)
        {
            return null;
        }

        var simulated = results[1..].Select(result => result?.Statistic).OfType<double>().ToList();
        var pValue = (1.0 + simulated.Count(other => other >= statistic - Tie)) / (1 + simulated.Count);
        return new RatioTest
        {
            Simpler = simpler,
            Richer = richer,
            Statistic = statistic,
            PValue = pValue,
            Failed = options.Replicates - simulated.Count,
        };
    }

    private FitSpec Spec(Cell cell, StartKind kind, Estimate parent) =>
        new(cell, kind, 0, Data.Rows, Math.Max(options.Tolerance, LeastTolerance))
        {
            Parent = parent,
            View = Data.View,
            Price = grid.Price(cell),
        };

    private async Task<TResult?[]> RunAsync<TResult>(IEnumerable<IWorkItem<TResult>> items)
        where TResult : WorkResult
    {
        var round = items.ToList();
        rounds.Meter.Expect(round.Count);
        var results = await rounds.RunAsync(round);
        if (Array.Exists(results, result => result is null))
        {
            // Which of the others ended before the crash is a matter of timing, so none of them counts.
            Array.Clear(results);
            _crashed = true;
        }

        return results;
    }
}
