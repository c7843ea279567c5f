using CnmGrid.Mixtures.Blocks;

namespace CnmGrid.Mixtures.Starts;

/// <summary>Gives a parent fit one cluster more or one fewer, as a start for the neighbouring cell.</summary>
internal static class Moves
{
    /// <summary>Each candidate for an inserted cluster costs a pass of distances, so there are few.</summary>
    private const int MostCandidates = 32;
    private const int RowsPerCandidate = 16;

    /// <summary>Fewer neighbours would find crowds by chance.</summary>
    private const int LeastNeighbours = 8;

    /// <summary>Repeated rows have no distance between them, and a logarithm needs some.</summary>
    private const double LeastRadius = 1e-12;

    /// <summary>Each half of a split component leans this far towards a row of its own.</summary>
    private const double Lean = 0.4;

    /// <summary>Keeps a level that two components both lack from setting them apart.</summary>
    private const double LeastAverage = 0.05;

    /// <summary>
    /// Candidates come in turn from the unlikeliest fiftieth of the rows, from the unlikeliest eighth, and from all.
    /// </summary>
    private static readonly int[] UnlikeliestOneIn = [50, 8, 8, 1];

    /// <summary>Picks one of some rows, for one of several places.</summary>
    private delegate int Pick(int among, int place, int places);

    /// <summary>The clusters with labels stay in their places.</summary>
    public static Estimate Apply(StartSpec spec, WorkingData data, RowPass pass, RandomStream random)
    {
        var (classes, features) = (data.Classes, data.Features);
        var parent = spec.Parent!;
        var bySize = parent.Clusters.OrderBy(c => c.Share).ToArray();
        var loose = parent.Clusters[classes..].OrderBy(c => c.Share).ToArray();
        int Drawn(int among, int place, int places) => random.Next(among);
        int Stepped(int among, int place, int places) => (int)((((long)among * place / places) + spec.Number) % among);
        return spec.Start switch
        {
            StartKind.Split => Split(parent, bySize[^(1 + (spec.Number % bySize.Length))], features, random),
            StartKind.Insert => Insert(parent, pass, features, Drawn),
            StartKind.Gather => Insert(parent, pass, features, Stepped),
            StartKind.Halve => Halve(parent, spec.Number, data, pass) ?? Split(parent, bySize[^1], features, random),
            StartKind.Merge => Merge(parent, spec.Number, classes, features),
            StartKind.Toggle => parent.With([
                .. parent.Clusters.Select((c, g) => g == spec.Number ? spec.Cell.Rules.OptionalTails!.Toggle(c) : c),
            ]),
            StartKind.Drop => Without(parent, loose[spec.Number % loose.Length]),
            StartKind.Relocate when loose.Length > 0 && Without(parent, loose[random.Next(loose.Length)]) is var rest =>
                spec.Number % 2 == 0
                    ? Insert(rest, pass, features, Drawn)
                    : Split(rest, rest.Clusters[random.Next(rest.Clusters.Length)], features, random),
            _ => parent,
        };
    }

    private static Estimate Without(Estimate parent, ClusterEstimate dropped) =>
        parent.With([.. parent.Clusters.Where(c => !ReferenceEquals(c, dropped))]);

    private static IEnumerable<ClusterEstimate> Replace(Estimate parent, ClusterEstimate old, ClusterEstimate now) =>
        parent.Clusters.Select(c => ReferenceEquals(c, old) ? now : c);

    /// <summary>
    /// Moves two copies apart along a random direction, which one power step leans towards the cluster's long axis.
    /// </summary>
    private static Estimate Split(Estimate parent, ClusterEstimate cut, FeatureBlock features, RandomStream random)
    {
        var p = cut.Mean.Length;
        var normal = new double[p];
        var step = new double[p];
        for (var j = 0; j < p; j++)
        {
            normal[j] = random.NextNormal() / Math.Sqrt(cut.CovarianceAt(j, j));
        }

        var variance = 0.0;
        for (var j = 0; j < p; j++)
        {
            for (var k = cut.Diagonal ? j : 0; k < (cut.Diagonal ? j + 1 : p); k++)
            {
                step[j] += cut.CovarianceAt(j, k) * normal[k];
            }

            variance += step[j] * normal[j];
        }

        ClusterEstimate Half(double side) =>
            cut with
            {
                Share = cut.Share / 2,
                Mean = [.. cut.Mean.Select((mean, j) => mean + (side * step[j] / Math.Sqrt(variance)))],
                Terms = cut.Terms is null ? null : Leaning(cut.Terms, features, random),
            };
        return parent.With([.. Replace(parent, cut, Half(-1)), Half(1)]);
    }

    /// <summary>Cuts the cluster that is <paramref name="rank"/>-th widest. Null if its rows are all alike.</summary>
    private static Estimate? Halve(Estimate parent, int rank, WorkingData data, RowPass pass)
    {
        var owners = Likeliest(parent.ToParameters()!, pass, parent.Rules).Clusters;
        var widest = Enumerable
            .Range(0, owners.Length)
            .GroupBy(row => owners[row])
            .Select(rows => (Cluster: parent.Clusters[rows.Key], Halves: new Halves(data, pass.Rows, [.. rows])))
            .OrderByDescending(each => each.Halves.Scatter)
            .ToList();
        var (cut, halves) = widest[rank % widest.Count];
        ClusterEstimate Half(int[] rows) => At(cut with { Share = cut.Share / 2 }, rows, pass.Rows, data.Features);
        return halves.Cut() is var (low, high) ? parent.With([.. Replace(parent, cut, Half(low)), Half(high)]) : null;
    }

    /// <summary>A cluster, moved to the centre of some rows.</summary>
    public static ClusterEstimate At(ClusterEstimate cluster, int[] rows, TiledRows all, FeatureBlock features) =>
        cluster with
        {
            Mean = [.. Enumerable.Range(0, all.Columns).Select(j => rows.Average(i => all[i, j]))],
            Terms = all.Features?.Average(rows) is { } averages ? features.Between(averages, averages, 0) : null,
        };

    /// <summary>A component's terms, moved towards a row that is drawn from it.</summary>
    private static double[] Leaning(double[] terms, FeatureBlock features, RandomStream random)
    {
        var drawn = features.LawsOf(terms).ToDictionary(each => each.Column, each => each.Law.Draw(random));
        return features.Between(
            features.Expect(terms),
            features.Encode(1, (_, column) => drawn[column])!.Average([0]),
            Lean
        );
    }

    /// <summary>
    /// Adds a cluster at the candidate row whose neighbours crowd it most, beside the density that the parent gives it.
    /// </summary>
    private static Estimate Insert(Estimate parent, RowPass pass, FeatureBlock features, Pick pick)
    {
        var n = pass.Rows.Count;
        var p = pass.Rows.Columns;
        var density = Likeliest(parent.ToParameters()!, pass, parent.Rules).Peaks;
        var unlikely = Enumerable.Range(0, n).ToArray();
        Array.Sort((double[])density.Clone(), unlikely);
        var count = Math.Clamp(n / RowsPerCandidate, 2, MostCandidates);
        int Candidate(int i)
        {
            var among = Math.Max(1, n / UnlikeliestOneIn[i % UnlikeliestOneIn.Length]);
            return unlikely[pick(among, i, count)];
        }

        var rows = Enumerable.Range(0, count).Select(Candidate).ToArray();

        var pooled = parent.PooledCovariance();
        var distances = Partitions.DistancesFrom(rows, pass, pooled, features);
        var neighbours = Math.Min(n - 1, Math.Max(p + 2, LeastNeighbours));
        var radii = distances.Select(row => Math.Max(Sorting.Smallest(row, neighbours + 1), LeastRadius)).ToArray();
        var width = p + features.Columns.Length;
        var best = Enumerable.Range(0, count).MinBy(i => (0.5 * width * PortableMath.Log(radii[i])) + density[rows[i]]);

        var near = Enumerable.Range(0, n).Where(i => distances[best][i] <= radii[best]).ToArray();

        var size = Math.Min(1, radii[best] / width);
        var like = parent.Rules.Newcomer(parent.Clusters[0]);
        return parent.With([
            .. parent.Clusters,
            At(like, near, pass.Rows, features) with
            {
                Share = 2.0 * near.Length / n,
                Covariance = [.. pooled.Select(v => v * size)],
            },
        ]);
    }

    /// <summary>
    /// For each row, the largest log term of any cluster's normal rows, up to a constant, and that cluster.
    /// </summary>
    private static (double[] Peaks, int[] Clusters) Likeliest(Parameters parent, RowPass pass, FamilyRules family)
    {
        var distances = pass.Distances(parent);
        var peaks = new double[pass.Rows.Count];
        var clusters = new int[peaks.Length];
        Array.Fill(peaks, double.MinValue);
        for (var g = 0; g < parent.Clusters; g++)
        {
            var (alpha, eta) = family.AsWiderNormal(new Tail(parent.GoodShares[g], parent.TailShapes[g]));
            var height = PortableMath.Log(parent.Shares[g]) - (0.5 * parent.Normal.LogDeterminants[g]);
            var bad = PortableMath.Log(1 - alpha) - (0.5 * parent.Columns * PortableMath.Log(eta));
            for (var i = 0; i < peaks.Length; i++)
            {
                var term = height + Math.Max(-0.5 * distances[g][i], bad - (0.5 * distances[g][i] / eta));
                clusters[i] = term > peaks[i] ? g : clusters[i];
                peaks[i] = Math.Max(peaks[i], term);
            }
        }

        return (peaks, clusters);
    }

    /// <summary>
    /// Joins the pair that is <paramref name="rank"/>-th closest by Ward's cost, keeping their mean and covariance.
    /// </summary>
    private static Estimate Merge(Estimate parent, int rank, int classes, FeatureBlock features)
    {
        var clusters = parent.Clusters;
        var p = clusters[0].Mean.Length;
        var pooled = clusters[0] with { Covariance = parent.PooledCovariance() };
        var averages = clusters.ToDictionary(
            c => (object)c,
            c => features.Expect(c.Terms ?? []),
            ReferenceEqualityComparer.Instance
        );
        var pairs = clusters
            .SelectMany((a, g) => clusters.Take(g < classes ? 0 : g).Select(b => (a, b)))
            .OrderBy(pair =>
            {
                var sum = 0.0;
                for (var j = 0; j < p; j++)
                {
                    var gap = pair.a.Mean[j] - pair.b.Mean[j];
                    sum += gap * gap / pooled.CovarianceAt(j, j);
                }

                foreach (var (one, other) in averages[pair.a].Zip(averages[pair.b]))
                {
                    sum += (one - other) * (one - other) / (((Math.Abs(one) + Math.Abs(other)) / 2) + LeastAverage);
                }

                return sum * pair.a.Share * pair.b.Share / (pair.a.Share + pair.b.Share);
            })
            .ToArray();

        var (first, second) = pairs[rank % pairs.Length];
        var share = first.Share + second.Share;
        var u = first.Share / share;
        var v = second.Share / share;
        var covariance = new double[first.Covariance.Length];
        for (int j = 0, entry = 0; j < p; j++)
        {
            for (var k = first.Diagonal ? j : 0; k <= j; k++, entry++)
            {
                covariance[entry] =
                    (u * first.Covariance[entry])
                    + (v * second.Covariance[entry])
                    + (u * v * (first.Mean[j] - second.Mean[j]) * (first.Mean[k] - second.Mean[k]));
            }
        }

        var joined = (first.TailShape > second.TailShape ? first : second) with
        {
            Share = share,
            Mean = [.. first.Mean.Select((mean, j) => (u * mean) + (v * second.Mean[j]))],
            Covariance = covariance,
            Terms = first.Terms is null ? null : features.Between(averages[first], averages[second], v),
        };
        return Without(parent.With([.. Replace(parent, second, joined)]), first);
    }
}
