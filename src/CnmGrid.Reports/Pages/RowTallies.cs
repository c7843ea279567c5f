using System.Runtime.InteropServices;
using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Pages;

/// <summary>The rows of each cluster under each value of a column that was not modelled.</summary>
internal sealed class CrossTable(Column column, int clusters)
{
    /// <summary>A column with more values than this names rows, and not kinds of them.</summary>
    private const int MostValues = 20;

    public string Name => column.Name;

    /// <summary>Null once there are too many values.</summary>
    public Dictionary<string, long[]>? Counts { get; private set; } = [];

    /// <summary>
    /// Cramér's V, less what chance alone would give (Bergsma, 2013): 0 for no link, and 1 if either tells the other.
    /// </summary>
    public double Link
    {
        get
        {
            var totals = Enumerable
                .Range(0, clusters)
                .Select(k => (double)Counts!.Values.Sum(line => line[k]))
                .ToArray();
            var n = totals.Sum();
            var rows = Counts!.Count - 1.0;
            var columns = totals.Count(total => total > 0) - 1.0;
            var phi =
                Counts.Values.Sum(line =>
                    line.Zip(totals, (count, total) => total > 0 ? count * (double)count / (total * line.Sum()) : 0)
                        .Sum()
                ) - 1;
            var room = Math.Min(rows - (rows * rows / (n - 1)), columns - (columns * columns / (n - 1)));
            return room > 0 ? Math.Min(1, Math.Sqrt(Math.Max(0, phi - (rows * columns / (n - 1))) / room)) : 0;
        }
    }

    public void Add(Record row, int cluster)
    {
        if (Counts is not null)
        {
            var cell = row[column.Index];
            ref var line = ref CollectionsMarshal.GetValueRefOrAddDefault(
                Counts.GetAlternateLookup<ReadOnlySpan<char>>(),
                cell.IsTyped ? cell.Text : cell.Span,
                out _
            );
            (line ??= new long[clusters])[cluster]++;
            Counts = Counts.Count <= MostValues ? Counts : null;
        }
    }

    public void Add(CrossTable later)
    {
        Counts = later.Counts is null ? null : Counts;
        foreach (var (value, line) in Counts is null ? [] : later.Counts!)
        {
            Counts![value] = [.. line.Zip(Counts.GetValueOrDefault(value) ?? new long[clusters], (a, b) => a + b)];
        }

        Counts = Counts?.Count <= MostValues ? Counts : null;
    }
}

/// <summary>How sure each cluster's rows are, and how the clusters fall across the table's other columns.</summary>
/// <param name="others">The columns that were not modelled.</param>
internal sealed class RowTallies(ResultDocument result, IEnumerable<Column> others)
    : Tally<(long[][] Sureness, CrossTable[] Tables)>(Empty(Narrative.ClusterNames(result).Count, others)),
        IRowWatcher
{
    /// <summary>Each row's probability is counted in the first of these bands that it reaches.</summary>
    public static readonly double[] Bands = [0.95, ClusterSummary.SureProbability, 0];

    private const int MostColumns = 30;

    /// <summary>For each cluster, and then any noise, its rows in each band.</summary>
    public long[][] Sureness => Seen.Sureness;

    public long UnsureRows => Sureness.Sum(cluster => cluster[^1]);

    /// <summary>The most closely linked first.</summary>
    public List<CrossTable> CrossTables =>
        [.. Seen.Tables.Where(table => table.Counts is { Count: > 1 }).OrderByDescending(table => table.Link)];

    public void See(in AssignedRow row)
    {
        var cluster = row.Prediction.Cluster < 0 ? Sureness.Length - 1 : row.Prediction.Cluster;
        var band = 0;
        while (row.Prediction.Probability < Bands[band])
        {
            band++;
        }

        Sureness[cluster][band]++;
        foreach (var table in Seen.Tables)
        {
            table.Add(row.Record, cluster);
        }
    }

    protected override void Add((long[][] Sureness, CrossTable[] Tables) later)
    {
        foreach (var (bands, more) in Sureness.Zip(later.Sureness))
        {
            AddTo(bands, more);
        }

        foreach (var (table, more) in Seen.Tables.Zip(later.Tables))
        {
            table.Add(more);
        }
    }

    private static (long[][], CrossTable[]) Empty(int clusters, IEnumerable<Column> others) =>
        (
            [.. Enumerable.Range(0, clusters).Select(_ => new long[Bands.Length])],
            clusters < 2 ? [] : [.. others.Take(MostColumns).Select(other => new CrossTable(other, clusters))]
        );
}
