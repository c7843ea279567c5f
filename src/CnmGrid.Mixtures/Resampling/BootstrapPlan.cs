using CnmGrid.Mixtures.Data;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Searching;

namespace CnmGrid.Mixtures.Resampling;

/// <summary>What the bootstrap's fits found.</summary>
/// <param name="Refits">The winner in each resample in which it was sound.</param>
/// <param name="Untestable">Why the data cannot be simulated, or null.</param>
internal sealed record Resamples(
    IReadOnlyList<Estimate> Refits,
    IReadOnlyList<ClusterWins> Wins,
    IReadOnlyList<RatioTest> Tests,
    string? Untestable,
    bool Crashed
);

/// <summary>The rounds of fits that follow a search when it is to be bootstrapped.</summary>
internal sealed class BootstrapPlan(
    WorkingData data,
    SearchOptions options,
    Grid grid,
    IFitRunner runner,
    ProgressMeter meter,
    CancellationToken cancellation
)
{
    /// <summary>Weighted rows that stand for more values than this are not simulated.</summary>
    private const int MostSimulated = 10_000_000;

    private bool _crashed;

    public async Task<Resamples> RunAsync(CellRace winner)
    {
        var (refits, failures) = (new List<Estimate>(), new SortedDictionary<int, int>());
        var leaders = Enumerable.Repeat((Score: double.MaxValue, Clusters: 0), options.Replicates).ToArray();
        var rivals = grid.Ranked(data.Rows).DistinctBy(race => race.Cell.Clusters).ToList();
        foreach (var (turn, race) in rivals.Index())
        {
            meter.Begin("resampling", 0.5 + (0.25 * (turn + 1) / rivals.Count));
            var fits = await RunAsync(
                Enumerable
                    .Range(0, options.Replicates)
                    .Select(number => Spec(race.Cell, StartKind.Resample, number, race.Best!.Estimate!))
            );
            failures[race.Cell.Clusters] = fits.Count(fit => fit.Estimate is null);
            foreach (var (number, fit) in fits.Index().Where(pair => pair.Item.Estimate is not null))
            {
                leaders[number] =
                    grid.Score(race.Cell, fit, data.Rows) is var score && score < leaders[number].Score
                        ? (score, race.Cell.Clusters)
                        : leaders[number];
                refits.AddRange(race == winner ? [fit.Estimate!] : []);
            }
        }

        var untestable =
            data.Source.Supervision is not null ? "the models cannot simulate labelled rows"
            : data.Source.Mass > Math.Max(data.Rows, MostSimulated / data.Columns)
                ? "the weights stand for over 10 million values, which is too many to simulate"
            : null;
        var tests = untestable is null ? await TestAsync(grid.ListedAs(winner), winner.Best!.Estimate!) : [];
        return new Resamples(
            refits,
            [
                .. failures.Select(pair => new ClusterWins(
                    pair.Key,
                    leaders.Count(leader => leader.Clusters == pair.Key),
                    pair.Value
                )),
            ],
            tests,
            untestable,
            _crashed
        );
    }

    private async Task<List<RatioTest>> TestAsync(Cell cell, Estimate winner)
    {
        var (more, normal) = (cell with { Clusters = cell.Clusters + 1 }, cell with { Family = Family.Normal });
        meter.Begin("testing", 0.9);
        var clusters =
            more.Clusters > Limits.Clusters || data.Impossible(more) is not null
                ? null
                : await TestAsync(cell, more, winner);
        var plain = grid[normal]?.Best?.Estimate
            ?? (await RunAsync([Spec(normal, StartKind.Adopt, 0, winner)]))[0].Estimate;
        meter.Begin("testing", 1);
        var tails = plain is null ? null : await TestAsync(normal, cell with { Family = Family.Contaminated }, plain);
        return [.. new[] { clusters, tails }.OfType<RatioTest>()];
    }

    private async Task<RatioTest?> TestAsync(Cell simpler, Cell richer, Estimate fitted)
    {
        var results = await RunAsync(
            Enumerable
                .Range(0, options.Replicates + 1)
                .Select(number => Spec(richer, StartKind.RatioTest, number, fitted))
        );
        var simulated = results[1..].SelectMany(result => result.Figures ?? []).ToList();
        return results[0].Figures is not [var statistic]
            ? null
            : new RatioTest(
                simpler,
                richer,
                statistic,
                (1.0 + simulated.Count(other => other >= statistic - 1e-6)) / (1 + simulated.Count),
                options.Replicates - simulated.Count
            );
    }

    private FitSpec Spec(Cell cell, StartKind kind, int number, Estimate parent) =>
        new(cell, kind, number, data.Rows, Math.Max(options.Tolerance, 1e-3))
        {
            Parent = parent,
            Price = grid.Price(cell),
        };

    private async Task<FitResult[]> RunAsync(IEnumerable<FitSpec> specs)
    {
        var round = specs.ToList();
        meter.Expect(round.Count);
        var results = await runner.RunAsync(round, meter.FitFinished, cancellation);
        if (Array.Find(results, result => result.Outcome == Outcome.Crashed) is { } crash)
        {
            // Which of the others ended before the crash is a matter of timing.
            Array.Fill(results, crash);
            _crashed = true;
        }

        return results;
    }
}
