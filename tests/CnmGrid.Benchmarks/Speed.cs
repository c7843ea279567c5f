using CnmGrid.Reports.Documents;

namespace CnmGrid.Benchmarks;

/// <summary>Whole processes of analyze, fit and predict, beside what users have today.</summary>
internal static class Speed
{
    /// <summary>
    /// Each CSV file of the folder of <see cref="Answers"/>, and the cytometry sample, beside Mclust().
    /// </summary>
    public static async Task TablesAsync()
    {
        using var folder = new Folder();
        var ratios = new List<double[]>();
        foreach (var file in Answers.Tables())
        {
            var table = folder.Write(
                Path.GetFileName(file),
                string.Join('\n', File.ReadLines(file).Select(line => line[(line.IndexOf(',') + 1)..]))
            );
            ratios.Add(await BesideMclustAsync(table));
        }

        var finished = ratios.FindAll(pair => !pair.Any(double.IsNaN));
        double Mean(int peer) => Math.Exp(finished.Average(pair => Math.Log(pair[peer])));
        Console.WriteLine(
            $"Geometric means over the {finished.Count} that mclust finishes: {Mean(0):F2}x, and {Mean(1):F2}x"
        );
        await BesideMclustAsync(Shell.Data("gvhd-positive"));
    }

    /// <summary>Long and wide tables of contaminated clusters, beside release 2.</summary>
    public static async Task LargeAsync()
    {
        using var folder = new Folder();

        foreach (var (rows, columns, clusters) in new[] { (1_000_000, 10, 5), (2_000, 50, 3) })
        {
            var file = Samples.Write(Samples.Overlapping(columns, clusters), rows, folder[$"{rows}x{columns}.csv"]);
            var ours = await AnalyzeAsync(file);
            var released = await Measure.SecondsAsync(() => RunAsync(Release.Of(2).Program, "analyze", file));
            Console.WriteLine($"Release 2 takes {released:F1} s, of which that is {ours / released:F2}");
        }
    }

    /// <summary>The processor time of each CSV file of the folder of <see cref="Answers"/>, beside release 2 and an isolation forest.</summary>
    public static async Task WideAsync()
    {
        const int Patience = 120;
        var forest = Path.Combine(Shell.Root, "tests/CnmGrid.Benchmarks/peers/anomalies.py");
        foreach (var file in Answers.Tables())
        {
            using var folder = new Folder();
            async Task<string> TimeAsync(params object[] command)
            {
                var run = await new Child(
                    "/usr/bin/time",
                    ["-f", "%U %S", "prlimit", $"--cpu={Patience}", .. command]
                ).EndedAsync();
                var seconds = run.Errors.Trim().Split('\n')[^1].Split(' ').Sum(double.Parse);
                return $"{seconds:F1} s{(run.ExitCode == 0 ? "" : " with no answer")}";
            }

            Task<string> AnalyzeAsync(string program, string to) =>
                TimeAsync(program, "analyze", file, "--exclude", "truth", "--out", folder[to]);
            Console.WriteLine(
                $"{Path.GetFileName(file)}: {await AnalyzeAsync(Shell.Program, "ours")}; release 2 {await AnalyzeAsync(Release.Of(2).Program, "released")}; "
                    + $"isolation forest {await TimeAsync("/usr/bin/python3", forest, file)}"
            );
        }
    }

    /// <summary>How time and memory grow with the rows, under a heap of 400 MB, and with the columns.</summary>
    public static async Task GrowthAsync()
    {
        using var folder = new Folder();
        foreach (
            var (rows, columns) in new[] { (2_000, 10), (2_000, 50), (2_000, 200), (1_000_000, 10), (12_000_000, 10) }
        )
        {
            await AnalyzeAsync(
                Samples.Write(Samples.Overlapping(columns, 5), rows, folder[$"{rows}x{columns}.csv"]),
                heapBytes: 400_000_000
            );
        }
    }

    /// <summary>A million labelled rows through one trivial cell and through predict, beside pandas' reading alone.</summary>
    public static async Task ReadingAsync()
    {
        using var folder = new Folder();
        var numbers = Samples.Write(Samples.Overlapping(10, 5), 1_000_000, folder["numbers.csv"]);
        var file = folder["rows.csv"];
        File.WriteAllLines(
            file,
            File.ReadLines(numbers).Select((line, i) => $"{(i == 0 ? "label" : $"c{i % 5}")},{line}")
        );
        var few = Samples.Write(Samples.Overlapping(10, 5), 10_000, folder["few.csv"]);
        await Shell.RunAsync(
            Shell.Program,
            "fit",
            few,
            "--clusters",
            5,
            "--structures",
            "VVV",
            "--out",
            folder["model"]
        );
        var times = await Measure.SideBySideAsync(
            5,
            () => Shell.RunAsync("/usr/bin/python3", "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", file),
            () => RunAsync(Shell.Program, "fit", file, "--clusters", 1, "--structures", "EII", "--families", "normal"),
            () =>
                Shell.RunAsync(
                    "sh",
                    "-c",
                    "\"$0\" predict \"$1\" \"$2\" >/dev/null",
                    Shell.Program,
                    folder["model"],
                    file
                )
        );
        Console.WriteLine(
            $"pandas {times[0]:F2} s; fit {times[1]:F2} s, {times[1] / times[0]:F2}x; "
                + $"predict {times[2]:F2} s, {times[2] / times[0]:F2}x"
        );
    }

    /// <summary>The default fit of wine with a fifth of its cells blank, beside the whole of it.</summary>
    public static async Task GapsAsync()
    {
        using var folder = new Folder();
        var wine = Samples.Load("wine");
        var random = new Random(1);
        var whole = new Simulated([.. Enumerable.Range(0, wine.Rows).Select(wine.Row)], Truth: []);
        var gappy = whole
            .Mapped((value, _) => random.NextDouble() < 0.2 ? double.NaN : value)
            .Write(folder["gappy.csv"]);
        var times = await Measure.SideBySideAsync(
            3,
            () => Measure.FitAsync(Shell.Data("wine")),
            () => Measure.FitAsync(gappy, "--missing", "model")
        );
        Console.WriteLine($"{times[0]:F2} s complete, and {times[1]:F2} s with gaps: {times[1] / times[0]:F1}x");
    }

    /// <summary>
    /// How many times as fast analyze is as Mclust(), by default and with its inner iterations capped. NaN where that
    /// fails.
    /// </summary>
    private static async Task<double[]> BesideMclustAsync(string file)
    {
        async Task<(double Ours, double Ratio)> RaceAsync(params object[] options)
        {
            var hasFailed = false;
            var times = await Measure.SideBySideAsync(
                3,
                () => RunAsync(Shell.Program, "analyze", file),
                async () =>
                    hasFailed = hasFailed || double.IsNaN(await Measure.PeerAsync("search.R", [file, .. options]))
            );
            return (times[0], hasFailed ? double.NaN : times[1] / times[0]);
        }

        var (ours, toDefault) = await RaceAsync();
        double[] ratios = [toDefault, (await RaceAsync("capped")).Ratio];
        Console.WriteLine(
            $"{Path.GetFileName(file)}: {ours:F2} s, {ratios[0]:F2}x as fast as the default and "
                + $"{ratios[1]:F2}x as capped"
        );
        return ratios;
    }

    private static async Task<double> AnalyzeAsync(string file, long heapBytes = 0)
    {
        using var folder = new Folder();
        var run = await new Child(
            "/usr/bin/time",
            ["-f", "%e %M", Shell.Program, "analyze", file, "--out", folder.Path],
            environment: new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = $"{heapBytes:x}" }
        ).SucceededAsync(3600);
        var figures = Array.ConvertAll(run.Errors.Trim().Split('\n')[^1].Split(' '), double.Parse);
        Console.WriteLine(
            $"{Path.GetFileName(file)}: {ResultDocument.Load(folder.Path).Clusters.Count} clusters in {figures[0]} s "
                + $"and {figures[1] / 1000:F0} MB"
        );
        return figures[0];
    }

    /// <summary>Runs a search into a new folder, so that nothing is reused.</summary>
    private static async Task RunAsync(string program, params object[] arguments)
    {
        using var folder = new Folder();
        await new Child(program, [.. arguments, "--out", folder.Path]).SucceededAsync(3600);
    }
}
