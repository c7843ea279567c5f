using CnmGrid.Mixtures.Numerics;
using CnmGrid.Reports.Jobs;
using CnmGrid.Reports.Requests;
using CnmGrid.Tables.Streams;

namespace CnmGrid.Harness;

internal static class Samples
{
    /// <summary>One of the bundled data sets, as the command reads it.</summary>
    public static DataSet Load(string name)
    {
        using var file = InputFile.At(Shell.Data(name), default);
        using var input = TableInput.Read(file, new SearchRequest(), admit: null, default).Table;
        return input.Data;
    }

    /// <summary>
    /// Overlapping clusters of equal weight, each with its own full covariance, 90% good rows and an inflation of 10.
    /// </summary>
    public static Mixture Overlapping(int p, int clusters, long seed = 1)
    {
        var random = new RandomStream(seed);
        var columns = Enumerable.Range(0, p).ToArray();
        return new Mixture([
            .. Enumerable
                .Range(0, clusters)
                .Select(_ =>
                {
                    var factor = Array.ConvertAll(columns, j => Array.ConvertAll(columns, k =>
                        {
                            if (k < j)
                            {
                                return random.NextNormal() * 0.6 / Math.Sqrt(p);
                            }

                            return k == j ? 0.5 + (0.7 * random.NextDouble()) : 0;
                        }));
                    var covariance = Array.ConvertAll(factor, a =>
                        Array.ConvertAll(factor, b => a.Zip(b, (x, y) => x * y).Sum())
                    );
                    return new Component(
                        1.0 / clusters,
                        Array.ConvertAll(columns, _ => random.NextNormal() * 5 / Math.Sqrt(p)),
                        covariance,
                        0.9,
                        10
                    );
                }),
        ]);
    }

    public static DataSet Draw(Mixture mixture, int rows, long seed = 1) =>
        DataSet.FromRows(mixture.Sample(rows, seed).Select(row => row.Values));

    public static string Write(Mixture mixture, int rows, string path)
    {
        var header = string.Join(',', Enumerable.Range(1, mixture.Columns).Select(j => $"x{j}"));
        File.WriteAllLines(
            path,
            mixture
                .Sample(rows)
                .Select(row => string.Join(',', row.Values.Select(value => $"{value:F6}")))
                .Prepend(header)
        );
        return path;
    }
}
