using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Views;

/// <summary>Some columns of a data set as fits use them: transformed and scaled if asked, centred, and tiled.</summary>
internal sealed class WorkingColumns
{
    private readonly DataSet _source;
    private readonly Transformation _transformation;
    private readonly double[] _centres;
    private readonly double[] _units;

    /// <param name="columns">Their indices in the data, in rising order.</param>
    public WorkingColumns(DataSet source, int[] columns, Transformation transformation, bool standardize)
    {
        _source = source;
        _transformation = transformation;
        Numeric = Array.FindAll(columns, j => source.Types[j].IsNumeric);
        Features = new FeatureBlock(source, columns.Except(Numeric));
        var scales = ParallelLoop.Map(Numeric.Length, k => ScaleOf(source, Numeric[k], transformation[Numeric[k]]));
        _centres = [.. scales.Select(c => c.Median)];
        _units = [.. scales.Select(c => standardize ? c.Spread : 1)];
        Spreads = [.. scales.Select((c, k) => c.Spread / _units[k])];
        Steps = [.. scales.Select((c, k) => c.Gap / _units[k])];
        All = new TiledRows(source.Rows, Numeric.Length)
        {
            Weights = source.Weights,
            Observed =
                source.IncompleteRows > 0 && Numeric.Any(j => GappyRow.HasGap(source.Column(j)))
                    ? Observed(source.Rows, (i, j) => source.Column(j)[i])
                    : null,
            Features = Features.Rows,
        };
        var logJacobian = 0.0;
        foreach (var (k, column) in ParallelLoop.Map(Numeric.Length, FillColumn).Index())
        {
            ScalingShift -= column.Seen * PortableMath.Log(_units[k]);
            logJacobian += column.LogJacobian;
        }

        LogLikelihoodShift = ScalingShift + logJacobian + Features.Columns.Sum(column => column.CommonLogLikelihood);
    }

    /// <summary>For each tiled column, its index in the data.</summary>
    public int[] Numeric { get; }

    public FeatureBlock Features { get; }

    public TiledRows All { get; }

    /// <summary>Each tiled column's robust standard deviation.</summary>
    public double[] Spreads { get; }

    /// <summary>The smallest step between two of its values.</summary>
    public double[] Steps { get; }

    /// <summary>What it was divided by.</summary>
    public IReadOnlyList<double> Units => _units;

    /// <summary>Add this to a log-likelihood on all rows to give it in the data's own units.</summary>
    public double LogLikelihoodShift { get; }

    /// <summary>The part of that which undoes the scaling, and not the transformation.</summary>
    public double ScalingShift { get; }

    public int ParameterCount(Cell cell) =>
        NormalBlock.ParameterCount(cell, Numeric.Length) + Features.ParameterCount(cell.Clusters);

    /// <summary>Other rows of the same table, as its own are tiled.</summary>
    public TiledRows Tiled(double[][] rows)
    {
        var tiled = new TiledRows(rows.Length, Numeric.Length)
        {
            Features = Features.Encode(rows.Length, (i, j) => rows[i][j]),
        };
        var hasGaps = false;
        for (var i = 0; i < rows.Length; i++)
        {
            for (var k = 0; k < Numeric.Length; k++)
            {
                var value = InWorkingUnits(k, rows[i][Numeric[k]]);
                hasGaps |= double.IsNaN(value);
                tiled[i, k] = double.IsNaN(value) ? 0 : value;
            }
        }

        tiled.Observed = hasGaps ? Observed(rows.Length, (i, j) => rows[i][j]) : null;
        return tiled;
    }

    public double InWorkingUnits(int tiled, double value) =>
        (_transformation.Apply(Numeric[tiled], value) - _centres[tiled]) / _units[tiled];

    /// <summary>
    /// On the scale of a mixture's components, which is the data's own unless the view transforms it.
    /// </summary>
    public double InModelUnits(int tiled, double value) => _centres[tiled] + (value * _units[tiled]);

    /// <summary>
    /// Tiles a column. Returns the weight of its values, and their part of the transformation's Jacobian.
    /// </summary>
    private (double Seen, double LogJacobian) FillColumn(int k)
    {
        var column = _source.Column(Numeric[k]);
        var curve = _transformation[Numeric[k]];
        var seen = 0.0;
        var logJacobian = 0.0;
        for (var i = 0; i < column.Length; i++)
        {
            if (!double.IsNaN(column[i]))
            {
                All[i, k] = ((curve?.Apply(column[i]) ?? column[i]) - _centres[k]) / _units[k];
                seen += _source.WeightOf(i);
                logJacobian += curve is null ? 0 : _source.WeightOf(i) * curve.LogSlope(column[i]);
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
    private static ColumnScale ScaleOf(DataSet data, int column, ICurve? transform)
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

    private int[][] Observed(int rows, Func<int, int, double> valueAt)
    {
        var patterns = new Dictionary<string, int[]>();
        var row = new double[Numeric.Length];
        return
        [
            .. Enumerable
                .Range(0, rows)
                .Select(i =>
                {
                    for (var k = 0; k < row.Length; k++)
                    {
                        row[k] = valueAt(i, Numeric[k]);
                    }

                    var key = GappyRow.Pattern(row);
                    return patterns.TryGetValue(key, out var known) ? known : patterns[key] = GappyRow.Columns(key);
                }),
        ];
    }
}
