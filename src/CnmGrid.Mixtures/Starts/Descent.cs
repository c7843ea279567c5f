namespace CnmGrid.Mixtures.Starts;

/// <summary>
/// A start from above: a fine partition of the rows, merged down by Ward's measure. With many clusters the criterion
/// may fall only near their number, so a climb from below stops short of it.
/// </summary>
internal static class Descent
{
    /// <summary>Each partition is judged as the components of this structure.</summary>
    public const Structure Judge = Structure.EEI;

    /// <summary>It measures rows by their numbers alone, so it needs them all, and no labels.</summary>
    public static bool Suits(WorkingData data) =>
        data is { Columns: > 0, Features.Features: 0, All: { Observed: null, Known: null } };

    /// <summary>The partitions, from one of up to twice <see cref="Limits.Clusters"/> parts down.</summary>
    /// <returns>Each with the log-likelihood of its rows in their own parts. A mixture's is no lower.</returns>
    public static IEnumerable<(Estimate Estimate, double LogLikelihood)> Levels(WorkingData data, TiledRows rows)
    {
        var parts = FineParts(data, rows);
        var scale = Array.ConvertAll(data.Spreads, spread => 1 / (spread * spread));
        double Cost(Part a, Part b) => a.Distance(b, scale) * a.Mass * b.Mass / (a.Mass + b.Mass);
        (Part Part, double Cost) NearestTo(Part part) =>
            parts
                .Where(other => other != part)
                .Select(other => (other, Cost: Cost(part, other)))
                .MinBy(each => each.Cost);

        var nearest = parts.Count > 1 ? parts.ToDictionary(part => part, NearestTo) : [];
        while (parts.Count > 2)
        {
            // A part with too few rows for a component goes first.
            var first = parts.MinBy(part => (part.Mass >= Limits.FewestRows, nearest[part].Cost))!;
            if (first.Mass >= Limits.FewestRows && Level(data, parts) is { } level)
            {
                yield return level;
            }

            var second = nearest[first].Part;
            first.Take(second);
            parts.Remove(second);
            foreach (var part in parts.Where(part => nearest[part].Part == first || nearest[part].Part == second))
            {
                nearest[part] = NearestTo(part);
            }
        }
    }

    /// <summary>
    /// Each next centre is the row farthest from those before, so no separate cluster is left without one.
    /// </summary>
    private static List<Part> FineParts(WorkingData data, TiledRows rows)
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
                var row = new Part(rows.Row(i), weight);
                parts[owners[i]]?.Take(row);
                parts[owners[i]] ??= row;
            }
        }

        return [.. parts.OfType<Part>()];
    }

    /// <summary>Null if the parts are narrower than a column's step, and so only follow its ties.</summary>
    private static (Estimate, double)? Level(WorkingData data, List<Part> parts)
    {
        var mass = parts.Sum(part => part.Mass);
        double[] variances =
        [
            .. Enumerable.Range(0, data.Columns).Select(j => parts.Sum(part => part.Scatter[j]) / mass),
        ];
        if (variances.Zip(data.Steps).Any(column => !(column.First > column.Second * column.Second / 4)))
        {
            return null;
        }

        var logLikelihood =
            parts.Sum(part => part.Mass * PortableMath.Log(part.Mass / mass))
            - (mass / 2 * variances.Sum(variance => PortableMath.Log(Math.Tau * variance) + 1));
        return (
            new Estimate([
                .. parts.Select(part => new ClusterEstimate(part.Mass / mass, 1, 1, [.. part.Mean], variances)),
            ]),
            logLikelihood
        );
    }

    private sealed class Part(double[] mean, double mass)
    {
        public double[] Mean => mean;

        public double Mass { get; private set; } = mass;

        /// <summary>For each column, the sum of its rows' squared offsets from the mean.</summary>
        public double[] Scatter { get; } = new double[mean.Length];

        public double Distance(Part other, double[] scale)
        {
            var sum = 0.0;
            for (var j = 0; j < mean.Length; j++)
            {
                sum += (mean[j] - other.Mean[j]) * (mean[j] - other.Mean[j]) * scale[j];
            }

            return sum;
        }

        public void Take(Part other)
        {
            var share = other.Mass / (Mass + other.Mass);
            for (var j = 0; j < mean.Length; j++)
            {
                var offset = other.Mean[j] - mean[j];
                Scatter[j] += other.Scatter[j] + (Mass * share * offset * offset);
                mean[j] += share * offset;
            }

            Mass += other.Mass;
        }
    }
}
