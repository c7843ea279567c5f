using CnmGrid.Files.Results;
using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Files.Report;

internal sealed record PickedRow(long Number, string Label, double[] Values, Prediction Prediction);

/// <summary>
/// The few rows that the report draws and lists, picked as all of them stream past. This bounds the page's size.
/// </summary>
internal sealed class RowPicks(ResultDocument result)
{
    public const int Listed = 20;

    private const int Drawn = 3000;
    private const int LeastPerCluster = 30;

    private readonly RandomStream _random = new(1);
    private readonly PriorityQueue<PickedRow, (double, long)> _farthest = new();

    /// <summary>A random sample of about 3,000 rows, in which even a small cluster shows.</summary>
    public List<PickedRow> Sample { get; } = [];

    /// <summary>
    /// The outliers farthest from their clusters, or the farthest rows if none is flagged; the worst first.
    /// </summary>
    public IReadOnlyList<PickedRow> Farthest =>
        [.. _farthest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];

    /// <summary>The column that the rows' labels come from.</summary>
    public string LabelColumn { get; set; } = "";

    private bool AnyOutliers { get; } = result.Outliers > 0;

    public void See(long number, Reading.Field label, double[] values, Prediction prediction)
    {
        var chance = Math.Max(
            (double)Drawn / result.Data.Rows,
            (double)LeastPerCluster / result.RowsIn(prediction.Cluster)
        );
        if (_random.NextDouble() < chance)
        {
            Sample.Add(new PickedRow(number, "", values, prediction));
        }

        if (
            (prediction.IsOutlier || !AnyOutliers)
            && (_farthest.Count < Listed || prediction.Distance > _farthest.Peek().Prediction.Distance)
        )
        {
            _farthest.Enqueue(new PickedRow(number, label.Text, values, prediction), (prediction.Distance, -number));
            if (_farthest.Count > Listed)
            {
                _farthest.Dequeue();
            }
        }
    }
}
