namespace CnmGrid.Mixtures.Families;

/// <summary>
/// Moves the faces of the normal-uniform family's boxes. A box is p pairs of a lower and an upper end.
/// </summary>
/// <remarks>
/// An M-step cannot move a face: rows outside have no weight in the box, and rows inside forbid it to shrink. So each
/// face is tried at a few other rows, on the observed likelihood itself, and is moved only if that rises.
/// </remarks>
internal static class BoxFaces
{
    /// <summary>
    /// A side is never made shorter than this many of its cluster's deviations; one that falls to half of that has
    /// collapsed.
    /// </summary>
    public const double LeastSide = 2;

    /// <summary>A product is turned into a logarithm once it passes this, long before it could overflow.</summary>
    private const double MostProduct = 1e30;

    /// <summary>A box keeps at least this many rows, so that it cannot shrink onto a chance knot of them.</summary>
    private const int LeastRows = 10;

    public static double Side(double[] box, int column) => box[(2 * column) + 1] - box[2 * column];

    /// <summary>Each cluster's first box: around the rows that are nearest to it.</summary>
    public static double[][] Around(Parameters parameters, RowPass pass)
    {
        var distances = pass.Distances(parameters);
        var rows = pass.Rows;
        var boxes = new double[parameters.Clusters][];
        for (var g = 0; g < boxes.Length; g++)
        {
            boxes[g] =
            [
                .. Enumerable
                    .Range(0, 2 * rows.Columns)
                    .Select(end =>
                        parameters.Normal.Means[g, end / 2]
                        + (((end % 2) - 0.5) * LeastSide * parameters.Normal.Deviation(g, end / 2))
                    ),
            ];
        }

        for (var i = 0; i < rows.Count; i++)
        {
            var own = rows.Known?[i].Cluster ?? -1;
            var nearest = Math.Max(own, 0);
            for (var g = 1; g < boxes.Length && own < 0; g++)
            {
                nearest = distances[g][i] < distances[nearest][i] ? g : nearest;
            }

            for (var j = 0; j < rows.Columns; j++)
            {
                var box = boxes[nearest];
                box[2 * j] = Math.Min(box[2 * j], rows[i, j]);
                box[(2 * j) + 1] = Math.Max(box[(2 * j) + 1], rows[i, j]);
            }
        }

        return boxes;
    }

    /// <summary>
    /// One sweep over a cluster's faces. Returns its new box, or null if none gains more than
    /// <paramref name="tolerance"/>.
    /// </summary>
    /// <param name="ratios">
    /// For each row, the uniform's density if the row were inside, over the rest of the mixture's.
    /// </param>
    public static double[]? Improve(
        Parameters parameters,
        int cluster,
        TiledRows rows,
        double[] ratios,
        double tolerance
    )
    {
        var box = (double[])parameters.Extras![cluster].Clone();
        var n = rows.Count;
        var p = rows.Columns;
        var outside = new int[n];
        var places = new double[n];
        var weights = new (double Ratio, double Rows)[n];
        int IsOut(int i, int j) => rows[i, j] < box[2 * j] || rows[i, j] > box[(2 * j) + 1] ? 1 : 0;
        for (var at = 0; at < n * p; at++)
        {
            outside[at % n] += IsOut(at % n, at / n);
        }

        var shrunk = 1.0;
        var gained = 0.0;
        for (var j = 0; j < p; j++)
        {
            // Only rows within all the other sides can be taken in or left out by this one.
            var count = 0;
            for (var i = 0; i < n; i++)
            {
                if ((outside[i] -= IsOut(i, j)) == 0)
                {
                    places[count] = rows[i, j];
                    weights[count++] = (ratios[i] * shrunk * Side(box, j), rows.Weights?[i] ?? 1);
                }
            }

            Array.Sort(places, weights, 0, count);
            var side = Side(box, j);
            gained += MoveEnds(
                places.AsSpan(0, count),
                weights,
                box.AsSpan(2 * j, 2),
                LeastSide * parameters.Normal.Deviation(cluster, j),
                Math.Max(LeastRows, 2 * (p + 1))
            );
            shrunk *= side / Side(box, j);
            for (var i = 0; i < n; i++)
            {
                outside[i] += IsOut(i, j);
            }
        }

        return gained > tolerance ? box : null;
    }

    /// <summary>Tries each end 0, 1, 2, 4 and so on rows from where it is, and returns the gain.</summary>
    private static double MoveEnds(
        ReadOnlySpan<double> places,
        (double Ratio, double Rows)[] weights,
        Span<double> ends,
        double leastSide,
        int leastRows
    )
    {
        var start = Score(places, weights, ends[0], ends[1], out _);
        var best = start;
        for (var end = 0; end < 2 && places.Length > 0; end++)
        {
            var from = 0;
            var other = ends[1 - end];
            while (from < places.Length - 1 && places[from] < ends[end])
            {
                from++;
            }

            for (var step = 0; Math.Abs(step) < 2 * places.Length; step = step > 0 ? -step : Math.Max(1, -2 * step))
            {
                var place = places[Math.Clamp(from + step, 0, places.Length - 1)];
                var (low, high) = end == 0 ? (place, other) : (other, place);
                if (
                    high - low >= leastSide
                    && Score(places, weights, low, high, out var inside) is var score
                    && score > best
                    && inside >= leastRows
                )
                {
                    best = score;
                    ends[end] = place;
                }
            }
        }

        return best - start;
    }

    /// <summary>
    /// Σ ln(1 + ratio / side) over the rows between two ends: what the uniform adds to the log-likelihood.
    /// </summary>
    private static double Score(
        ReadOnlySpan<double> places,
        (double Ratio, double Rows)[] weights,
        double low,
        double high,
        out double inside
    )
    {
        var sum = 0.0;
        var product = 1.0;
        var perSide = 1 / (high - low);
        inside = 0;
        for (var i = 0; i < places.Length && places[i] <= high; i++)
        {
            if (places[i] >= low)
            {
                var term = 1 + (weights[i].Ratio * perSide);
                var count = weights[i].Rows;
                inside += count;
                if (count == 1)
                {
                    product *= term;
                }
                else
                {
                    sum += count * PortableMath.Log(term);
                }

                if (product > MostProduct)
                {
                    sum += PortableMath.Log(product);
                    product = 1;
                }
            }
        }

        return sum + PortableMath.Log(product);
    }
}
