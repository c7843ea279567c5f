using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace CnmGrid.Mixtures.Data;

/// <summary>Draws each count and rating from the interval that it stands for, so that ties buy no likelihood.</summary>
/// <remarks>
/// The draws follow one normal over all the numeric columns, by Gibbs sampling. So rows at the floor of every item
/// spread out along the trait that the items share, and make no pile. Since that normal has no clusters, it can add
/// none.
/// </remarks>
internal sealed class TieSpreader
{
    /// <summary>
    /// With more columns, hardly a row is at an end of all. Each is then drawn on its own, which costs far less.
    /// </summary>
    private const int MostCorrelated = 100;

    /// <summary>A row needs few sweeps within narrow intervals, and more for each open one.</summary>
    private const int SweepsPerOpenInterval = 3;
    private const int MostSweeps = 20;

    /// <summary>So far out, an interval is as good as a point.</summary>
    private const double HopelessScore = 1000;

    private const int RowsPerChunk = 512;

    private readonly DataSet _data;
    private readonly int _p;
    private readonly (double[] Values, double[] Scores)[] _ranks;
    private double[][]? _precision;

    public TieSpreader(DataSet data)
    {
        _data = data;
        _p = data.Columns.Count;
        Scales = [.. data.Types.Take(_p).Select(ScaleOf)];

        // A row that stands for many is drawn many times, up to a limit in all.
        var share = Math.Min(1, RowSamples.ManyRows / data.Mass);
        int[] draws = [.. Enumerable.Range(0, data.Rows).Select(i => Math.Max(1, (int)(share * data.WeightOf(i))))];
        Rows = [.. Enumerable.Range(0, data.Rows), .. draws.SelectMany((count, i) => Enumerable.Repeat(i, count - 1))];
        Weights = data.Weights is null ? null : Array.ConvertAll(Rows, i => data.WeightOf(i) / draws[i]);

        var sample = Array.FindAll(
            new RandomStream(RowSamples.FewRows).Subset(Math.Min(RowSamples.FewRows, Rows.Length), Rows.Length),
            i => Weights?[i] != 0
        );
        _ranks = [.. Scales.Select((scale, j) => scale is null ? RankScores(j) : default)];
        if (_p <= MostCorrelated && sample.Length > 0)
        {
            Correlate(sample);
        }
    }

    /// <summary>For each numeric column; null for a measurement.</summary>
    public TieScale?[] Scales { get; }

    /// <summary>For each draw, its row of the data. Each row comes once, and then the heavy ones again.</summary>
    public int[] Rows { get; }

    public double[]? Weights { get; }

    /// <summary>All the columns of the draws, in their own units.</summary>
    public double[][] Columns()
    {
        double[][] columns = [.. _data.Types.Select((_, j) => Array.ConvertAll(Rows, i => _data.Column(j)[i]))];

        // A draw depends on its row's values and not on its place, so it stays the same as other rows come and go.
        var keys = RowKey.Of(_data, Rows);
        ParallelLoop.Map((Rows.Length + RowsPerChunk - 1) / RowsPerChunk, chunk =>
        {
            for (var i = chunk * RowsPerChunk; i < Math.Min(Rows.Length, (chunk + 1) * RowsPerChunk); i++)
            {
                var scores = Draw(Rows[i], new RandomStream(keys[i].Values, keys[i].Copy));
                for (var j = 0; j < _p; j++)
                {
                    columns[j][i] =
                        Scales[j] is { } scale && scale.Holds(columns[j][i]) ? scale.ValueOf(scores[j]) : columns[j][i];
                }
            }

            return chunk;
        });
        return columns;
    }

    private TieScale? ScaleOf(ColumnType type, int column) =>
        type.Kind switch
        {
            ColumnKind.Count => TieScale.OfCounts(ValueCounts.Of(_data, column)),
            ColumnKind.Rating => TieScale.OfRatings(ValueCounts.Of(_data, column)),
            _ => null,
        };

    /// <summary>A measurement takes part by the normal scores of its ranks, whatever its skew.</summary>
    private (double[] Values, double[] Scores) RankScores(int column)
    {
        var counts = ValueCounts.Of(
            Array.ConvertAll(_data.SomeRows(RowSamples.FewRows), i => _data.Column(column)[i]),
            weights: null
        );
        var below = 0.0;
        return (
            counts.Values,
            Array.ConvertAll(counts.Counts, count =>
                Math.Round(Normal.InvCDF(0, 1, ((below += count) - (count / 2)) / counts.Total), 2)
            )
        );
    }

    /// <summary>Stochastic EM.</summary>
    private void Correlate(int[] sample)
    {
        var random = new RandomStream(StepCounts.Settled);
        var intervals = Array.ConvertAll(sample, i => IntervalsOf(Rows[i]));
        var scores = Array.ConvertAll(sample, _ => new double[_p]);
        var weights = Array.ConvertAll(sample, i => Weights?[i] ?? 1);
        for (var round = 0; round < StepCounts.Settled; round++)
        {
            for (var i = 0; i < sample.Length; i++)
            {
                Sweep(intervals[i], scores[i], random);
            }

            // A few rows' worth of independence keep it invertible.
            var products = Products(scores, weights);
            var kept = sample.Length / (sample.Length + 1.0 + (_p / 4.0));
            var correlations = Matrix<double>.Build.Dense(_p, _p, (j, k) =>
                j == k
                    ? 1
                    : kept
                        * products[Math.Max(j, k)][Math.Min(j, k)]
                        / Math.Sqrt(Math.Max(products[j][j] * products[k][k], 1e-200))
            );
            _precision = correlations.Cholesky().Solve(Matrix<double>.Build.DenseIdentity(_p)).ToRowArrays();
        }
    }

    private double[][] Products(double[][] scores, double[] weights)
    {
        double[][] products = [.. Enumerable.Range(1, _p).Select(length => new double[length])];
        for (var i = 0; i < scores.Length; i++)
        {
            var row = scores[i];
            for (var j = 0; j < row.Length; j++)
            {
                var line = products[j];
                var factor = weights[i] * Near(row[j]);
                for (var k = 0; k < line.Length; k++)
                {
                    line[k] += factor * Near(row[k]);
                }
            }
        }

        return products;
    }

    private double[] Draw(int row, RandomStream random)
    {
        var intervals = IntervalsOf(row);
        var open = intervals.Count(interval => double.IsInfinity(interval.High - interval.Low));
        var sweeps = _precision is null ? 1 : Math.Min(MostSweeps, 2 + (SweepsPerOpenInterval * open));
        var scores = Array.ConvertAll(intervals, interval => Math.Clamp(0, interval.Low, interval.High));
        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            Sweep(intervals, scores, random);
        }

        return scores;
    }

    /// <summary>A measurement's interval is a point, and a gap's is the whole line.</summary>
    private (double Low, double High)[] IntervalsOf(int row)
    {
        var intervals = new (double, double)[_p];
        for (var j = 0; j < _p; j++)
        {
            var value = _data.Column(j)[row];
            if (double.IsNaN(value) || _ranks[j].Values is [])
            {
                intervals[j] = (double.NegativeInfinity, double.PositiveInfinity);
            }
            else if (Scales[j] is { } scale)
            {
                intervals[j] = scale.IntervalOf(value);
            }
            else
            {
                var (values, scores) = _ranks[j];
                var found = Array.BinarySearch(values, value);
                var score = scores[Math.Min(found >= 0 ? found : ~found, scores.Length - 1)];
                intervals[j] = (score, score);
            }
        }

        return intervals;
    }

    /// <summary>Draws each score given the others.</summary>
    private void Sweep((double Low, double High)[] intervals, double[] scores, RandomStream random)
    {
        for (var j = 0; j < scores.Length; j++)
        {
            var (low, high) = intervals[j];
            if (low >= high || low > HopelessScore)
            {
                scores[j] = low;
                continue;
            }

            var (mean, deviation) = (0.0, 1.0);
            if (_precision?[j] is { } line)
            {
                scores[j] = 0;
                for (var k = 0; k < line.Length; k++)
                {
                    mean -= line[k] * Near(scores[k]);
                }

                mean /= line[j];
                deviation = 1 / Math.Sqrt(line[j]);
            }

            scores[j] = mean + (deviation * random.NextNormal((low - mean) / deviation, (high - mean) / deviation));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static double Near(double score) =>
        double.MinNative(double.MaxNative(score, -ColumnScale.FarSpreads), ColumnScale.FarSpreads);
}
