namespace CnmGrid.Reports.Reruns;

/// <summary>Pairs the clusters of two answers by the rows that they share.</summary>
internal sealed class ClusterMatch(ResultDocument before, ResultDocument after)
{
    /// <summary>A centre has moved if it is this many of its cluster's deviations from where it was.</summary>
    private const double MovedDeviations = 0.5;

    private const double PairedShare = 0.25;

    private readonly int _earlierCount = before.Clusters.Count;
    private readonly Dictionary<(int Before, int After), Crossing> _crossings = [];

    /// <summary>For each cluster, the earlier one that it continues, or −1. Ask once every row is in.</summary>
    private int[] Partners => field ??= Pair();

    /// <param name="weight">How surely the row was of that earlier cluster.</param>
    /// <param name="row">Null for a row that is known to be new, and so cannot have changed cluster.</param>
    public void Add(int earlier, int now, double weight, Func<ChangedRow>? row)
    {
        if (earlier < 0 || earlier >= _earlierCount || now < 0)
        {
            return;
        }

        if (!_crossings.TryGetValue((earlier, now), out var crossing))
        {
            _crossings[(earlier, now)] = crossing = new Crossing();
        }

        crossing.Weight += weight;
        if (row is not null && crossing.Rows++ < ChangedRows.MostListed)
        {
            crossing.First.Add(row());
        }
    }

    public IEnumerable<ChangedRows> Strays() =>
        _crossings
            .Where(pair => Partners[pair.Key.After] != pair.Key.Before)
            .Select(pair => new ChangedRows(pair.Value.Rows, pair.Value.First));

    public IEnumerable<ClusterChange> Clusters()
    {
        foreach (var (now, earlier) in Partners.Index())
        {
            yield return earlier < 0
                ? new ClusterChange(
                    after.ClusterSet.RowsIn(now),
                    0,
                    Cluster: now + 1,
                    Mostly: Mostly(_earlierCount, k => Shared(k, now), after.ClusterSet.RowsIn(now))
                )
                : new ClusterChange(
                    after.ClusterSet.RowsIn(now),
                    before.ClusterSet.RowsIn(earlier),
                    now + 1,
                    earlier + 1,
                    Moved: Moved(earlier, now)
                );
        }

        foreach (var earlier in Enumerable.Range(0, _earlierCount).Except(Partners))
        {
            yield return new ClusterChange(
                0,
                before.ClusterSet.RowsIn(earlier),
                Earlier: earlier + 1,
                Mostly: Mostly(after.Clusters.Count, k => Shared(earlier, k), before.ClusterSet.RowsIn(earlier))
            );
        }
    }

    private static int? Mostly(int count, Func<int, double> shared, int rows) =>
        Enumerable.Range(0, count).MaxBy(shared) is var most && shared(most) > rows / 2.0 ? most + 1 : null;

    private double Shared(int earlier, int now) => _crossings.GetValueOrDefault((earlier, now))?.Weight ?? 0;

    private int[] Pair()
    {
        var size = Math.Max(_earlierCount, after.Clusters.Count);
        var all = Enumerable.Range(0, size).ToArray();
        var paired = Pairing.Best(Array.ConvertAll(all, earlier => Array.ConvertAll(all, now => Shared(earlier, now))));

        // The pairing takes what is left over, too. A true pair shares a good part of the smaller one.
        bool IsPair(int earlier, int now) =>
            Shared(earlier, now) > 0
            && Shared(earlier, now)
                >= PairedShare * Math.Min(before.ClusterSet.RowsIn(earlier), after.ClusterSet.RowsIn(now));
        return [.. paired.Take(after.Clusters.Count).Select((earlier, now) => IsPair(earlier, now) ? earlier : -1)];
    }

    private Shift? Moved(int earlier, int now) =>
        (
            from column in after.Data.Columns.Index()
            let place = before.Data.Columns.ToList().IndexOf(column.Item)
            where place >= 0 && (after.Data.Modelled[column.Index].Levels ?? before.Data.Modelled[place].Levels) is null
            let was = ColumnProfile.Of(before, place).Clusters[earlier]
            let it = ColumnProfile.Of(after, column.Index).Clusters[now]
            let deviations = Math.Abs(it.Centre - was.Centre) / Math.Max(was.Deviation, it.Deviation)
            where deviations > MovedDeviations
            orderby deviations descending
            select new Shift(column.Item, was.Centre, it.Centre)
        ).FirstOrDefault();

    private sealed class Crossing
    {
        public double Weight { get; set; }

        public long Rows { get; set; }

        public List<ChangedRow> First { get; } = [];
    }
}
