namespace CnmGrid.Benchmarks;

internal static class Clusters
{
    /// <summary>The local command, one silo and two, each with one thread, on the same search.</summary>
    public static async Task SilosAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var folder = new Folder();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var file = Samples.Write(Samples.Overlapping(16, 5), 30_000, folder["rows.csv"]);
        var environment = new Dictionary<string, string> { ["CNMGRID_API_KEY"] = await cluster.AddTenantAsync("bench") };
        var local = await Measure.SecondsAsync(() => Measure.FitAsync(file, "--threads", 1));
        var url = (await cluster.StartAsync()).Url;
        Task<double> RemoteAsync(params object[] options) => Measure.SecondsAsync(() =>
            new Child(Shell.Program, ["fit", file, "--server", url, "--fresh", "--out", folder["out"], .. options], environment: environment).SucceededAsync());
        var one = await RemoteAsync();

        // The second silo gets a short search first, as the first has had, so that neither is timed while it compiles.
        await cluster.StartAsync();
        await RemoteAsync("--clusters", "1-3");
        var two = await RemoteAsync();
        Console.WriteLine($"Local {local:F1} s; one silo {one:F1} s ({(one / local) - 1:+0%;-0%}); two silos {two:F1} s ({one / two:F2}x)");
    }

    public static async Task ManyFitsAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silo = await cluster.StartAsync(threads: 2);
        var api = silo.As(await cluster.AddTenantAsync("bench"));
        var datasetId = await api.UploadAsync(Shell.Data("iris"));
        foreach (var (starts, shown) in new[] { (50, false), (50, true), (1150, true) })
        {
            var fits = 0;
            var seconds = await Measure.SecondsAsync(async () =>
                fits = (int)(await api.EndOfAsync(await api.SubmitAsync(new { datasetId, clusters = new[] { 2, 3, 4 }, starts, fresh = true })))["fitsDone"]!);
            Console.Write(shown ? $"{fits:N0} fits: {1e6 * seconds / fits:F0} µs each; the silo has peaked at {silo.Process.PeakMemory / 1e6:F0} MB\n" : "");
        }
    }

    /// <summary>Fits are replaced by waits, so that two cores can stand in for thousands.</summary>
    public static async Task SlotsAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        foreach (var (slots, wait) in new[] { (1000, 1000), (1000, 250), (1000, 100), (4000, 1000) })
        {
            using var cluster = new Cluster(await postgres.NewDatabaseAsync()) { Environment = { ["RIG"] = $"wait:{wait}" } };
            var silos = await Task.WhenAll(cluster.StartAsync(slots / 2), cluster.StartAsync(slots / 2));
            var api = silos[0].As(await cluster.AddTenantAsync("bench"));
            await api.SubmitAsync(new { datasetId = await api.UploadAsync(Shell.Data("iris")), starts = 3900 });
            async Task<double> BusyAsync() => (double)(await api.JsonAsync("/v1/usage"))["cpuSeconds"]!;
            await Task.Delay(8000);
            var (before, clock) = (await BusyAsync(), Stopwatch.StartNew());
            await Task.Delay(16_000);
            Console.WriteLine($"{slots:N0} slots, fits of {wait} ms: {(await BusyAsync() - before) / clock.Elapsed.TotalSeconds / slots:P0} busy");
        }
    }
}
