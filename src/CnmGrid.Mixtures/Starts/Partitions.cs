using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Starts;

/// <summary>
/// Hard partitions of the rows, as moments. Different kinds win different cells, so the starts take them in turn.
/// </summary>
internal static class Partitions
{
    /// <summary>Lloyd's steps, where runs of k-means are compared with each other.</summary>
    private const int StepsToSettle = 12;

    private const int Draws = 4;

    /// <summary>
    /// A row is a gross outlier if it lies ten deviations out in each column, which is this δ for each.
    /// </summary>
    private const double GrossDistance = 100;

    private static readonly Kind[] Rota = [Kind.RandomRows, Kind.Sphered, Kind.RandomRows, Kind.FarRows];

    private enum Kind
    {
        /// <summary>Nearest of G random rows, on standardised columns.</summary>
        RandomRows,

        /// <summary>
        /// The same, measured against the whole table's covariance, for clusters that lie side by side along it.
        /// </summary>
        Sphered,

        /// <summary>Nearest of G rows that are drawn far apart.</summary>
        FarRows,

        KMeans,
    }

    public static void Given(int[] labels, RowPass pass, Moments moments)
    {
        // The first pass finds the means, and the second takes the scatter about them.
        var centres = new Parameters(moments.Clusters, moments.Columns, diagonal: true, moments.Features);
        pass.Run(centres, new HardPosterior(labels), moments);
        Recentre(centres, moments);
        pass.Run(centres, new HardPosterior(labels), moments);
    }

    /// <summary>
    /// Gives each row to the nearest of G centres, and draws again, a few times, while a cluster has too few rows.
    /// </summary>
    public static void Draw(WorkingData data, StartSpec spec, RowPass pass, RandomStream random, Moments moments)
    {
        if (spec.Start == StartKind.KMeans)
        {
            KMeans(pass, random, moments);
            return;
        }

        var cell = spec.Cell;
        var kind = spec.Start is StartKind.Paper or StartKind.Divide ? Kind.KMeans : Rota[spec.Number % Rota.Length];
        var metric =
            kind == Kind.Sphered && !cell.Structure.IsDiagonal
                ? RoundingFloor.Total(pass.Rows, diagonal: false)
                : data
                    .Spreads.Select(spread =>
                        cell.Structure.Shape == Freedom.Identity ? data.Spreads.Average(s => s * s) : spread * spread
                    )
                    .ToArray();

        // One gross outlier would swell its cluster until every other row left it. A family that can explain it starts
        // without it.
        var trimDistance = cell.Rules.IsPlain ? double.PositiveInfinity : GrossDistance * data.Columns;
        var least = (double)cell.Structure.LeastRows(data.Columns) / pass.Rows.Count;
        var means = new Moments(cell.Clusters, data.Columns, diagonal: true, moments.Features);
        bool Settles(Parameters centres)
        {
            // One step moves each class's centre from its random member to its mean.
            var stepsForLabels = data.Classes > 0 ? 1 : 0;
            Settle(centres, pass, means, data.Features, kind == Kind.KMeans ? StepCounts.Rough : stepsForLabels);
            pass.Run(centres, new HardPosterior(null, trimDistance), moments);
            return Enumerable.Range(0, cell.Clusters).All(g => moments.Stack[g, Moments.Share] >= least);
        }

        if (spec.Start == StartKind.Divide && Halves.Parts(data, pass.Rows, cell.Clusters) is { } parts)
        {
            var round = new ClusterEstimate(1, 1, 1, [], metric);
            Settles(
                new Estimate([.. parts.Select(part => Moves.At(round, part, pass.Rows, data.Features))]).ToParameters()!
            );
            return;
        }

        for (var draw = 0; draw < Draws; draw++)
        {
            var rows =
                kind is Kind.KMeans or Kind.FarRows && draw < 2
                    ? Spread(pass, metric, data.Features, cell.Clusters, random)
                    : random.Subset(cell.Clusters, pass.Rows.Count);
            for (var g = 0; g < data.Classes; g++)
            {
                var members = Enumerable
                    .Range(0, pass.Rows.Count)
                    .Where(i => pass.Rows.Known![i].Cluster == g)
                    .ToArray();
                rows[g] = members[random.Next(members.Length)];
            }

            if (Estimate.Around(pass.Rows, rows, metric, data.Features) is { } centres && Settles(centres))
            {
                return;
            }
        }
    }

    /// <summary>How far every row lies from each of a few, as [chosen][row].</summary>
    public static double[][] DistancesFrom(int[] chosen, RowPass pass, double[] metric, FeatureBlock features)
    {
        var distances = pass.Distances(Estimate.Around(pass.Rows, chosen, metric, features)!);

        // By its features even the chosen row is some way from its own centre.
        double[] FromRow(double[] found, int k) =>
            Array.ConvertAll(found, distance => Math.Max(0, distance - found[chosen[k]]));
        return features.Features == 0 ? distances : [.. distances.Select(FromRow)];
    }

    /// <summary>The sum of the rows' squared distances from their nearest centres.</summary>
    public static double Looseness(Parameters centres, RowPass pass)
    {
        var distances = pass.Distances(centres);
        return Enumerable.Range(0, pass.Rows.Count).Sum(i => distances.Min(cluster => cluster[i]));
    }

    /// <summary>The tightest of several runs of k-means from random rows, in the data's own units.</summary>
    private static void KMeans(RowPass pass, RandomStream random, Moments moments)
    {
        var means = new Moments(moments.Clusters, moments.Columns, diagonal: true);
        var metric = Enumerable.Repeat(1.0, moments.Columns).ToArray();
        var runs = Enumerable
            .Range(0, 2 * Draws)
            .Select(_ => Estimate.Around(pass.Rows, random.Subset(moments.Clusters, pass.Rows.Count), metric)!)
            .ToList();
        runs.ForEach(centres => Settle(centres, pass, means, features: null, StepsToSettle));
        pass.Run(runs.MinBy(centres => Looseness(centres, pass))!, new HardPosterior(null), moments);
    }

    /// <summary>k-means++ seeding, which favours far rows and so finds small, distant clusters.</summary>
    private static int[] Spread(RowPass pass, double[] metric, FeatureBlock features, int clusters, RandomStream random)
    {
        var rows = new int[clusters];
        var nearest = new double[pass.Rows.Count];
        Array.Fill(nearest, double.MaxValue);
        rows[0] = random.Next(nearest.Length);
        for (var g = 1; g < clusters; g++)
        {
            var distances = DistancesFrom([rows[g - 1]], pass, metric, features)[0];
            for (var i = 0; i < nearest.Length; i++)
            {
                nearest[i] = Math.Min(nearest[i], distances[i]);
            }

            rows[g] = random.Choose(nearest);
        }

        return rows;
    }

    /// <summary>Lloyd's steps.</summary>
    public static void Settle(Parameters centres, RowPass pass, Moments means, FeatureBlock? features, int steps)
    {
        for (var step = 0; step < steps; step++)
        {
            pass.Run(centres, new HardPosterior(null), means);
            Recentre(centres, means);
            features?.Update(means, pass.Rows.Count, centres);
            centres.Factorise();
        }
    }

    private static void Recentre(Parameters centres, Moments moments)
    {
        for (var g = 0; g < centres.Clusters; g++)
        {
            for (var j = 0; j < centres.Columns && moments.Stack[g, Moments.Share] > 0; j++)
            {
                centres.Normal.Means[g, j] = moments.Stack[g, Moments.Head + j];
            }
        }
    }
}
