using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Harness;

/// <summary>Rows whose groups are known, because they were drawn from them.</summary>
internal sealed record Simulated(double[][] Rows, int[] Truth)
{
    public DataSet Data => DataSet.FromIncompleteRows(Rows);

    /// <summary>Draws from each group in turn.</summary>
    public static Simulated Of(int groups, int each, Func<int, RandomStream, double[]> draw, long seed = 1)
    {
        var random = new RandomStream(seed);
        int[] truth = [.. Enumerable.Range(0, groups * each).Select(i => i % groups)];
        return new Simulated(Array.ConvertAll(truth, group => draw(group, random)), truth);
    }

    /// <summary>Normal groups with a deviation of 1 in every column.</summary>
    public static Simulated Blobs(double[][] centres, int each, long seed = 1) =>
        Of(
            centres.Length,
            each,
            (group, random) => Array.ConvertAll(centres[group], centre => centre + random.NextNormal()),
            seed
        );

    /// <summary>Two clean normal groups, eight deviations apart in the first column.</summary>
    public static Simulated Clean(int rows, int columns, long seed) =>
        Blobs([new double[columns], [8, .. new double[columns - 1]]], rows / 2, seed);

    public Simulated Mapped(Func<double, int, double> map) =>
        this with
        {
            Rows = Array.ConvertAll(Rows, row => row.Select(map).ToArray()),
        };

    public Simulated Lognormal() => Mapped((value, _) => 100 * PortableMath.Exp(0.8 * value));

    /// <summary>With more rows at the end, as a group of their own.</summary>
    public Simulated And(params double[][] rows) =>
        new([.. Rows, .. rows], [.. Truth, .. rows.Select(_ => Truth.Max() + 1)]);

    /// <summary>
    /// The share of the rows whose cluster is the commonest of their group, and whose group is the commonest of their
    /// cluster.
    /// </summary>
    public double Recovered(IEnumerable<int> clusters)
    {
        var pairs = Truth.Zip(clusters).CountBy(pair => pair).ToList();
        var ofGroups = pairs.GroupBy(pair => pair.Key.First).Select(group => group.MaxBy(pair => pair.Value));
        var ofClusters = pairs.GroupBy(pair => pair.Key.Second).Select(cluster => cluster.MaxBy(pair => pair.Value));
        return (double)ofGroups.Intersect(ofClusters).Sum(pair => pair.Value) / Truth.Length;
    }

    /// <summary>Rows whose group is −1 are clutter, and are not scored.</summary>
    public static double AdjustedRand(int[] truth, IEnumerable<int> clusters)
    {
        var found = clusters.ToArray();
        var table = Enumerable.Range(0, truth.Max() + 1).Select(_ => new int[found.Max() + 1]).ToArray();
        foreach (var (group, cluster) in truth.Zip(found).Where(row => row.First >= 0))
        {
            table[group][cluster]++;
        }

        return Reports.Documents.Agreement.Of("", [], table).AdjustedRandIndex;
    }

    public string Write(string path)
    {
        var header = string.Join(',', Rows[0].Select((_, j) => $"m{j}"));
        File.WriteAllLines(
            path,
            Rows.Select(row => string.Join(',', row.Select(value => double.IsNaN(value) ? "" : $"{value:G7}")))
                .Prepend(header)
        );
        return path;
    }
}
