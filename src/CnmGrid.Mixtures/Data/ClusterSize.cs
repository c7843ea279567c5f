namespace CnmGrid.Mixtures.Data;

/// <summary>How few rows are too few to be a cluster.</summary>
/// <remarks><c>fit --tidy</c> and the test of outliers were released with these shares, so they must keep them.</remarks>
internal static class ClusterSize
{
    /// <summary>Fewer rows than this say nothing of a cluster's shape.</summary>
    private const int Least = 5;

    /// <summary>A group with a tenth of the rows is no accident, however short the table.</summary>
    public const double AmpleShare = 0.1;

    /// <summary>The least share of a table that is looked for as a group of its own.</summary>
    public const double RareShare = 0.01;

    /// <summary>Up to this share of the rows may be errors. More are a trait of the table.</summary>
    public const double ErrorShare = 0.05;

    /// <summary>This many rows that lie together are a cluster in a table of any length.</summary>
    private const int Most = 50;

    /// <summary>
    /// The rows that a cluster needs. A longer table has more errors, which could lie together by chance, so it grows
    /// as a third of √n. From about 1,100 rows on, that is under 1% of the table.
    /// </summary>
    public static double LeastRows(double rows) => Math.Clamp(Math.Sqrt(rows) / 3, Least, Most);

    /// <summary>
    /// Whether a group with this share of the rows is too few for a cluster, and is a small part of even a short table.
    /// </summary>
    public static bool IsTooSmall(double share, double rows) => share < AmpleShare && share * rows < LeastRows(rows);
}
