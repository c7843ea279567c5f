using CnmGrid.Mixtures.Clusters;

namespace CnmGrid.Reports.Pages;

/// <param name="Modelled">Its values, with any that are on a pile at their expectation.</param>
internal sealed record PickedRow(
    long Number,
    string Label,
    double[] Values,
    double[] Modelled,
    Prediction Prediction,
    string? Slip = null
);

/// <summary>
/// The few rows that the report draws and lists, picked as all of them stream past. This bounds the page's size.
/// </summary>
internal sealed class RowPicks(ResultDocument result, Constants constants) : IRowWatcher
{
    public const int Listed = 20;

    private const int Drawn = 3000;
    private const int LeastPerCluster = 30;

    private readonly Mixture _mixture = result.ToMixture();
    private readonly ClusterSet _clusters = result.ClusterSet;

    /// <summary>Of the rows: those that the clusters' counts are of.</summary>
    private readonly double _searchedShare = (double?)result.Data.SampleRows / result.Data.Rows ?? 1;
    private readonly RandomStream _random = new(1);
    private readonly PriorityQueue<PickedRow, (bool IsOutlier, double Distance, long Order)> _farthest = new();

    private bool _anyOutliers;

    /// <summary>A random sample of about 3,000 rows, in which even a small cluster shows.</summary>
    public List<PickedRow> Sample { get; } = [];

    /// <summary>
    /// The outliers farthest from their clusters, or the farthest rows if none is flagged; the worst first.
    /// </summary>
    public IReadOnlyList<PickedRow> Farthest =>
        [
            .. _farthest
                .UnorderedItems.Where(item => item.Priority.IsOutlier || !_anyOutliers)
                .OrderByDescending(item => item.Priority)
                .Select(item => item.Element),
        ];

    public void See(in AssignedRow row)
    {
        var (number, record, label, _, values, prediction, _) = row;
        var chance = Math.Max(
            (double)Drawn / result.Data.Rows,
            LeastPerCluster * _searchedShare / _clusters.RowsIn(prediction.Cluster)
        );
        if (_random.NextDouble() < chance)
        {
            Sample.Add(new PickedRow(number, "", values, Modelled(values), prediction));
        }

        _anyOutliers |= prediction.IsOutlier;
        if (!prediction.IsOutlier && _anyOutliers)
        {
            return;
        }

        var slip = constants.Slip(record);
        var priority = (prediction.IsOutlier, slip is null ? Remoteness(prediction, values) : double.MaxValue, -number);
        if (_farthest.Count < Listed || (_farthest.TryPeek(out _, out var nearest) && priority.CompareTo(nearest) > 0))
        {
            _farthest.Enqueue(new PickedRow(number, label.Text, values, Modelled(values), prediction, slip), priority);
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
