namespace CnmGrid.Mixtures.Estimates;

/// <summary>The two numbers that the loop carries for each cluster, beside its share, mean and covariance.</summary>
/// <param name="GoodShare">The share of the cluster's rows that are good, α.</param>
/// <param name="Shape">
/// How the tail falls away. Only the family knows its meaning, and reads it under its own name.
/// </param>
internal readonly record struct Tail(double GoodShare, double Shape)
{
    /// <summary>α stays above 0, where its logarithm would be infinite.</summary>
    public const double LeastGoodShare = 1e-9;

    /// <summary>α stays below 1, where the bad rows would vanish for good.</summary>
    public const double MostGoodShare = 1 - 1e-9;

    /// <summary>What a cluster without a tail carries.</summary>
    public static Tail None => new(1, 1);

    /// <summary>The nearest α that lies within those limits and is no less than <paramref name="least"/>.</summary>
    public static double BoundGoodShare(double share, double least) =>
        Math.Min(Math.Max(share, Math.Max(least, LeastGoodShare)), MostGoodShare);
}
