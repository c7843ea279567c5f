using CnmGrid.Mixtures.Resampling;

namespace CnmGrid.Reports.Documents;

/// <summary>The bootstrap's part of result.json.</summary>
internal sealed record BootstrapEntry(
    int Replicates,
    int Failed,
    IReadOnlyList<IntervalEntry> Components,
    IReadOnlyList<WinsEntry> Wins,
    IReadOnlyList<TestEntry> Tests,
    Ends? NoiseWeight = null,
    IReadOnlyList<ClusterInterval>? Clusters = null
)
{
    public static BootstrapEntry From(Bootstrap bootstrap) =>
        new(
            bootstrap.Replicates,
            bootstrap.Failed,
            [.. bootstrap.Components.Select(c => new IntervalEntry(c.Stability, c.Lower, c.Upper))],
            [.. bootstrap.Wins.Select(g => new WinsEntry(g.Clusters, g.Wins, g.Failed))],
            [
                .. bootstrap.Tests.Select(test => new TestEntry(
                    ModelEntry.From(test.Simpler),
                    ModelEntry.From(test.Richer),
                    test.Statistic,
                    test.PValue,
                    test.Failed
                )),
            ],
            bootstrap.NoiseWeight is var (lower, upper) ? new Ends(lower, upper) : null,
            bootstrap.Clusters
        );
}

internal sealed record IntervalEntry(double Stability, Component Lower, Component Upper);

internal sealed record WinsEntry(int Clusters, int Wins, int Failed);

internal sealed record TestEntry(ModelEntry Simpler, ModelEntry Richer, double Statistic, double PValue, int Failed);
