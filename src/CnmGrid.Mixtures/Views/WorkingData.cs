using System.Collections.Concurrent;
using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// A data set as fits use it: transformed and scaled if asked, centred, and tiled. All fits of a search share one.
/// </summary>
internal sealed class WorkingData
{
    /// <summary>
    /// Enough for the samples of a few searches at once. Beyond it all is forgotten, and worked out again when asked
    /// for.
    /// </summary>
    private const int MostRemembered = 12;

    private readonly double[] _centres;
    private readonly double[] _units;
    private readonly double _logJacobian;
    private readonly ConcurrentDictionary<object, Lazy<object>> _remembered = new();

    /// <param name="source">Without the rows that the view sets aside, and in its own units.</param>
    public WorkingData(DataSet source, bool standardize, DataView? view = null)
    {
        View = view ?? DataView.Whole;
        Views = new ViewCache(this, standardize);
        var p = source.Columns.Count;
        var scales = ParallelLoop.Map(p, j => ScaleOf(source, j, Transformation[j]));
        _centres = [.. scales.Select(c => c.Median)];
        _units = [.. scales.Select(c => standardize ? c.Spread : 1)];
        Source = source;
        Blocks = [new NormalBlock(p)];
        Spreads = [.. scales.Select((c, j) => c.Spread / _units[j])];
        All = new TiledRows(source.Rows, p)
        {
            Known = source.Supervision?.Rows,
            Weights = source.Weights,
            Observed = source.IncompleteRows > 0 ? Observed(source) : null,
        };
        Size = All.Size();

        foreach (var (j, column) in ParallelLoop.Map(p, FillColumn).Index())
        {
            ScalingShift -= column.Seen * PortableMath.Log(_units[j]);
            _logJacobian += column.LogJacobian;
        }

        Floor = new RoundingFloor(All, [.. scales.Select((c, j) => c.Gap / _units[j])]);
    }

    public DataSet Source { get; }

    /// <summary>Its columns by kind. All are measurements, so there is one.</summary>
    public IReadOnlyList<Block> Blocks { get; }

    public DataView View { get; }

    public ViewCache Views { get; }

    public Transformation Transformation => View.Transformation;

    public TiledRows All { get; }

    public int Rows => All.Count;

    /// <inheritdoc cref="TiledRows.Size"/>
    public double Size { get; }

    public int Columns => All.Columns;

    /// <summary>Each column's robust standard deviation.</summary>
    public double[] Spreads { get; }

    public RoundingFloor Floor { get; }

    /// <summary>What each column was divided by.</summary>
    public IReadOnlyList<double> Units => _units;

    /// <summary>How many clusters, the first ones, have a label.</summary>
    public int Classes => Source.Supervision?.Classes.Count ?? 0;

    /// <summary>Add this to a log-likelihood on all rows to give it in the data's own units.</summary>
    public double LogLikelihoodShift => ScalingShift + _logJacobian;

    /// <summary>The part of that which undoes the scaling, and not the transformation.</summary>
    public double ScalingShift { get; }

    /// <summary>A data set in the form that the fits of a search use.</summary>
    public static WorkingData For(DataSet data, SearchOptions options) =>
        new(options.Tidy ? data.Tidied() : data, options.Standardize);

    /// <summary>A seeded random subset; all rows if there are no more than that.</summary>
    public TiledRows Sample(int rows, long seed) =>
        rows >= Rows
            ? All
            : Remember((nameof(Sample), rows, seed), () => All.Select(new RandomStream(seed, rows).Subset(rows, Rows)));

    /// <summary>Works something out from the data once, for all the fits that ask for it under the same key.</summary>
    public T Remember<T>(object key, Func<T> find)
        where T : class
    {
        if (_remembered.TryGetValue(key, out var known))
        {
            return (T)known.Value;
        }

        if (_remembered.Count > MostRemembered)
        {
            _remembered.Clear();
        }

        return (T)_remembered.GetOrAdd(key, new Lazy<object>(find)).Value;
    }

    /// <summary>
    /// The rows that a cell's clusters have to share. Weighted rows count as repeated ones, as long as each cluster can
    /// start from its own.
    /// </summary>
    public int RowsFor(Cell cell) => Rows > cell.Clusters ? (int)Math.Min(Size, int.MaxValue) : Rows;

    /// <summary>Whether a sound fit of the cell can exist.</summary>
    public bool HasRowsFor(Cell cell) => RowsFor(cell) >= RowsNeeded(cell);

    public int RowsNeeded(Cell cell) => Blocks.Max(block => block.RowsNeeded(cell));

    /// <summary>
    /// A table is held twice, as read and as tiled, with a little more per row; with gaps, once more by pattern.
    /// </summary>
    public static long Bytes(long rows, int columns, bool gaps) =>
        rows * sizeof(double) * (((gaps ? 3L : 2L) * columns) + 3);

    public double InWorkingUnits(int column, double value) =>
        (Transformation.Apply(column, value) - _centres[column]) / _units[column];

    /// <summary>
    /// On the scale of a mixture's components, which is the data's own unless the view transforms it.
    /// </summary>
    public double InModelUnits(int column, double value) => _centres[column] + (value * _units[column]);

    /// <summary>
    /// Tiles a column. Returns the weight of its values, and their part of the transformation's Jacobian.
    /// </summary>
    [System.Runtime.CompilerServices.MethodImpl(Jit.Hot)]
    private (double Seen, double LogJacobian) FillColumn(int j)
    {
        var column = Source.Column(j);
        var curve = Transformation[j];
        var seen = 0.0;
        var logJacobian = 0.0;
        for (var i = 0; i < column.Length; i++)
        {
            if (!double.IsNaN(column[i]))
            {
                All[i, j] = ((curve?.Apply(column[i]) ?? column[i]) - _centres[j]) / _units[j];
                seen += Source.WeightOf(i);
                logJacobian += curve is null ? 0 : Source.WeightOf(i) * curve.LogSlope(column[i]);
            }
        }

        return (seen, logJacobian);
    }

    /// <summary>The scale of a column once it is transformed.</summary>
    /// <remarks>
    /// A curve stretches the steps between rounded values in one part of the range. The gap is the widest step beside a
    /// value with enough ties to make a cluster, so ties earn no more likelihood than they would have without the
    /// curve.
    /// </remarks>
    private static ColumnScale ScaleOf(DataSet data, int column, ColumnTransform? transform)
    {
        var own = ColumnScale.Of(data.Column(column), data.Weights);
        if (transform is null)
        {
            return own;
        }

        var transformed = ColumnScale.Of(
            Array.ConvertAll(data.Column(column).ToArray(), value =>
                double.IsNaN(value) ? value : transform.Apply(value)
            ),
            data.Weights
        );
        var counts = ValueCounts.Of(data, column);
        var tied = counts.Values.Where((_, i) => counts.Counts[i] >= Limits.FewestRows);
        return transformed with
        {
            Gap = tied.Select(value => own.Gap * transform.Slope(value)).Append(transformed.Gap).Max(),
        };
    }

    private static int[][] Observed(DataSet source)
    {
        var patterns = new Dictionary<string, int[]>();
        var row = new double[source.Columns.Count];
        return
        [
            .. Enumerable
                .Range(0, source.Rows)
                .Select(i =>
                {
                    source.CopyRow(i, row);
                    var key = GappyRow.Pattern(row);
                    return patterns.TryGetValue(key, out var known) ? known : patterns[key] = GappyRow.Columns(key);
                }),
        ];
    }
}
