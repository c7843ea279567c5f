using System.Collections.Concurrent;
using CnmGrid.Mixtures.Fitting;
using CnmGrid.Mixtures.Kernels;
using CnmGrid.Mixtures.Starts;

namespace CnmGrid.Mixtures.Data;

/// <summary>A data set as fits use it: centred, scaled if asked, and tiled. All fits of a search share one.</summary>
internal sealed class WorkingData
{
    private readonly double[] _centres;
    private readonly double[] _units;
    private readonly ConcurrentDictionary<(int Rows, long Seed), Lazy<TiledRows>> _samples = new();

    public WorkingData(DataSet source, bool standardize)
    {
        var p = source.Columns.Count;
        var profiles = Enumerable.Range(0, p).Select(j => ColumnProfile.Of(source.Column(j))).ToArray();
        _centres = [.. profiles.Select(c => c.Median)];
        _units = [.. profiles.Select(c => standardize ? c.Spread : 1)];
        Source = source;
        Spreads = [.. profiles.Select((c, j) => c.Spread / _units[j])];
        LogLikelihoodShift = -source.Rows * _units.Sum(PortableMath.Log);
        All = new TiledRows(source.Rows, p);
        for (var j = 0; j < p; j++)
        {
            var column = source.Column(j);
            for (var i = 0; i < column.Length; i++)
            {
                All[i, j] = (column[i] - _centres[j]) / _units[j];
            }
        }

        Floor = new RoundingFloor(All, [.. profiles.Select((c, j) => c.Gap / _units[j])]);
    }

    public DataSet Source { get; }

    public TiledRows All { get; }

    public int Rows => All.Count;

    public int Columns => All.Columns;

    /// <summary>Each column's robust standard deviation.</summary>
    public double[] Spreads { get; }

    public RoundingFloor Floor { get; }

    /// <summary>Add this to a log-likelihood on all rows to give it in the data's own units.</summary>
    public double LogLikelihoodShift { get; }

    /// <summary>A seeded random subset; all rows if there are no more than that.</summary>
    public TiledRows Sample(int rows, long seed)
    {
        if (rows >= Rows)
        {
            return All;
        }

        if (_samples.Count > 8)
        {
            _samples.Clear();
        }

        return _samples.GetOrAdd((rows, seed), _ => new(() => All.Select(new RandomStream(seed, rows).Subset(rows, Rows)))).Value;
    }

    /// <summary>The largest cluster first; of two the same size, the one lower in the first column.</summary>
    public static Estimate InCanonicalOrder(Estimate estimate) =>
        new([.. estimate.Clusters.OrderByDescending(c => Math.Round(c.Share, 9)).ThenBy(c => c.Mean[0])]);

    /// <summary>An estimate in the data's own units.</summary>
    public Mixture ToMixture(Estimate estimate, Family family)
    {
        var columns = Enumerable.Range(0, Columns).ToArray();
        return new Mixture(estimate.Clusters.Select(c => new Component(
            c.Share,
            [.. columns.Select(j => _centres[j] + (c.Mean[j] * _units[j]))],
            [.. columns.Select(j => columns.Select(k => c.CovarianceAt(j, k) * (_units[j] * _units[k])).ToArray())],
            family == Family.Normal ? null : c.GoodShare,
            family == Family.Normal ? null : c.Inflation)));
    }
}
