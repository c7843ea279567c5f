using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Pages;

/// <param name="Modelled">Its values, with any that are on a pile at their expectation.</param>
internal sealed record PickedRow(long Number, string Label, double[] Values, double[] Modelled, Prediction Prediction);

/// <summary>
/// The few rows that the report draws and lists, picked as all of them stream past. This bounds the page's size.
/// </summary>
internal sealed class RowPicks(ResultDocument result) : IRowWatcher
{
    public const int Listed = 20;

    private const int Drawn = 3000;
    private const int LeastPerCluster = 30;

    private readonly Mixture _mixture = result.ToMixture();
    private readonly ClusterSet _clusters = result.ClusterSet;
    private readonly RandomStream _random = new(1);
    private readonly PriorityQueue<PickedRow, (double, long)> _farthest = new();

    /// <summary>A random sample of about 3,000 rows, in which even a small cluster shows.</summary>
    public List<PickedRow> Sample { get; } = [];

    /// <summary>
    /// The outliers farthest from their clusters, or the farthest rows if none is flagged; the worst first.
    /// </summary>
    public IReadOnlyList<PickedRow> Farthest =>
        [.. _farthest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];

    private bool AnyOutliers { get; } = result.Outliers > 0;

    public void See(in AssignedRow row)
    {
        var (number, _, label, _, values, prediction, _) = row;
        var chance = Math.Max(
            (double)Drawn / result.Data.Rows,
            (double)LeastPerCluster / _clusters.RowsIn(prediction.Cluster)
        );
        if (_random.NextDouble() < chance)
        {
            Sample.Add(new PickedRow(number, "", values, Modelled(values), prediction));
        }

        if (!prediction.IsOutlier && AnyOutliers)
        {
            return;
        }

        var distance = Remoteness(prediction, values);
        if (_farthest.Count < Listed || (_farthest.TryPeek(out _, out var nearest) && distance > nearest.Item1))
        {
            _farthest.Enqueue(
                new PickedRow(number, label.Text, values, Modelled(values), prediction),
                (distance, -number)
            );
            if (_farthest.Count > Listed)
            {
                _farthest.Dequeue();
            }
        }
    }

    /// <summary>A row's distance, with its unlikely levels and angles counted in.</summary>
    private double Remoteness(Prediction prediction, double[] values)
    {
        var strain = 0.0;
        for (var j = _mixture.Columns; j < values.Length; j++)
        {
            strain += _mixture.Laws[prediction.Nearest].Strain(j - _mixture.Columns, values[j]);
        }

        return strain == 0 ? prediction.Distance : Math.Sqrt((prediction.Distance * prediction.Distance) + strain);
    }

    private double[] Modelled(double[] values) =>
        _clusters.OutlierModel?.Piles is { } piles
            ? _mixture.FillNumbers(Pile.Mask(piles, values), Known.Nothing)
            : values;
}
