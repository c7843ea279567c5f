namespace CnmGrid.Mixtures.Data;

/// <summary>
/// Finds the clusters of a long table that are too rare for an even sample. Their rows lie far from the sample's usual
/// ones, and close together.
/// </summary>
internal sealed class RareClusters
{
    /// <summary>A row is measured by its distance from the nearest of this many rows of the sample.</summary>
    private const int Landmarks = 64;

    /// <summary>
    /// So many far rows together are a crowd. The sample is given up to the next number of a crowd's rows.
    /// </summary>
    private const int LeastCrowd = 25;
    private const int WantedRows = 200;

    /// <summary>A crowd's edge lies within this many times the square of the distance that makes a row far.</summary>
    private const double Edge = 2.25;

    private readonly int[] _measured;
    private readonly ColumnScale[] _scales;
    private readonly double[][] _sample;
    private readonly double[][] _landmarks;
    private readonly double _far;

    public RareClusters(DataSet sample)
    {
        _measured = [.. Enumerable.Range(0, sample.Columns.Count).Where(j => !sample.Types[j].IsOrdinal)];
        _scales = Array.ConvertAll(_measured, j => ColumnScale.Of(sample.Column(j)));
        _sample = [.. Enumerable.Range(0, sample.Rows).Select(i => PointOf(sample.Row(i)))];
        _landmarks = Array.ConvertAll(sample.SomeRows(Landmarks), i => _sample[i]);
        _far = _sample.Select(Remoteness).OrderDescending().ElementAt((int)(ClusterSize.RareShare * sample.Rows));
    }

    /// <summary>The rows to add to the sample.</summary>
    public List<double[]> In(ILongTable table)
    {
        var lots = new RandomStream(table.Rows);
        var chance = RowSamples.EnoughRows / (ClusterSize.RareShare * table.Rows);
        var far = Cores
            .InOrder(
                Enumerable
                    .Range(0, table.Shards)
                    .SelectMany(table.Chunks)
                    .Select(rows => Array.FindAll(rows, _ => lots.NextDouble() < chance)),
                rows => Array.FindAll(rows, row => Remoteness(PointOf(row)) > _far)
            )
            .SelectMany(rows => rows)
            .Take(2 * RowSamples.EnoughRows)
            .ToList();
        var points = far.ConvertAll(PointOf);
        var crowds = ParallelLoop.Map(far.Count, a => points.Count(other => IsWithin(points[a], other, 1)));
        var (added, seen) = (new List<double[]>(), new HashSet<int>());
        foreach (
            var centre in Enumerable
                .Range(0, far.Count)
                .Where(a => crowds[a] >= LeastCrowd && Remoteness(points[a]) > Edge * _far)
                .OrderByDescending(a => crowds[a])
                .Where(seen.Add)
        )
        {
            var members = Enumerable.Range(0, far.Count).Where(a => IsWithin(points[centre], points[a], Edge)).ToList();
            var isNew = !members.Exists(a => a != centre && seen.Contains(a));
            seen.UnionWith(members);

            // In a tail, more rows lie about a place than at it. The sample tells how many of those are not far.
            var near = isNew ? Array.FindAll(_sample, point => IsWithin(points[centre], point, Edge)) : [];
            var usual =
                near.Count(point => Remoteness(point) <= _far) * Math.Min(1, chance) * table.Rows / _sample.Length;
            if (isNew && 4 * crowds[centre] > 3 * (members.Count + usual))
            {
                var fresh = members.Where(a => !Array.Exists(near, point => point.SequenceEqual(points[a]))).ToList();
                var wanted = Math.Clamp(WantedRows - near.Length, 0, fresh.Count);
                added.AddRange(lots.Subset(wanted, fresh.Count).Select(place => far[fresh[place]]));
            }
        }

        return added;
    }

    private bool IsWithin(double[] one, double[] other, double times) =>
        Sums.SquaredDistance(one, other) <= times * _far;

    private double Remoteness(double[] point)
    {
        var least = double.MaxValue;
        foreach (var landmark in _landmarks)
        {
            least = Math.Min(least, Sums.SquaredDistance(point, landmark));
        }

        return least;
    }

    /// <summary>Its measurements in spreads from their medians, with 0 for a gap.</summary>
    private double[] PointOf(double[] row)
    {
        var point = new double[_measured.Length];
        for (var k = 0; k < point.Length; k++)
        {
            var value = row[_measured[k]];
            point[k] = double.IsNaN(value) ? 0 : (value - _scales[k].Median) / _scales[k].Spread;
        }

        return point;
    }
}
