using CnmGrid.Mixtures.Resampling;

namespace CnmGrid.Mixtures;

/// <summary>How far the winner can be trusted.</summary>
public sealed record Bootstrap
{
    internal Bootstrap() { }

    /// <summary>The resamples that were drawn.</summary>
    public int Replicates { get; internal init; }

    /// <summary>
    /// Those in which the winner had no sound fit. They are left out of the intervals, stabilities and frequencies.
    /// </summary>
    public int Failed { get; internal init; }

    /// <summary>One for each of the winner's components, on their own scale. Empty if every replicate failed.</summary>
    public IReadOnlyList<ComponentInterval> Components { get; internal init; } = [];

    /// <summary>How often each number of clusters won.</summary>
    public IReadOnlyList<ClusterWins> Wins { get; internal init; } = [];

    /// <summary>
    /// One more cluster against the winner's number, and contaminated against normal, where each can be made.
    /// </summary>
    public IReadOnlyList<RatioTest> Tests { get; internal init; } = [];

    /// <summary>For the noise family, the interval for the noise's weight.</summary>
    public (double Lower, double Upper)? NoiseWeight { get; internal init; }

    /// <summary>For an analysis, whose clusters may each have several components.</summary>
    internal IReadOnlyList<ClusterInterval>? Clusters { get; init; }
}

/// <summary>One cluster across the replicates.</summary>
public sealed record ComponentInterval
{
    internal ComponentInterval() { }

    /// <summary>The mean Jaccard overlap between its rows and those of its match, from 0 to 1.</summary>
    public double Stability { get; internal init; }

    /// <summary>Each parameter's 2.5th percentile. Together they need not make a distribution.</summary>
    public Component Lower { get; internal init; } = null!;

    /// <summary>Each parameter's 97.5th percentile.</summary>
    public Component Upper { get; internal init; } = null!;
}

/// <summary>How the best model with some number of clusters fared.</summary>
public sealed record ClusterWins
{
    internal ClusterWins() { }

    /// <summary>G.</summary>
    public int Clusters { get; internal init; }

    /// <summary>
    /// The replicates in which it had the best criterion; the best BIC, if the criterion judges a classifier.
    /// </summary>
    public int Wins { get; internal init; }

    /// <summary>The replicates in which it had no sound fit.</summary>
    public int Failed { get; internal init; }
}

/// <summary>A likelihood-ratio test, against rows simulated from the simpler model.</summary>
public sealed record RatioTest
{
    internal RatioTest() { }

    /// <summary>The null hypothesis.</summary>
    public Cell Simpler { get; internal init; }

    /// <summary>The alternative.</summary>
    public Cell Richer { get; internal init; }

    /// <summary>Twice the gain in log-likelihood on the data.</summary>
    public double Statistic { get; internal init; }

    /// <summary>The share of simulations that gained as much, counting the data as one of them.</summary>
    public double PValue { get; internal init; }

    /// <summary>The simulations in which either model had no sound fit. They are left out.</summary>
    public int Failed { get; internal init; }
}
