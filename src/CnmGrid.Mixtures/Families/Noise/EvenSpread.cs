namespace CnmGrid.Mixtures.Families;

/// <summary>How much of a table could be spread evenly over its <see cref="Region"/>, going by the gaps in it.</summary>
/// <remarks>
/// With n rows spread evenly, the empty cube about a random point takes 1/n of the region on average. Clusters only
/// shrink it.
/// </remarks>
/// <param name="Share">Of the rows. It is about 1 if they all are.</param>
internal sealed record EvenSpread(double Share)
{
    public static EvenSpread Of(WorkingData data) =>
        data.Remember(nameof(EvenSpread), () => Measure(Region.Of(data), data.All));

    private static EvenSpread Measure(Region region, TiledRows rows)
    {
        var places = Enumerable
            .Sequence(0, rows.Count - 1, 1 + ((rows.Count - 1) / RowSamples.FewRows))
            .Where(i => rows.Weights?[i] != 0)
            .Select(i => PlaceIn(region, rows.Row(i)))
            .ToArray();
        var random = new RandomStream(-1);
        var empty = Enumerable
            .Range(0, RowSamples.FewRows)
            .Average(_ => EmptyAbout(Array.ConvertAll(region.Corner, _ => random.NextDouble()), places));
        return new EvenSpread(1 / (empty * places.Length));
    }

    /// <summary>From 0 to 1 along each edge.</summary>
    private static double[] PlaceIn(Region region, double[] row)
    {
        Sums.AddScaled(row, region.Corner, -1);
        return Array.ConvertAll(region.Edges, edge => Sums.Dot(row, edge) / Sums.Dot(edge, edge));
    }

    /// <summary>The volume of the largest cube about a point that holds no row, within the unit cube.</summary>
    private static double EmptyAbout(double[] point, double[][] places)
    {
        var reach = 1.0;
        foreach (var place in places)
        {
            var distance = 0.0;
            for (var k = 0; k < point.Length && distance < reach; k++)
            {
                distance = Math.Max(distance, Math.Abs(place[k] - point[k]));
            }

            reach = Math.Min(reach, distance);
        }

        var volume = 1.0;
        foreach (var at in point)
        {
            volume *= Math.Min(1, at + reach) - Math.Max(0, at - reach);
        }

        return volume;
    }
}
