using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Benchmarks;

/// <summary>Whether analyze is right, on tables whose answers are known.</summary>
internal static class Answers
{
    private const string TablesVariable = "CNMGRID_TABLES";

    /// <summary>Each kind of simulated shape, on other seeds than those that the rules were chosen on.</summary>
    public static async Task ShapesAsync()
    {
        long[] seeds = [101, 102, 103];
        using var folder = new Folder();
        var means = new List<(bool HasClusters, double Score, double Peer)>();
        foreach (var (kind, draw) in Shapes.Kinds)
        {
            var (mean, peer) = (0.0, 0.0);
            foreach (var table in seeds.Select(draw))
            {
                mean += Simulated.AdjustedRand(table.Truth, await ClustersAsync(table, table.Rows)) / seeds.Length;
                peer += table.Truth.Max() > 0 ? await MclustAsync(table, folder) / seeds.Length : double.NaN;
            }

            means.Add((draw(1).Truth.Max() > 0, mean, peer));
            Console.WriteLine($"{kind}: {mean:F2}; mclust {peer:F2}");
        }

        foreach (var kinds in means.GroupBy(kind => kind.HasClusters))
        {
            Console.WriteLine(
                $"Mean of {kinds.Count()} kinds {(kinds.Key ? "with" : "without")} clusters: {kinds.Average(kind => kind.Score):F2}; "
                    + $"mclust {kinds.Average(kind => kind.Peer):F2}"
            );
        }
    }

    /// <summary>Simulated classes that overlap, and whether their answer hangs on the seed or on a few rows.</summary>
    public static async Task ClassesAsync()
    {
        using var folder = new Folder();
        var scores = new List<(double Right, double Peer, double Reseeded, double Fewer)>();
        foreach (var table in Enumerable.Range(1001, 200).Select(seed => Classes.Draw(seed)))
        {
            var clusters = await ClustersAsync(table, table.Rows);
            var reseeded = await ClustersAsync(table, table.Rows, seed: 2);
            var fewer = await ClustersAsync(table, table.Rows.Where((_, i) => i % 50 > 0));
            scores.Add(
                (
                    Simulated.AdjustedRand(table.Truth, clusters),
                    await MclustAsync(table, folder),
                    Likeness.AdjustedRand(clusters, reseeded),
                    Likeness.AdjustedRand(clusters, fewer)
                )
            );
        }

        Console.WriteLine(
            $"Mean of {scores.Count} tables: {scores.Average(score => score.Right):F2}; "
                + $"mclust {scores.Average(score => score.Peer):F2}. "
                + $"Another seed agrees at {scores.Average(score => score.Reseeded):F2}, "
                + $"and 2% fewer rows at {scores.Average(score => score.Fewer):F2}"
        );
    }

    /// <summary>Each kind of simulated anomaly, on other seeds than those that the rules were chosen on.</summary>
    public static async Task AnomaliesAsync()
    {
        using var folder = new Folder();
        var scores = new List<(string Kind, double Ours, double Peer)>();
        foreach (var (place, (kind, draw)) in Anomalies.Kinds.Index())
        {
            foreach (var table in Enumerable.Range(1000 * (place + 1), 15).Select(seed => draw(seed)))
            {
                var result = await MixtureSearch.RunAsync(table.Data, SearchOptions.Analyze);
                var ours = table.Rows.Select(row => $"{result.Clustering!.Predict(row).OutlierScore}\n");
                var answer = folder.Write("rows.csv", string.Concat(ours.Prepend("outlier_score\n")));
                var file = WithTruth(table, folder);
                scores.Add(
                    (
                        kind,
                        await Measure.PeerAsync("anomalies.py", file, answer),
                        await Measure.PeerAsync("anomalies.py", file)
                    )
                );
            }
        }

        foreach (var kind in scores.GroupBy(score => score.Kind).Concat(scores.GroupBy(_ => "Mean")))
        {
            Console.WriteLine(
                $"{kind.Key}: {kind.Average(score => score.Ours):F3}; "
                    + $"isolation forest {kind.Average(score => score.Peer):F3}"
            );
        }
    }

    /// <summary>The cluster of each of a table's rows, by an analysis of some of them.</summary>
    private static async Task<int[]> ClustersAsync(Simulated table, IEnumerable<double[]> fitted, long seed = 1)
    {
        var result = await MixtureSearch.RunAsync(DataSet.FromRows(fitted), SearchOptions.Analyze with { Seed = seed });
        return Array.ConvertAll(table.Rows, row => result.Clustering!.Predict(row).Cluster);
    }

    private static Task<double> MclustAsync(Simulated table, Folder folder) =>
        Measure.PeerAsync("classes.R", WithTruth(table, folder));

    /// <summary>Writes a table as the peers read it, and gives its path.</summary>
    private static string WithTruth(Simulated table, Folder folder)
    {
        var lines = table.Rows.Zip(table.Truth, (row, g) => $"{(g < 0 ? Anomaly : g)},{string.Join(',', row)}");
        var header = string.Join(',', table.Rows[0].Select((_, j) => $"m{j}").Prepend("truth"));
        return folder.Write("table.csv", string.Join('\n', lines.Prepend(header)) + "\n");
    }

    /// <summary>The class of the rows that are anomalies.</summary>
    private const string Anomaly = "outlier";

    public static IEnumerable<string> Tables() =>
        Environment.GetEnvironmentVariable(TablesVariable) is { } folder
            ? Directory.GetFiles(folder, "*.csv").Order()
            : throw new InvalidOperationException(
                $"Set {TablesVariable} to a folder of CSV files whose first column is truth."
            );

    /// <summary>
    /// Scores each CSV file of a folder by its first column, truth, beside mclust and an isolation forest.
    /// </summary>
    public static async Task LabelledAsync()
    {
        var scores = new List<(string Measure, double Ours, double Peer)>();
        foreach (var file in Tables())
        {
            using var folder = new Folder();
            await new Child(
                Shell.Program,
                ["analyze", file, "--exclude", "truth", "--out", folder.Path]
            ).SucceededAsync(3600);
            var rows = folder["rows.csv"];
            var classes = File.ReadLines(file).Skip(1).Select(line => line.Split(',')[0]).ToHashSet();
            var hasAnomalies = classes.Remove(Anomaly);
            var (measure, script) =
                hasAnomalies && classes.Count == 1
                    ? ("AUC, isolation forest", "anomalies.py")
                    : ("adjusted Rand index, mclust", "classes.R");
            scores.Add((measure, await Measure.PeerAsync(script, file, rows), await Measure.PeerAsync(script, file)));
            Console.WriteLine(
                $"{Path.GetFileNameWithoutExtension(file)}: {scores[^1].Ours:F3}; {measure} {scores[^1].Peer:F3}"
            );
        }

        foreach (var kind in scores.Where(score => !double.IsNaN(score.Peer)).GroupBy(score => score.Measure))
        {
            Console.WriteLine(
                $"Mean of the {kind.Count()} that the peer answers: {kind.Average(score => score.Ours):F3}; "
                    + $"{kind.Key} {kind.Average(score => score.Peer):F3}"
            );
        }
    }

    /// <summary>
    /// How many clean tables get a flag, at the usual rate and at one that is high enough to measure.
    /// </summary>
    public static async Task FlagsAsync()
    {
        const double HighRate = 0.2;
        (int Rows, int Tables)[] sizes = [(50, 200), (300, 50), (3_000, 10), (100_000, 3)];
        var options = SearchOptions.Analyze;
        foreach (var (rows, tables) in sizes)
        {
            foreach (var columns in (int[])[1, 5, 30])
            {
                var atUsual = 0;
                var atHigh = 0;
                for (var seed = 0; seed < tables; seed++)
                {
                    var table = Simulated.Clean(rows, columns, seed);
                    var result = await MixtureSearch.RunAsync(table.Data, options);
                    var model = result.Clusters.OutlierModel!;
                    var lax = new Clustering(
                        result.Mixture,
                        result.Clusters with
                        {
                            OutlierModel = model with { Test = new(HighRate / rows, model.Test!.Thresholds) },
                        }
                    );
                    atUsual += result.Clusters.Clusters.Any(cluster => cluster.Outliers > 0) ? 1 : 0;
                    atHigh += lax.Predictions(table.Data, CancellationToken.None).Any(row => row.IsOutlier) ? 1 : 0;
                }

                Console.WriteLine(
                    $"{rows:N0} × {columns}: of {tables} tables, {atUsual} flagged at {options.OutlierRate}, and "
                        + $"{atHigh} at {HighRate}"
                );
            }
        }
    }
}
