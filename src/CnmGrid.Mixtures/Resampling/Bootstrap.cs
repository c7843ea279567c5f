namespace CnmGrid.Mixtures;

/// <summary>How far the winner can be trusted.</summary>
/// <param name="Replicates">The resamples that were drawn.</param>
/// <param name="Failed">Those in which the winner had no sound fit. They are left out of the intervals, stabilities and frequencies.</param>
/// <param name="Components">One for each of the winner's clusters. Empty if every replicate failed.</param>
/// <param name="Wins">How often each number of clusters won.</param>
/// <param name="Tests">One more cluster against the winner's number, and contaminated against normal, where each can be made.</param>
/// <param name="NoiseWeight">For the noise family, the two ends of the interval for the noise's weight.</param>
public sealed record Bootstrap(
    int Replicates, int Failed, IReadOnlyList<ComponentInterval> Components, IReadOnlyList<ClusterWins> Wins, IReadOnlyList<RatioTest> Tests, IReadOnlyList<double>? NoiseWeight = null);

/// <summary>One cluster across the replicates.</summary>
/// <param name="Stability">The mean Jaccard overlap between its rows and those of its match, from 0 to 1.</param>
/// <param name="Lower">Each parameter's 2.5th percentile. Together they need not make a distribution.</param>
/// <param name="Upper">Each parameter's 97.5th percentile.</param>
public sealed record ComponentInterval(double Stability, Component Lower, Component Upper);

/// <summary>How the best model with some number of clusters fared.</summary>
/// <param name="Clusters">G.</param>
/// <param name="Wins">The replicates in which it had the best criterion.</param>
/// <param name="Failed">The replicates in which it had no sound fit.</param>
public sealed record ClusterWins(int Clusters, int Wins, int Failed);

/// <summary>A likelihood-ratio test, against rows simulated from the simpler model.</summary>
/// <param name="Null">The simpler model, such as "normal VVV, G = 2".</param>
/// <param name="Alternative">The richer one.</param>
/// <param name="Statistic">Twice the gain in log-likelihood on the data.</param>
/// <param name="PValue">The share of simulations that gained as much, counting the data as one of them.</param>
/// <param name="Failed">The simulations in which the simpler model had no sound fit. They are left out.</param>
public sealed record RatioTest(string Null, string Alternative, double Statistic, double PValue, int Failed);
