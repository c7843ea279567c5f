namespace CnmGrid.Mixtures.Starts;

/// <summary>
/// Cuts groups of rows in two across their longest axis. It draws nothing, so its starts are the same under every seed
/// and move little when a few rows change.
/// </summary>
internal sealed class Halves
{
    /// <summary>This many rows place a group's axis well enough for a start.</summary>
    private const int MostRows = 500;

    /// <summary>Of the power method. Where they leave the axis in doubt, any long one will do.</summary>
    private const int Steps = 12;

    private readonly int[] _rows;

    /// <summary>Each row about their mean: its standardised numbers, and then its features.</summary>
    private readonly double[][] _points;

    public Halves(WorkingData data, TiledRows all, int[] rows)
    {
        // The rows were shuffled, so the first are a fair sample.
        var counted = Array.FindAll(rows, row => all.Weights?[row] != 0);
        _rows = [.. counted.Take(MostRows)];
        _points = Array.ConvertAll(_rows, row => PointOf(data, all, row));
        Centre(_points);
        Scatter = _points.Sum(point => Sums.Dot(point, point)) * Math.Max(1, (double)counted.Length / MostRows);
    }

    /// <summary>The sum of the rows' squared distances from their mean.</summary>
    public double Scatter { get; }

    /// <summary>So many groups, made by cutting the widest again and again. Null if the rows are too alike.</summary>
    public static int[][]? Parts(WorkingData data, TiledRows all, int count)
    {
        // The smaller counts of a grid share their first cuts.
        var most = Math.Max(count, Options.OpenRange.Instance.Count);
        return data.Remember((nameof(Halves), all.Count, most), () => Levels(data, all, most))
            .ElementAtOrDefault(count - 1);
    }

    /// <summary>The rows on each side of the mean. Null if one side has none.</summary>
    public (int[] Low, int[] High)? Cut()
    {
        var axis = _points.MaxBy(point => Sums.Dot(point, point)) ?? [];
        for (var step = 0; step < Steps; step++)
        {
            axis = Turned(axis);
        }

        var sides = _rows.Zip(_points).ToLookup(row => Sums.Dot(row.Second, axis) > 0, row => row.First);
        return sides.Count == 2 ? ([.. sides[false]], [.. sides[true]]) : null;
    }

    private static List<int[][]> Levels(WorkingData data, TiledRows all, int most)
    {
        List<Halves> parts = [new(data, all, [.. Enumerable.Range(0, all.Count)])];
        List<int[][]> levels = [];
        while (true)
        {
            levels.Add([.. parts.Select(part => part._rows)]);
            var widest = parts.MaxBy(part => part.Scatter)!;
            if (levels.Count == most || widest.Cut() is not var (low, high))
            {
                return levels;
            }

            parts.Remove(widest);
            parts.AddRange(new Halves(data, all, low), new Halves(data, all, high));
        }
    }

    private static double[] PointOf(WorkingData data, TiledRows all, int row)
    {
        var point = new double[all.Columns + data.Features.Features];
        all.Features?.AddTo(point.AsSpan(all.Columns), row, 1);
        for (var j = 0; j < all.Columns; j++)
        {
            // One far value must not claim the axis.
            point[j] = Math.Clamp(
                all[row, j] / data.Spreads[j],
                -Data.ColumnScale.FarSpreads,
                Data.ColumnScale.FarSpreads
            );
        }

        return point;
    }

    private static void Centre(double[][] points)
    {
        for (var j = 0; points.Length > 0 && j < points[0].Length; j++)
        {
            var sum = 0.0;
            foreach (var point in points)
            {
                sum += point[j];
            }

            foreach (var point in points)
            {
                point[j] -= sum / points.Length;
            }
        }
    }

    private double[] Turned(double[] axis)
    {
        var turned = new double[axis.Length];
        var length = Math.Sqrt(Sums.Dot(axis, axis));
        foreach (var point in _points)
        {
            Sums.AddScaled(turned, point, Sums.Dot(point, axis) / length);
        }

        return turned;
    }
}
