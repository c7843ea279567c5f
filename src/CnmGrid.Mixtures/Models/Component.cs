namespace CnmGrid.Mixtures;

/// <summary>One cluster of a mixture, in the data's own units.</summary>
/// <param name="Weight">Its share of the rows, π.</param>
/// <param name="Mean">Its centre, μ.</param>
/// <param name="Covariance">The covariance of its good rows, Σ, by row. For a t cluster, its scale matrix.</param>
/// <param name="Alpha">
/// The share of its rows that are good, α; for the contaminated and normal-uniform families.
/// </param>
/// <param name="Eta">How many times larger the covariance of its bad rows is, η; for the contaminated family.</param>
public sealed record Component(
    double Weight,
    IReadOnlyList<double> Mean,
    IReadOnlyList<IReadOnlyList<double>> Covariance,
    double? Alpha = null,
    double? Eta = null
)
{
    /// <summary>ν, for a t cluster.</summary>
    public double? DegreesOfFreedom { get; init; }

    /// <summary>For a t cluster, the Mahalanobis distance beyond which a row is an outlier.</summary>
    public double? OutlierDistance { get; init; }

    /// <summary>For a normal-uniform cluster, the box that its bad rows are spread over.</summary>
    public Box? Box { get; init; }

    /// <summary>The name of the class that it was fitted to, if any.</summary>
    public string? Label { get; init; }

    /// <summary>
    /// For each category, the share of the component's rows that have each level. Null if there is none.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>>? Shares { get; init; }

    /// <summary>For each angle, how the component's rows lie on the circle. Null if there is none.</summary>
    public IReadOnlyList<VonMises>? Angles { get; init; }
}

/// <summary>The normal distribution's counterpart on a circle.</summary>
/// <param name="Direction">Its centre, from 0 to the period.</param>
/// <param name="Concentration">
/// κ: 0 for no preferred direction, and about 1 over the variance in radians when large.
/// </param>
/// <param name="Period">A whole turn in the column's units.</param>
public sealed record VonMises(double Direction, double Concentration, double Period);

/// <summary>A range of values in each column.</summary>
/// <param name="Lower">Each column's lower end.</param>
/// <param name="Upper">Each column's upper end.</param>
public sealed record Box(IReadOnlyList<double> Lower, IReadOnlyList<double> Upper);

/// <summary>
/// The uniform component of the noise family. Its density is the same for every row, within its region or not.
/// </summary>
/// <param name="Weight">Its share of the rows.</param>
/// <param name="LogVolume">The natural logarithm of its region's volume.</param>
/// <param name="Corner">A corner of the region, which is a box that may be turned.</param>
/// <param name="Edges">The box's edges from that corner.</param>
public sealed record Noise(
    double Weight,
    double LogVolume,
    IReadOnlyList<double> Corner,
    IReadOnlyList<IReadOnlyList<double>> Edges
);

/// <summary>What a mixture says of one row.</summary>
/// <param name="Cluster">
/// The most probable cluster: an index, from 0, into <see cref="Mixture.Components"/>; −1 for noise.
/// </param>
/// <param name="Probability">The probability of that cluster.</param>
/// <param name="GoodProbability">
/// The probability that the row is a good one of that cluster. For a t cluster, 1 or 0 by its distance.
/// </param>
/// <param name="LogDensity">The natural logarithm of the mixture's density at the row.</param>
/// <param name="Distance">
/// The Mahalanobis distance (not squared) from that cluster's good rows; for noise, from the likeliest cluster's.
/// </param>
public readonly record struct Prediction(
    int Cluster,
    double Probability,
    double GoodProbability,
    double LogDensity,
    double Distance
)
{
    /// <summary>Whether the row is at least as likely to be bad as good.</summary>
    public bool IsOutlier => GoodProbability <= 0.5;

    /// <summary>The likeliest cluster, even for a row of noise.</summary>
    internal int Nearest { get; init; }

    /// <summary>Whether it is a row of noise that was given its nearest cluster.</summary>
    internal bool IsBackground { get; init; }
}

/// <summary>A row drawn from a mixture.</summary>
/// <param name="Values">One value per column, the categories and angles included.</param>
/// <param name="Cluster">The cluster it came from, from 0; −1 for noise.</param>
/// <param name="IsOutlier">Whether it came from that cluster's bad rows, or from the noise.</param>
public readonly record struct SampledRow(IReadOnlyList<double> Values, int Cluster, bool IsOutlier);
