namespace CnmGrid.Mixtures.Data;

/// <summary>What is known of a row beforehand.</summary>
/// <param name="Cluster">Its class, which is also its cluster's index; −1 if unknown.</param>
/// <param name="IsOutlier">Null if unknown.</param>
internal readonly record struct Known(int Cluster, bool? IsOutlier)
{
    public static Known Nothing => new(-1, null);

    /// <summary>Both facts in one number, for a hash.</summary>
    public int Code =>
        (4 * Cluster)
        + IsOutlier switch
        {
            null => 0,
            false => 1,
            true => 2,
        };
}

/// <summary>The names of the classes, and what is known of each row.</summary>
internal sealed record Supervision(IReadOnlyList<string> Classes, Known[] Rows)
{
    public int Labelled { get; } = Rows.Count(row => row.Cluster >= 0);

    public bool HasOutliers { get; } = Rows.Any(row => row.IsOutlier == true);

    public bool HasGoodRows { get; } = Rows.Any(row => row.IsOutlier == false);
}
