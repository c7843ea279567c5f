namespace CnmGrid.Mixtures.Data;

/// <summary>Picks some of a data set's rows, so long as they can still be fitted.</summary>
internal static class RowSamples
{
    /// <summary>
    /// A repeat leaves out one of this many folds of the rows. With nearly all the rows it finds the first run's
    /// accidents again, and with half it misses real clusters.
    /// </summary>
    public const int Folds = 4;

    public const double RepeatShare = 1 - (1.0 / Folds);

    /// <summary>
    /// No count is surer than one of this many rows. Real data are lumpy by about a tenth, so further rows would only
    /// prove ripples, and a long table would get more clusters for being long.
    /// </summary>
    public const double LumpyRows = 100;

    /// <summary>This many rows show a column's shape, or a correlation.</summary>
    public const int FewRows = 1000;

    /// <summary>This many fix a share, a quartile or an index of agreement to about a hundredth.</summary>
    public const int EnoughRows = 5_000;

    /// <summary>This many show a cluster or a pile of 1%, with 200 rows.</summary>
    public const int ManyRows = 20_000;

    /// <summary>At most this many rows, spread over the whole table by a fixed seed.</summary>
    public static int[] SomeRows(this DataSet data, int most) =>
        data.Rows <= most ? [.. Enumerable.Range(0, data.Rows)] : new RandomStream(most).Subset(most, data.Rows);

    /// <summary>
    /// So many rows, drawn by their values and not by their places. So the same draw picks nearly the same rows from
    /// next month's table.
    /// </summary>
    /// <param name="fold">The <see cref="Folds"/> of one draw take each row about equally often.</param>
    public static int[] ByValues(this DataSet data, int count, long draw, int fold = 0)
    {
        var lots = Array.ConvertAll(data.Keys(), key => (key.Lot(draw) + ((double)fold / Folds)) % 1);
        return [.. Enumerable.Range(0, data.Rows).OrderBy(i => lots[i]).Take(count).Order()];
    }

    /// <summary>All the rows, in the order of such a draw.</summary>
    public static int[] OrderByValues(this DataSet data)
    {
        int[] rows = [.. Enumerable.Range(0, data.Rows)];
        if (data.Weights is not null || data.Supervision is not null)
        {
            // Equal rows may differ in what else is known of them.
            rows = [.. rows.OrderBy(i => (data.WeightOf(i), data.KnownOf(i).Code))];
        }

        Array.Sort(Array.ConvertAll(RowKey.Of(data, rows), key => key.Lot(draw: 0)), rows);
        return rows;
    }

    /// <summary>Whether the other rows are enough to fit, and still vary in every numeric column.</summary>
    /// <param name="rows">In rising order.</param>
    public static bool CanSpare(this DataSet data, int[] rows) =>
        rows.Length == 0 || AreEnough(data, Others(data, rows));

    /// <summary>The other rows. See <see cref="CanSpare"/>.</summary>
    public static DataSet Without(this DataSet data, int[] rows) =>
        rows.Length == 0 ? data : data.Only([.. Others(data, rows)]);

    /// <summary>
    /// The size of a sample that is worth this many plain rows, however uneven the weights, and that shows every class.
    /// </summary>
    public static int SampleSize(this DataSet data, int plainRows)
    {
        var unevenness = data.Weights is null
            ? 1
            : data.Rows * data.Weights.Sum(weight => weight * weight) / (data.Mass * data.Mass);
        var smallestClass = data
            .Supervision?.Rows.Where(row => row.Cluster >= 0)
            .CountBy(row => row.Cluster)
            .Min(size => (int?)size.Value);
        var forClasses = (double)data.Rows * (data.Columns.Count + Limits.FewestRows) / smallestClass ?? 0;
        return (int)Math.Min(data.Rows, Math.Max(plainRows * unevenness, forClasses));
    }

    private static IEnumerable<int> Others(DataSet data, int[] rows) =>
        Enumerable.Range(0, data.Rows).Where(i => Array.BinarySearch(rows, i) < 0);

    /// <summary>Whether some rows are enough to fit, and vary in every numeric column.</summary>
    public static bool AreEnough(this DataSet data, IEnumerable<int> rows)
    {
        var kept = rows.Where(i => data.WeightOf(i) > 0);
        bool Varies(int column) =>
            kept.Select(i => data.Column(column)[i]).Where(value => !double.IsNaN(value)).Distinct().Skip(1).Any();
        return kept.Skip(Limits.FewestRows).Any() && Enumerable.Range(0, data.Columns.Count).All(Varies);
    }
}
