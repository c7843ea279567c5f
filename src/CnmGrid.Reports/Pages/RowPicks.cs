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
internal sealed class RowPicks(ResultDocument result)
    : Tally<(List<PickedRow> Sample, List<RowPicks.FarRow> Farthest)>(([], [])),
        IRowWatcher
{
    public const int Listed = 20;

    private const int Drawn = 3000;
    private const int LeastPerCluster = 30;

    private readonly Mixture _mixture = result.ToMixture();
    private readonly ClusterSet _clusters = result.ClusterSet;

    /// <summary>Of the rows: those that the clusters' counts are of.</summary>
    private readonly double _searchedShare = (double?)result.Data.SampleRows / result.Data.Rows ?? 1;

    /// <summary>A random sample of about 3,000 rows, in which even a small cluster shows.</summary>
    public List<PickedRow> Sample => Seen.Sample;

    /// <summary>
    /// The outliers farthest from their clusters, or the farthest rows if none is flagged; the worst first.
    /// </summary>
    public IReadOnlyList<PickedRow> Farthest =>
        [
            .. Seen
                .Farthest.TakeWhile(far => far.Rank.IsOutlier == Seen.Farthest[0].Rank.IsOutlier)
                .Select(far => far.Row),
        ];

    public void See(in AssignedRow row)
    {
        var (number, _, label, _, values, prediction, _, slip, _) = row;
        var chance = Math.Max(
            (double)Drawn / result.Data.Rows,
            LeastPerCluster * _searchedShare / _clusters.RowsIn(prediction.Cluster)
        );
        if (RandomStream.Lot(number) < chance)
        {
            Sample.Add(new PickedRow(number, "", values, Modelled(values), prediction));
        }

        if (!prediction.IsOutlier && Seen.Farthest is [{ Rank.IsOutlier: true }, ..])
        {
            return;
        }

        var rank = (prediction.IsOutlier, slip is null ? Remoteness(prediction, values) : double.MaxValue, -number);
        if (Seen.Farthest.Count < Listed || rank.CompareTo(Seen.Farthest[^1].Rank) > 0)
        {
            List(new FarRow(new PickedRow(number, label.Text, values, Modelled(values), prediction, slip), rank));
        }
    }

    protected override void Add((List<PickedRow> Sample, List<FarRow> Farthest) later)
    {
        Sample.AddRange(later.Sample);
        later.Farthest.ForEach(List);
    }

    private void List(FarRow row)
    {
        var farthest = Seen.Farthest;
        farthest.Insert(farthest.Count(other => other.Rank.CompareTo(row.Rank) > 0), row);
        farthest.RemoveRange(Math.Min(Listed, farthest.Count), Math.Max(0, farthest.Count - Listed));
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

    internal sealed record FarRow(PickedRow Row, (bool IsOutlier, double Distance, long Order) Rank);
}
