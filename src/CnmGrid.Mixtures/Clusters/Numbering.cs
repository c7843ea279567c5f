namespace CnmGrid.Mixtures.Clusters;

/// <summary>Gives clusters the numbers that they had in an earlier answer.</summary>
internal static class Numbering
{
    /// <summary>
    /// For each number, the cluster that gets it. Numbers have no holes, so a cluster whose old one is too high takes a
    /// free one.
    /// </summary>
    /// <param name="columns">The mixture's. One that the points lack is a gap in them.</param>
    public static int[] Order(
        this Landmarks landmarks,
        Mixture mixture,
        IReadOnlyList<ColumnType> columns,
        ClusterSet set
    )
    {
        IReadOnlyList<int>[] members = [.. set.Clusters.Select(cluster => cluster.Components)];
        var all = Enumerable.Range(0, members.Length);
        var points = landmarks.RowsOf(columns).Take(members.Length).ToList();
        var shared = points.Min(point => GappyRow.CountValues(point));
        var canPlace = shared == columns.Count || (shared > 0 && mixture.TakesGaps);
        if (!canPlace || mixture.Components[0].Label is not null)
        {
            return [.. all];
        }

        // Where a cluster has vanished, its landmark is as surely in a neighbour as the neighbour's own. But it is
        // farther off.
        double[] Claims(double[] point)
        {
            var fits = new ComponentFit[mixture.Components.Count];
            mixture.Assign(point, Known.Nothing, fits);
            var probabilities = ComponentFit.Probabilities(fits);
            return Array.ConvertAll(members, components =>
                components.Sum(g => probabilities[g] / (1 + fits[g].SquaredDistance))
            );
        }

        var numbers = Pairing.Best([.. points.Select(Claims)]);
        var unmatched = new Queue<int>(all.Where(cluster => numbers[cluster] < 0));
        return
        [
            .. all.Select(number =>
                Array.IndexOf(numbers, number) is >= 0 and var cluster ? cluster : unmatched.Dequeue()
            ),
        ];
    }
}
