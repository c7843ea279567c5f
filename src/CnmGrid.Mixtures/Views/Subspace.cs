using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Views;

/// <summary>
/// The leading principal directions of many columns. Components differ only along them, so a fit costs no more on a
/// wide table than on a narrow one. Across them all the components share one normal.
/// </summary>
internal sealed class Subspace
{
    /// <summary>A direction needs this many rows, or a short table would get clusters along its accidents.</summary>
    private const int RowsPerDirection = 8;

    /// <summary>
    /// Exact relations between columns leave directions with no variance. They get this share of the mean.
    /// </summary>
    private const double LeastVariance = 1e-4;

    private readonly Vector<double> _mean;

    /// <summary>One column for each direction.</summary>
    private readonly Matrix<double> _axes;

    /// <summary>The covariance that lies across the directions.</summary>
    private readonly Matrix<double> _shared;

    private readonly int _parameterCount;

    /// <param name="most">Of the directions.</param>
    /// <param name="mass">How many rows they stand for.</param>
    public Subspace(TiledRows rows, int most, double mass)
    {
        var p = rows.Columns;
        var total = RoundingFloor.Total(rows, diagonal: false);
        var axes = new PrincipalAxes(
            Matrix<double>.Build.Dense(p, p, (j, k) => total[ClusterStack.Either(j, k)]),
            LeastVariance
        );
        var factors = axes.BestFactors(Math.Min(p - 1, rows.Count / 3), mass);
        Count = Math.Max(2, Math.Min(Math.Min(most, rows.Count / RowsPerDirection), factors + 1));
        factors = Math.Max(factors, Count);
        var variances = axes.Variances(factors);

        _mean = Vector<double>.Build.Dense(p, j =>
            Enumerable.Range(0, rows.Count).Sum(i => (rows.Weights?[i] ?? 1) * rows[i, j]) / mass
        );
        _axes = axes.Directions.SubMatrix(0, p, 0, Count);
        _shared = axes.Covariance([.. variances.Select((variance, k) => k < Count ? 0 : variance)]);
        Spread = Math.Sqrt(variances[0]);
        Scores = ScoresOf(rows);
        _parameterCount = p - Count + 1 + Structures.LoadingsOf(p, factors) - (Count * (Count + 1) / 2);
        LogLikelihood = -0.5 * mass * variances.Skip(Count).Sum(variance => PortableMath.Log(Math.Tau * variance) + 1);

        // The directions were fitted to these very rows, so new rows lie further off them.
        Widening = (mass + factors) / Math.Max(1, mass - factors - 1);
        DegreesOfFreedom = Math.Min(mass - factors, Evenness(rows, axes, variances));
    }

    /// <summary>Of the directions.</summary>
    public int Count { get; }

    /// <summary>The rows' places along the directions.</summary>
    public TiledRows Scores { get; }

    /// <summary>The deviation along the first direction.</summary>
    public double Spread { get; }

    /// <summary>Of the rows under the shared normal, in working units.</summary>
    public double LogLikelihood { get; }

    /// <summary>How many times larger a new row's δ across the directions is than a fitted row's.</summary>
    public double Widening { get; }

    /// <summary>Of the F law that such a δ follows.</summary>
    public double DegreesOfFreedom { get; }

    /// <summary>The columns that lie across the directions.</summary>
    public int Across => _mean.Count - Count;

    /// <summary>
    /// Of the directions and the shared normal. A diagonal structure also pays for its axes, since they were fitted to
    /// the rows. Otherwise one component would get for nothing what several must pay for.
    /// </summary>
    public int ParameterCount(Structure structure) =>
        _parameterCount
        + (structure is { IsDiagonal: true, Shape: not Freedom.Identity } ? Count * (Count - 1) / 2 : 0);

    /// <summary>A component's mean and covariance along the directions, in all the columns.</summary>
    public (double[] Mean, Matrix<double> Covariance) Lift(double[] mean, Func<int, int, double> covariance) =>
        (
            [.. _mean + (_axes * Vector<double>.Build.Dense(mean))],
            _shared + (_axes * Matrix<double>.Build.Dense(Count, Count, covariance)).TransposeAndMultiply(_axes)
        );

    /// <summary>Rows in all the columns, as their places along the directions.</summary>
    public TiledRows ScoresOf(TiledRows rows)
    {
        var scores = new TiledRows(rows.Count, Count)
        {
            Weights = rows.Weights,
            Features = rows.Features,
            Known = rows.Known,
        };
        for (var i = 0; i < rows.Count; i++)
        {
            var places = _axes.TransposeThisAndMultiply(Offset(rows, i));
            for (var k = 0; k < Count; k++)
            {
                scores[i, k] = places[k];
            }
        }

        return scores;
    }

    /// <summary>A row about the mean, with its gaps filled from its other values.</summary>
    private Vector<double> Offset(TiledRows rows, int row)
    {
        var offset = Vector<double>.Build.Dense(rows.Row(row)) - _mean;
        int[] gaps =
            rows.Observed?[row] is { } seen && seen.Length < rows.Columns
                ? [.. Enumerable.Range(0, rows.Columns).Except(seen)]
                : [];
        for (var step = 0; step < StepCounts.Rough && gaps.Length > 0; step++)
        {
            var nearest = _axes * _axes.TransposeThisAndMultiply(offset);
            Array.ForEach(gaps, j => offset[j] = nearest[j]);
        }

        return offset;
    }

    /// <summary>
    /// Real rows differ in how far they lie off a subspace, by more than a normal's would. This gives the degrees of
    /// freedom that account for it.
    /// </summary>
    private double Evenness(TiledRows rows, PrincipalAxes axes, double[] variances)
    {
        double LogDistance(int row)
        {
            var places = axes.Directions.TransposeThisAndMultiply(Offset(rows, row));
            return PortableMath.Log(
                LeastVariance + Enumerable.Range(Count, Across).Sum(k => places[k] * places[k] / variances[k])
            );
        }

        var logs = Enumerable
            .Sequence(0, rows.Count - 1, 1 + (rows.Count / RowSamples.FewRows))
            .Select(LogDistance)
            .ToArray();
        var deviation = logs.InterquartileRange() / ColumnScale.NormalQuartileRange;
        var excess = (deviation * deviation) - (2.0 / Across);
        return excess > 0 ? 2 / excess : double.PositiveInfinity;
    }
}
