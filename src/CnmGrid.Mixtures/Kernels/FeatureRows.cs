using System.Runtime.Intrinsics;

namespace CnmGrid.Mixtures.Kernels;

/// <summary>The categories and angles of some rows, and their part of a pass.</summary>
/// <remarks>
/// A row's log₂ density is the sum of its features times a cluster's terms, and an M-step needs only the features'
/// averages. A category has a feature for each level and one for a gap, of which one is 1. An angle has its cosine, its
/// sine and a 1, which are all 0 for a gap. The loops run across four clusters at once, so their cost does not grow
/// with the levels, and their bits do not depend on the vector width.
/// </remarks>
/// <param name="levels">Row after row: for each category, the index of its feature that is 1.</param>
/// <param name="points">Row after row: the features of the angles, which follow those of the categories.</param>
internal sealed unsafe class FeatureRows(int count, int features, int[] levels, double[] points)
{
    private readonly int _categories = levels.Length / count;
    private readonly int _coordinates = points.Length / count;

    public int Features => features;

    public FeatureRows Select(int[] rows) =>
        new(rows.Length, features, Pick(levels, _categories, rows), Pick(points, _coordinates, rows));

    /// <summary>The average features of some rows.</summary>
    public double[] Average(IReadOnlyCollection<int> rows)
    {
        var sums = new double[features];
        foreach (var row in rows)
        {
            AddTo(sums, row, 1.0 / rows.Count);
        }

        return sums;
    }

    [MethodImpl(Jit.Kernel)]
    public void AddTo(Span<double> sums, int row, double weight)
    {
        foreach (var feature in levels.AsSpan(row * _categories, _categories))
        {
            sums[feature] += weight;
        }

        for (var k = 0; k < _coordinates; k++)
        {
            sums[features - _coordinates + k] += weight * points[(row * _coordinates) + k];
        }
    }

    /// <summary>Before the posterior: adds each row's log₂ density under each cluster to the tile's shifts.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Measure(Tile tile, ClusterStack terms)
    {
        if (!tile.HasShifts)
        {
            new Span<double>(tile.Shift, terms.Clusters * Tile.Rows).Clear();
        }

        tile.HasShifts = tile.HasFeatures = true;
        var (categories, coordinates) = (_categories, _coordinates);
        fixed (int* allLevels = levels)
        fixed (double* allPoints = points)
        fixed (Quad* allTerms = terms.Quads)
        {
            for (var group = 0; group < terms.Groups; group++)
            {
                var term = allTerms + (group * features);
                var ofAngles = term + features - coordinates;
                var level = allLevels + ((long)tile.FirstRow * categories);
                var point = allPoints + ((long)tile.FirstRow * coordinates);
                var shift = tile.Shift + (group * ClusterStack.Lanes * Tile.Rows);
                var lanes = Math.Min(ClusterStack.Lanes, terms.Clusters - (group * ClusterStack.Lanes));
                for (var i = 0; i < tile.Count; i++, level += categories, point += coordinates)
                {
                    var sum = Quad.Zero;
                    for (var j = 0; j < categories; j++)
                    {
                        sum += term[level[j]];
                    }

                    for (var k = 0; k < coordinates; k++)
                    {
                        sum = Vector256.FusedMultiplyAdd(ofAngles[k], Vector256.Create(point[k]), sum);
                    }

                    for (var lane = 0; lane < lanes; lane++)
                    {
                        shift[(lane * Tile.Rows) + i] += sum[lane];
                    }
                }
            }
        }
    }

    /// <summary>After the posterior: adds each row's features to each cluster's sums, by its membership.</summary>
    [MethodImpl(Jit.Kernel)]
    public void Accumulate(Tile tile, Moments result)
    {
        var (categories, coordinates) = (_categories, _coordinates);
        var spare = (result.Stack.Groups * ClusterStack.Lanes) - result.Clusters;
        new Span<double>(tile.Member + (result.Clusters * Tile.Rows), spare * Tile.Rows).Clear();
        for (var group = 0; group < result.Stack.Groups; group++)
        {
            fixed (int* allLevels = levels)
            fixed (double* allPoints = points)
            fixed (Quad* sums = result.FeatureAverages(group))
            {
                var ofAngles = sums + features - coordinates;
                var level = allLevels + ((long)tile.FirstRow * categories);
                var point = allPoints + ((long)tile.FirstRow * coordinates);
                var member = tile.Member + (group * ClusterStack.Lanes * Tile.Rows);
                for (var i = 0; i < tile.Count; i++, member++, level += categories, point += coordinates)
                {
                    var z = Vector256.Create(
                        member[0],
                        member[Tile.Rows],
                        member[2 * Tile.Rows],
                        member[3 * Tile.Rows]
                    );
                    for (var j = 0; j < categories; j++)
                    {
                        sums[level[j]] += z;
                    }

                    for (var k = 0; k < coordinates; k++)
                    {
                        ofAngles[k] = Vector256.FusedMultiplyAdd(z, Vector256.Create(point[k]), ofAngles[k]);
                    }
                }
            }
        }
    }

    private static T[] Pick<T>(T[] values, int width, int[] rows)
    {
        var picked = new T[rows.Length * width];
        for (var i = 0; i < rows.Length; i++)
        {
            Array.Copy(values, rows[i] * width, picked, i * width, width);
        }

        return picked;
    }
}
