namespace CnmGrid.Mixtures.Outliers;

/// <summary>
/// Finds the few rows that are too far out to be fitted, since they would bend the transformation and the clusters.
/// </summary>
internal sealed class FarRows(DataSet data)
{
    /// <summary>
    /// The chance that a clean table loses a row. It is fixed, so that the rate of the flag changes no cluster.
    /// </summary>
    private const double TableChance = 0.001;

    /// <summary>Work items carry the rows' indices, so there is a limit to them.</summary>
    private const int MostRows = 1000;

    /// <summary>
    /// A far row is fitted after all if this many times its component's limit holds a cluster's worth of other far
    /// rows.
    /// </summary>
    /// <remarks>Two rows of one cluster lie twice as far from each other as from its mean, in δ.</remarks>
    private const double CrowdFactor = 2;

    private readonly double _leastRows = ClusterSize.LeastRows(data.Mass);

    /// <summary>
    /// A first guess, which needs no model: a handful of a column's values, beyond a gap as wide as the range of all
    /// the rest.
    /// </summary>
    public int[] BeyondGaps()
    {
        List<int> FarIn(int j)
        {
            var (low, high) = ValueCounts.Of(data, j).InnerRange(_leastRows, leastGap: 0);
            return [.. Enumerable.Range(0, data.Rows).Where(i => data.Column(j)[i] < low || data.Column(j)[i] > high)];
        }

        return Allowed(ParallelLoop.Map(data.Columns.Count, FarIn).SelectMany(rows => rows).Distinct());
    }

    /// <summary>The rows beyond the threshold of a mixture's clusters, among all the rows.</summary>
    /// <param name="fitted">The view of the data that the mixture was fitted to.</param>
    /// <param name="beyondGaps">These stay far. Once fitted, they would stretch a curve that then hides them.</param>
    public int[] From(Mixture mixture, Cell cell, WorkingData fitted, int[] beyondGaps, CancellationToken cancellation)
    {
        var test = OutlierTest.Of(mixture, cell, fitted, TableChance / data.Mass);
        double Excess(int i, double[] row)
        {
            var fits = new ComponentFit[cell.Clusters];
            var own = mixture.Predict(row, Data.Known.Nothing, fits).Nearest;
            if (
                fitted is { View.SampleRows: 0, Subspace: null, Idle: null or { Columns.Numeric: [] } }
                && Array.BinarySearch(fitted.View.SetAside, i) < 0
            )
            {
                var delta = LeftOut(
                    fits[own].SquaredDistance,
                    cell,
                    mixture.Components[own].Weight,
                    fitted.Source.Mass
                );
                fits[own] = fits[own] with { SquaredDistance = delta };
            }

            return test.Excess(mixture, fits, row);
        }

        var far = data.MapRows(Excess, cancellation)
            .Select((excess, i) => (Row: i, Excess: excess))
            .Where(each => each.Excess > 1);
        int[] farthest = [.. far.OrderByDescending(each => each.Excess).Take(MostRows).Select(each => each.Row)];
        return Allowed(beyondGaps.Union(farthest).Except(Crowded(farthest, mixture, test)));
    }

    /// <summary>
    /// The δ that a row would have if it had not been fitted. A row pulls a full covariance towards itself, and so
    /// hides.
    /// </summary>
    private static double LeftOut(double delta, Cell cell, double share, double rows)
    {
        var behind = cell.Structure.Orientation == Freedom.Variable ? share * rows : rows;
        var unexplained = 1 - (delta / (behind - 1));
        if (cell.Structure.IsLean)
        {
            return delta;
        }

        return unexplained > 0 ? delta / unexplained : double.MaxValue;
    }

    /// <summary>The far rows that lie close to enough others to be a cluster which the mixture has missed.</summary>
    private IEnumerable<int> Crowded(int[] far, Mixture mixture, OutlierTest test)
    {
        if (far.Sum(data.WeightOf) < _leastRows)
        {
            return [];
        }

        if (mixture.Columns == 0)
        {
            return far;
        }

        // Distances are measured by the largest component, in its own uncorrelated units.
        var largest = mixture.Components.Index().MaxBy(component => component.Item.Weight).Index;
        var shape = mixture.ShapeOf(largest);
        var points = Array.ConvertAll(far, i =>
        {
            var point = new double[mixture.Columns];
            mixture.Transformation.Apply(
                mixture.FillNumbers(data.Row(i), Known.Nothing).AsSpan(0, point.Length),
                point
            );
            shape.SquaredDistance([.. point], point);
            return point;
        });
        var threshold = CrowdFactor * test.Thresholds[largest]!.Limit(mixture.Columns, chance: 0.01);
        bool AreNear(int a, int b) => points[a].Zip(points[b], (x, y) => (x - y) * (x - y)).Sum() <= threshold;
        var all = Enumerable.Range(0, far.Length).ToArray();
        var centres = Array.FindAll(all, a =>
            all.Where(b => AreNear(a, b)).Sum(b => data.WeightOf(far[b])) >= _leastRows
        );
        return all.Where(a => centres.Any(centre => AreNear(a, centre))).Select(a => far[a]);
    }

    /// <summary>The known outliers, and as many of these rows, in their order, as the table can spare.</summary>
    private int[] Allowed(IEnumerable<int> far)
    {
        var known = data.Supervision?.Rows ?? [];
        var classSizes = known.CountBy(row => row.Cluster).ToDictionary();

        // A small class needs every row that it has, and so may a given partition. The further draws of a heavy row
        // stay too.
        bool MayGo(int row) =>
            data.Partition is null
            && row < data.Recorded.Rows
            && data.KnownOf(row) is { IsOutlier: null, Cluster: var label }
            && (label < 0 || classSizes[label] >= 2 * _leastRows);

        // More far rows are a heavy tail or a group of their own, which components should describe.
        var most = Math.Min(MostRows, (int)Math.Ceiling(ClusterSize.ErrorShare * data.Rows));
        var bad = Enumerable.Range(0, known.Length).Where(row => known[row].IsOutlier == true);
        int[] rows = [.. bad.Concat(far.Where(MayGo).Take(most)).Order()];
        return data.CanSpare(rows) ? rows : [];
    }
}
