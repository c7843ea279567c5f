namespace CnmGrid.Reports.Rows;

/// <summary>Counts new rows in a baseline's bins as they stream past, and then tests the counts.</summary>
internal sealed class DriftTally(IStoredResult result, Baseline baseline, TableSchema schema) : IRowWatcher
{
    private const int MostLevelsNamed = 10;

    private readonly Tally[] _columns = [.. baseline.Columns.Select(bins => new Tally(new long[bins.Counts.Length]))];
    private readonly long[] _clusters = new long[Limits.Clusters + 1];
    private long _rows;
    private long _outliers;

    public void See(in AssignedRow row)
    {
        _rows++;
        _outliers += row.Prediction.IsOutlier ? 1 : 0;
        _clusters[row.Prediction.Cluster + 1]++;
        for (var j = 0; j < _columns.Length; j++)
        {
            var (tally, column) = (_columns[j], schema.Modelled[j]);
            if (!double.IsNaN(row.Values[j]))
            {
                tally.Counts[baseline.Columns[j].BinOf(row.Values[j])]++;
            }
            else if (NewLevels.IsNew(column, row.Record))
            {
                tally.Unseen++;
                _ = tally.Levels.Count < MostLevelsNamed && tally.Levels.Add(row.Record[column.Index].Text);
            }
        }
    }

    /// <param name="unscored">The further rows, which got no cluster.</param>
    public Drift Finish(long unscored)
    {
        var data = result.Data;
        var answers = result.Answers().Select(group => group.Answer).ToList();
        var alarm = Drift.FalseAlarms / (3 * (1 + _columns.Length));
        var columns = data.Modelled.Select((type, j) => Of(type, baseline.Columns[j], _columns[j], alarm)).ToList();
        var outliers = Departure.OfRate(
            (answers.Sum(answer => answer.Outliers), answers.Sum(answer => answer.Data.Rows)),
            (_outliers, _rows),
            alarm
        );
        var lost = Departure.OfRate(
            (data.RowsLeftOut, data.Rows + data.RowsLeftOut),
            (unscored, _rows + unscored),
            alarm
        );
        var clusters = result is ResultDocument single
            ? Departure.Between(
                [.. single.Clusters.Select(cluster => (long)cluster.Rows)],
                _clusters[1..(single.Clusters.Count + 1)],
                alarm
            )
            : null;
        var drift = new Drift(
            columns.Exists(column => column.Drifted) || outliers.Drifted || lost.Drifted || clusters?.Drifted == true,
            _rows + unscored,
            Sentences: [],
            [.. columns.OrderByDescending(column => (column.Drifted, column.Size))],
            outliers,
            lost,
            clusters
        );
        return drift with { Sentences = DriftWords.Of(drift) };
    }

    private static List<string> NamesOf(ColumnType type, double[] cuts) =>
        type.Levels is { } levels ? [.. levels.OrderBy(type.ValueOf)]
        : cuts is [] ? ["anything"]
        :
        [
            $"up to {Wording.Number(cuts[0])}",
            .. cuts.Zip(cuts.Skip(1), (low, high) => $"from {Wording.Number(low)} to {Wording.Number(high)}"),
            $"over {Wording.Number(cuts[^1])}",
        ];

    private ColumnDrift Of(ColumnType type, ColumnBins fitted, Tally tally, double alarm)
    {
        var before = fitted.Counts.Sum() + fitted.Gaps;
        var values = Departure.Between(fitted.Counts, tally.Counts, alarm);
        var gaps = Departure.OfRate((fitted.Gaps, before), (_rows - tally.Counts.Sum() - tally.Unseen, _rows), alarm);
        var unseen = Departure.OfRate((0, before), (tally.Unseen, _rows), alarm);
        return new ColumnDrift(
            type.Name,
            values.Drifted || gaps.Drifted || unseen.Drifted,
            values,
            NamesOf(type, fitted.Cuts),
            gaps,
            unseen,
            [.. tally.Levels]
        );
    }

    private sealed record Tally(long[] Counts)
    {
        public long Unseen { get; set; }

        public SortedSet<string> Levels { get; } = new(StringComparer.Ordinal);
    }
}
