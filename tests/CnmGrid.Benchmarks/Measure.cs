using CnmGrid.Reports.Documents;

namespace CnmGrid.Benchmarks;

internal static class Measure
{
    private static readonly Dictionary<string, string> OneCore = new()
    {
        ["OPENBLAS_NUM_THREADS"] = "1",
        ["OMP_NUM_THREADS"] = "1",
    };

    /// <summary>Runs a script of the peers folder on one core, and returns the number that it prints.</summary>
    public static async Task<double> PeerAsync(string script, params object[] arguments)
    {
        // Debian's Python, which is the one that has Debian's scikit-learn.
        var program = script.EndsWith(".R", StringComparison.Ordinal) ? "Rscript" : "/usr/bin/python3";
        var path = Path.Combine(Shell.Root, "tests/CnmGrid.Benchmarks/peers", script);
        return double.Parse(
            (await new Child(program, [path, .. arguments], environment: OneCore).SucceededAsync()).Output
        );
    }

    public static async Task<double> SecondsAsync(Func<Task> work)
    {
        var clock = Stopwatch.StartNew();
        await work();
        return clock.Elapsed.TotalSeconds;
    }

    /// <summary>
    /// Times each piece of work in turn, several times over, so that the machine's moods fall on all alike. Returns the
    /// medians.
    /// </summary>
    public static async Task<double[]> SideBySideAsync(int rounds, params Func<Task>[] works)
    {
        var times = Array.ConvertAll(works, _ => new List<double>());
        for (var round = 0; round < rounds * works.Length; round++)
        {
            times[round % works.Length].Add(await SecondsAsync(works[round % works.Length]));
        }

        return Array.ConvertAll(times, list => Quantile(list, 0.5));
    }

    /// <summary>The least of many timings, in seconds.</summary>
    public static double Fastest(Func<double> time, double seconds = 1)
    {
        var least = time();
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed.TotalSeconds < seconds)
        {
            least = Math.Min(least, time());
        }

        return least;
    }

    public static double Quantile(IEnumerable<double> values, double share) =>
        values.Order().ToList() is var sorted ? sorted[(int)(share * sorted.Count)] : 0;

    /// <summary>Runs cnmgrid fit into a new folder, so that nothing is reused, and returns its result.</summary>
    public static async Task<ResultDocument> FitAsync(string file, params object[] options)
    {
        using var folder = new Folder();
        await new Child(Shell.Program, ["fit", file, "--out", folder.Path, .. options]).SucceededAsync(3600);
        return ResultDocument.Load(folder.Path);
    }
}
