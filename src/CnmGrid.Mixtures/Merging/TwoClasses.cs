using MathNet.Numerics.Statistics;

namespace CnmGrid.Mixtures.Merging;

/// <summary>Finds the two plainest parts of a table that has no valley. Real classes often overlap.</summary>
internal sealed class TwoClasses(Memberships members, List<Border> borders)
{
    /// <summary>Overlapping classes lose less than this share of their rows to each other.</summary>
    private const double MostLost = 0.25;

    private IReadOnlyList<Component> Components => members.Mixture.Components;

    /// <summary>
    /// Each component's class. Null if the two lie on top of each other, or are a sliver, one category's levels or
    /// slices of one trait.
    /// </summary>
    public int[]? Find()
    {
        if (Halves() is not [var first, var second])
        {
            return null;
        }

        var confusion = members.Confusion();
        bool IsClass(List<int> own, List<int> other) =>
            Weight(own) >= ClusterSize.AmpleShare
            && Sum(confusion, own, other) < MostLost * own.Sum(g => confusion[g].Sum());
        var across = borders.FindAll(border => first.Contains(border.A) != first.Contains(border.B));

        // What they differ in is asked of their cores, since the tiles where they meet differ in little.
        // Of two heavy pairs the nearer is taken. The other differs also in what parts a half within itself.
        var ofCores = across.MaxBy(border =>
            Components[border.A].Weight * Components[border.B].Weight / border.Distance
        )!;
        var nearest = across.MinBy(border => border.Separation)!;
        int[] classes = [.. Components.Select((_, g) => first.Contains(g) ? 0 : 1)];
        return
            IsClass(first, second)
            && IsClass(second, first)
            && !nearest.IsInLine
            && ofCores.Basis != Basis.OneCategory
            && DifferInTwoColumns(classes, ofCores)
            ? classes
            : null;
    }

    private static double Sum(double[][] table, List<int> a, List<int> b) => a.Sum(g => b.Sum(h => table[g][h]));

    private double Weight(List<int> group) => group.Sum(g => Components[g].Weight);

    /// <summary>Joins the groups that share most of their rows, until two are left.</summary>
    private List<List<int>> Halves()
    {
        var shared = members.Shared();
        var groups = Enumerable.Range(0, Components.Count).Select(g => new List<int> { g }).ToList();
        while (groups.Count > 2)
        {
            var (into, taken) = groups
                .SelectMany((a, k) => groups.Skip(k + 1).Select(b => (A: a, B: b)))
                .MaxBy(pair => Sum(shared, pair.A, pair.B) * ((1 / Weight(pair.A)) + (1 / Weight(pair.B))));
            into.AddRange(taken);
            groups.Remove(taken);
        }

        return groups;
    }

    /// <summary>
    /// Any column that is not quite normal can be cut in two. With no valley, the sign of classes is that another
    /// column goes along.
    /// </summary>
    /// <param name="cores">Their contrast gives a place to each level and angle.</param>
    private bool DifferInTwoColumns(int[] classes, Border cores)
    {
        var (labels, points, laws) = (members.Labels(classes), members.Points(), members.Mixture.Laws);
        var contrasts = laws[cores.A].Laws.Zip(laws[cores.B].Laws, (a, b) => a.ContrastWith(b)?.PlaceOf ?? (_ => 0));
        var places = Enumerable.Repeat<Func<double, double>>(value => value, members.Mixture.Columns).Concat(contrasts);
        bool Differs(Func<double, double> placeOf, int column)
        {
            int[] rows = [.. Enumerable.Range(0, points.Length).Where(i => !double.IsNaN(points[i][column]))];
            var correlation = Correlation.Pearson(
                rows.Select(i => placeOf(points[i][column])),
                rows.Select(i => (double)labels[i])
            );
            var evidence = Math.Abs(correlation) * Math.Sqrt(Math.Min(rows.Length, RowSamples.LumpyRows));
            return evidence >= PeakTree.FaintEvidence;
        }

        return places.Where(Differs).Skip(1).Any();
    }
}
