namespace CnmGrid.Reports.Rows;

/// <summary>Counts new rows in a baseline's bins as they stream past, and then tests the counts.</summary>
internal sealed class DriftTally(IStoredResult result, Baseline baseline, TableSchema schema)
    : Tally<DriftTally.Counts>(
        new([.. baseline.Columns.Select(bins => new ColumnCounts(new long[bins.Counts.Length]))])
    ),
        IRowWatcher
{
    private const int MostLevelsNamed = 10;

    public void See(in AssignedRow row)
    {
        Seen.Rows++;
        Seen.Outliers += row.Prediction.IsOutlier ? 1 : 0;
        Seen.Clusters[row.Prediction.Cluster + 1]++;
        for (var j = 0; j < Seen.Columns.Length; j++)
        {
            var (tally, column) = (Seen.Columns[j], schema.Modelled[j]);
            if (!double.IsNaN(row.Values[j]))
            {
                tally.Counts[baseline.Columns[j].BinOf(row.Values[j])]++;
            }
            else if (NewLevels.IsNew(column, row.Record))
            {
                tally.Unseen++;
                tally.Name(row.Record[column.Index].Text);
            }
        }
    }

    /// <param name="unscored">The further rows, which got no cluster.</param>
    public Drift Finish(long unscored)
    {
        var data = result.Data;
        var answers = result.Answers().Select(group => group.Answer).ToList();
        var alarm = Drift.FalseAlarms / (3 * (1 + Seen.Columns.Length));
        var columns = data.Modelled.Select((type, j) => Of(type, baseline.Columns[j], Seen.Columns[j], alarm)).ToList();
        var outliers = Departure.OfRate(
            (answers.Sum(answer => answer.Outliers), answers.Sum(answer => answer.Data.Rows)),
            (Seen.Outliers, Seen.Rows),
            alarm
        );
        var lost = Departure.OfRate(
            (data.RowsLeftOut, data.Rows + data.RowsLeftOut),
            (unscored, Seen.Rows + unscored),
            alarm
        );
        var clusters = result is ResultDocument single
            ? Departure.Between(
                [.. single.Clusters.Select(cluster => (long)cluster.Rows)],
                Seen.Clusters[1..(single.Clusters.Count + 1)],
                alarm
            )
            : null;
        var drift = new Drift(
            columns.Exists(column => column.Drifted) || outliers.Drifted || lost.Drifted || clusters?.Drifted == true,
            Seen.Rows + unscored,
            Sentences: [],
            [.. columns.OrderByDescending(column => (column.Drifted, column.Size))],
            outliers,
            lost,
            clusters
        );
        return drift with { Sentences = DriftWords.Of(drift) };
    }

    protected override void Add(Counts later)
    {
        Seen.Rows += later.Rows;
        Seen.Outliers += later.Outliers;
        AddTo(Seen.Clusters, later.Clusters);
        foreach (var (column, more) in Seen.Columns.Zip(later.Columns))
        {
            AddTo(column.Counts, more.Counts);
            column.Unseen += more.Unseen;
            more.Levels.ForEach(column.Name);
        }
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

    private ColumnDrift Of(ColumnType type, ColumnBins fitted, ColumnCounts tally, double alarm)
    {
        var before = fitted.Counts.Sum() + fitted.Gaps;
        var values = Departure.Between(fitted.Counts, tally.Counts, alarm);
        var gaps = Departure.OfRate(
            (fitted.Gaps, before),
            (Seen.Rows - tally.Counts.Sum() - tally.Unseen, Seen.Rows),
            alarm
        );
        var unseen = Departure.OfRate((0, before), (tally.Unseen, Seen.Rows), alarm);
        return new ColumnDrift(
            type.Name,
            values.Drifted || gaps.Drifted || unseen.Drifted,
            values,
            NamesOf(type, fitted.Cuts),
            gaps,
            unseen,
            [.. tally.Levels.Order(StringComparer.Ordinal)]
        );
    }

    internal sealed record Counts(ColumnCounts[] Columns)
    {
        public long[] Clusters { get; } = new long[Limits.Clusters + 1];

        public long Rows { get; set; }

        public long Outliers { get; set; }
    }

    internal sealed record ColumnCounts(long[] Counts)
    {
        public long Unseen { get; set; }

        /// <summary>The first few that are new.</summary>
        public List<string> Levels { get; } = [];

        public void Name(string level)
        {
            if (Levels.Count < MostLevelsNamed && !Levels.Contains(level))
            {
                Levels.Add(level);
            }
        }
    }
}
