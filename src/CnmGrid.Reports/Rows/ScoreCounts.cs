namespace CnmGrid.Reports.Rows;

/// <summary>How many scored rows fell in each cluster, were outliers, or got no answer. It keeps no row.</summary>
internal sealed class ScoreCounts : IRowWatcher
{
    public const string Rows = "rows";
    public const string Outliers = "outliers";
    public const string Unscored = "unscored";

    private readonly long[] _clusters = new long[Limits.Clusters + 1];
    private readonly Dictionary<string, long> _others = [];

    /// <summary>Those above 0, by name.</summary>
    public IEnumerable<KeyValuePair<string, long>> All =>
        _clusters
            .Select((count, number) => KeyValuePair.Create(number == 0 ? "noise" : $"cluster{number}", count))
            .Append(new(Rows, _clusters.Sum()))
            .Concat(_others)
            .Where(count => count.Value > 0);

    public static ScoreCounts Of(Scores scores)
    {
        var counts = new ScoreCounts();
        foreach (var row in scores.Rows)
        {
            counts.See(row.Cluster, row.Outlier == true);
        }

        return counts;
    }

    public void See(in AssignedRow row) => See(row.Prediction.Cluster + 1, row.Prediction.IsOutlier);

    public void Add(string name, long rows) => _others[name] = _others.GetValueOrDefault(name) + rows;

    private void See(int? number, bool isOutlier)
    {
        if (number is { } cluster)
        {
            _clusters[cluster]++;
        }

        if (number is null || isOutlier)
        {
            Add(isOutlier ? Outliers : Unscored, 1);
        }
    }
}
