namespace CnmGrid.Mixtures.Starts;

/// <summary>
/// A start from above: a fine partition of the rows, merged down. With many clusters, or the many tiles of a spiral, the
/// criterion may fall only near their number. A climb from below stops short of it.
/// </summary>
internal static class Descent
{
    /// <summary>In more columns than this, a table seldom has the rows for a covariance in each of many tiles.</summary>
    private const int MostTiledColumns = 3;

    /// <summary>
    /// The structures that judge a descent, one after the other: first as blobs, and then as the tiles of curves. There
    /// are none unless every row has all its numbers, and no category or label.
    /// </summary>
    public static Structure[] Judges(WorkingData data) =>
        data is not { Columns: > 0, Features.Features: 0, All: { Observed: null, Known: null } } ? []
        : data.Columns is > 1 and <= MostTiledColumns ? [Structure.EEI, Structure.EEV]
        : [Structure.EEI];

    /// <summary>The partitions, from one of up to twice <see cref="Limits.Clusters"/> parts down.</summary>
    /// <returns>Each with the log-likelihood of its rows in their own parts. A mixture of those is no lower.</returns>
    public static IEnumerable<(Estimate Estimate, double LogLikelihood)> Levels(
        WorkingData data,
        TiledRows rows,
        Structure judge
    )
    {
        var parts = FineParts(data, rows, judge.IsDiagonal);
        IPartShape shape = judge.IsDiagonal ? new Blobs(data) : new Tiles(data, parts);
        (Part Part, double Cost) NearestTo(Part part) =>
            parts
                .Where(other => other != part)
                .Select(other => (other, Cost: shape.Cost(part, other)))
                .MinBy(each => each.Cost);

        var nearest = parts.Count > 1 ? parts.ToDictionary(part => part, NearestTo) : [];
        while (parts.Count > 2)
        {
            // A part with too few rows for a component goes first.
            var first = parts.MinBy(part => (part.Mass >= Limits.FewestRows, nearest[part].Cost))!;
            if (first.Mass >= Limits.FewestRows && Level(parts, shape) is { } level)
            {
                yield return level;
            }

            var second = nearest[first].Part;
            first.Take(second);
            parts.Remove(second);
            foreach (var part in parts)
            {
                var (old, cost) = nearest[part];
                if (part == first || old == first || old == second || shape.Cost(part, first) < cost)
                {
                    nearest[part] = NearestTo(part);
                }
            }
        }
    }

    /// <summary>
    /// Each next centre is the row farthest from those before, so no separate cluster is left without one.
    /// </summary>
    private static List<Part> FineParts(WorkingData data, TiledRows rows, bool isDiagonal)
    {
        var count = Math.Min(2 * Limits.Clusters, rows.Count / Limits.FewestRows);
        var metric = Array.ConvertAll(data.Spreads, spread => spread * spread);
        var pass = new RowPass(rows);
        var owners = new int[rows.Count];
        var gaps = Partitions.DistancesFrom([0], pass, metric, data.Features)[0];
        for (var part = 1; part < count; part++)
        {
            var distances = Partitions.DistancesFrom([Array.IndexOf(gaps, gaps.Max())], pass, metric, data.Features)[0];
            for (var i = 0; i < gaps.Length; i++)
            {
                (gaps[i], owners[i]) = distances[i] < gaps[i] ? (distances[i], part) : (gaps[i], owners[i]);
            }
        }

        var parts = new Part?[Math.Max(count, 1)];
        for (var i = 0; i < rows.Count; i++)
        {
            if ((rows.Weights?[i] ?? 1) is > 0 and var weight)
            {
                var row = new Part(rows.Row(i), weight, isDiagonal);
                parts[owners[i]]?.Take(row);
                parts[owners[i]] ??= row;
            }
        }

        return [.. parts.OfType<Part>()];
    }

    private static (Estimate, double)? Level(List<Part> parts, IPartShape shape)
    {
        var mass = parts.Sum(part => part.Mass);
        var shaped = parts
            .Zip(shape.Of(parts), (part, own) => (Part: part, own.Covariance, own.LogDeterminant))
            .ToList();
        var constant = parts[0].Mean.Length * (PortableMath.LnTwoPi + 1);
        var logLikelihood = shaped.Sum(each =>
            each.Part.Mass * (PortableMath.Log(each.Part.Mass / mass) - ((constant + each.LogDeterminant) / 2))
        );
        var clusters = shaped.Select(each => new ClusterEstimate(
            each.Part.Mass / mass,
            1,
            1,
            [.. each.Part.Mean],
            each.Covariance
        ));
        return shaped.Count == 0 ? null : (new Estimate([.. clusters]), logLikelihood);
    }
}
