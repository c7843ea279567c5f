namespace CnmGrid.Reports.Rows;

/// <summary>How many scored rows fell in each cluster, were outliers, or got no answer. It keeps no row.</summary>
internal sealed class ScoreCounts()
    : Tally<(long[] Clusters, Dictionary<string, long> Others)>((new long[Limits.Clusters + 1], [])),
        IRowWatcher
{
    public const string Rows = "rows";
    public const string Outliers = "outliers";
    public const string Unscored = "unscored";

    /// <summary>Those above 0, by name.</summary>
    public IEnumerable<KeyValuePair<string, long>> All =>
        Seen
            .Clusters.Select((count, number) => KeyValuePair.Create(number == 0 ? "noise" : $"cluster{number}", count))
            .Append(new(Rows, Seen.Clusters.Sum()))
            .Concat(Seen.Others)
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

    public void Miss(Record row) => See(number: null, isOutlier: false);

    protected override void Add((long[] Clusters, Dictionary<string, long> Others) later)
    {
        AddTo(Seen.Clusters, later.Clusters);
        foreach (var (name, rows) in later.Others)
        {
            Add(name, rows);
        }
    }

    private void Add(string name, long rows) => Seen.Others[name] = Seen.Others.GetValueOrDefault(name) + rows;

    private void See(int? number, bool isOutlier)
    {
        if (number is { } cluster)
        {
            Seen.Clusters[cluster]++;
        }

        if (number is null || isOutlier)
        {
            Add(isOutlier ? Outliers : Unscored, 1);
        }
    }
}
