using CnmGrid.Reports.Documents;

namespace CnmGrid.Benchmarks;

/// <summary>Whole processes of the command.</summary>
internal static class Searches
{
    public static async Task PeersAsync()
    {
        foreach (var name in new[] { "wine", "gvhd-positive" })
        {
            var ours = 0.0;
            var theirs = 0.0;
            var times = await Measure.SideBySideAsync(
                5,
                async () => ours = (await Measure.FitAsync(Shell.Data(name))).Best.Bic,
                async () => theirs = await Measure.PeerAsync("search.R", Shell.Data(name))
            );
            Console.WriteLine(
                $"{name}: {times[0]:F2} s and BIC {ours:F1}, against Mclust's {times[1]:F2} s and {theirs:F1}: "
                    + $"{times[1] / times[0]:F2}x"
            );
        }
    }

    /// <summary>The searches of <see cref="PeersAsync"/>, and their analyses, beside the latest release's.</summary>
    public static async Task ReleaseAsync()
    {
        var released = Release.Of(2).Program;
        foreach (
            var (command, name) in new[]
            {
                ("fit", "wine"),
                ("fit", "gvhd-positive"),
                ("analyze", "wine"),
                ("analyze", "gvhd-positive"),
            }
        )
        {
            async Task RunAsync(string program)
            {
                using var folder = new Folder();
                await Shell.RunAsync(program, command, Shell.Data(name), "--out", folder.Path);
            }

            var times = await Measure.SideBySideAsync(9, () => RunAsync(Shell.Program), () => RunAsync(released));
            Console.WriteLine(
                $"{command} {name}: {times[0]:F2} s, against the release's {times[1]:F2} s: {times[0] / times[1]:P1}"
            );
        }
    }

    public static async Task ThreadsAsync()
    {
        using var folder = new Folder();
        var file = Samples.Write(Samples.Overlapping(10, 5), 50_000, folder["rows.csv"]);
        var tall = Samples.Write(Samples.Overlapping(10, 5), 100_000, folder["tall.csv"]);
        await CompareAsync("The default grid on 50,000 x 10", file);
        await CompareAsync(
            "One cell, held to 1e-9, on 100,000 x 10",
            tall,
            "--families",
            "contaminated",
            "--structures",
            "VVV",
            "--clusters",
            9,
            "--plain-ecm",
            "--tolerance",
            1e-9
        );

        static async Task CompareAsync(string what, string file, params object[] options)
        {
            var times = await Measure.SideBySideAsync(
                3,
                () => Measure.FitAsync(file, ["--threads", 1, .. options]),
                () => Measure.FitAsync(file, ["--threads", 2, .. options])
            );
            Console.WriteLine(
                $"{what}: {times[0]:F1} s on one thread, {times[1]:F1} s on two: {times[0] / times[1]:F2}x"
            );
        }
    }

    public static async Task MillionAsync()
    {
        using var folder = new Folder();
        foreach (var rows in new[] { 100_000, 1_000_000 })
        {
            var file = Samples.Write(Samples.Overlapping(10, 5), rows, folder["rows.csv"]);
            var run = await new Child(
                "/usr/bin/time",
                ["-f", "%e %M", Shell.Program, "fit", file, "--out", folder[$"{rows}"]]
            ).SucceededAsync(3600);
            var figures = run.Errors.Trim().Split('\n')[^1].Split(' ');
            Console.WriteLine(
                $"{rows:N0} x 10: {ResultDocument.Load(folder[$"{rows}"]).Best.Cell} in {figures[0]} s and "
                    + $"{long.Parse(figures[1]) / 1000} MB; "
                    + $"report of {new FileInfo(folder[$"{rows}/report.html"]).Length / 1000} kB"
            );
        }
    }
}
