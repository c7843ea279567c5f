namespace CnmGrid.Benchmarks;

internal static class Clusters
{
    /// <summary>
    /// The local command, a cluster of one silo and one of two, each with one thread, in turn on the same search.
    /// </summary>
    public static async Task SilosAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var folder = new Folder();
        using Cluster one = new(await postgres.NewDatabaseAsync());
        using Cluster two = new(await postgres.NewDatabaseAsync());
        var file = Samples.Write(Samples.Overlapping(11, 5), 30_000, folder["rows.csv"]);
        async Task<Func<object[], Task>> StartAsync(Cluster cluster, int silos)
        {
            var environment = new Dictionary<string, string>
            {
                ["CNMGRID_API_KEY"] = await cluster.AddTenantAsync("bench"),
            };
            var url = (await Task.WhenAll(Enumerable.Range(0, silos).Select(_ => cluster.StartAsync())))[0].Url;
            Task FitAsync(params object[] options) =>
                new Child(
                    Shell.Program,
                    ["fit", file, "--server", url, "--fresh", "--out", folder["out"], .. options],
                    environment: environment
                ).SucceededAsync();

            // A short search first, so that no silo is timed while it compiles.
            await FitAsync("--clusters", "1-3");
            return FitAsync;
        }

        var onOne = await StartAsync(one, 1);
        var onTwo = await StartAsync(two, 2);
        object[] narrow =
        [
            "--families",
            "contaminated",
            "--structures",
            "EEE,VVV",
            "--clusters",
            "4-7",
            "--effort",
            "thorough",
        ];
        foreach (var (what, options) in new[] { ("The default grid", []), ("Eight cells, thoroughly", narrow) })
        {
            var times = await Measure.SideBySideAsync(
                5,
                () => Measure.FitAsync(file, ["--threads", 1, .. options]),
                () => onOne(options),
                () => onTwo(options)
            );
            Console.WriteLine(
                $"{what}: local {times[0]:F1} s; one silo {times[1]:F1} s ({(times[1] / times[0]) - 1:+0%;-0%}); "
                    + $"two silos {times[2]:F1} s ({times[1] / times[2]:F2}x)"
            );
        }
    }

    /// <summary>A stored data set of ten million rows, scored by one one-thread silo and by two.</summary>
    public static async Task PredictionsAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var folder = new Folder();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var api = (await cluster.StartAsync()).As(await cluster.AddTenantAsync("bench"));
        var few = await api.UploadAsync(Samples.Write(Samples.Overlapping(10, 5), 10_000, folder["few.csv"]));
        var search = await api.SubmitAsync(
            new
            {
                datasetId = few,
                clusters = new[] { 5 },
                structures = new[] { "VVV" },
            }
        );
        await api.EndOfAsync(search);
        var brief = await api.UploadAsync(Samples.Write(Samples.Overlapping(10, 5), 300_000, folder["brief.csv"]));
        var dataset = await api.UploadAsync(Samples.Write(Samples.Overlapping(10, 5), 10_000_000, folder["rows.csv"]));
        async Task PredictAsync(string rows)
        {
            var id = (string)
                (await api.JsonAsync($"/v1/searches/{search}/predictions?datasetId={rows}", "POST"))["id"]!;
            string state;
            do
            {
                await Task.Delay(250);
                state = (string)(await api.JsonAsync($"/v1/predictions/{id}"))["state"]!;
            } while (state is "queued" or "running");

            _ = state == "done" ? id : throw new InvalidOperationException($"The prediction is {state}.");
        }

        // A short one first, so that no silo is timed while it compiles.
        async Task<double> TimeAsync()
        {
            await PredictAsync(brief);
            return await Measure.SecondsAsync(() => PredictAsync(dataset));
        }

        var one = await TimeAsync();
        await cluster.StartAsync();
        var two = await TimeAsync();
        Console.WriteLine($"One silo {one:F1} s; two silos {two:F1} s ({one / two:F2}x)");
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
                fits = (int)
                    (
                        await api.EndOfAsync(
                            await api.SubmitAsync(
                                new
                                {
                                    datasetId,
                                    clusters = new[] { 2, 3, 4 },
                                    starts,
                                    fresh = true,
                                }
                            )
                        )
                    )["fitsDone"]!
            );
            Console.Write(
                shown
                    ? $"{fits:N0} fits: {1e6 * seconds / fits:F0} µs each; "
                        + $"the silo has peaked at {silo.Process.PeakMemory / 1e6:F0} MB\n"
                    : ""
            );
        }
    }

    /// <summary>Fits are replaced by waits, so that two cores can stand in for thousands.</summary>
    public static async Task SlotsAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        foreach (var (slots, wait) in new[] { (1000, 1000), (1000, 250), (1000, 100), (4000, 1000) })
        {
            using var cluster = new Cluster(await postgres.NewDatabaseAsync())
            {
                Environment = { ["RIG"] = $"wait:{wait}" },
            };
            var silos = await Task.WhenAll(cluster.StartAsync(slots / 2), cluster.StartAsync(slots / 2));
            var api = silos[0].As(await cluster.AddTenantAsync("bench"));
            await api.SubmitAsync(new { datasetId = await api.UploadAsync(Shell.Data("iris")), starts = 3900 });
            async Task<double> BusyAsync() => (double)(await api.JsonAsync("/v1/usage"))["cpuSeconds"]!;
            await Task.Delay(8000);
            var before = await BusyAsync();
            var clock = Stopwatch.StartNew();
            await Task.Delay(16_000);
            Console.WriteLine(
                $"{slots:N0} slots, fits of {wait} ms: "
                    + $"{(await BusyAsync() - before) / clock.Elapsed.TotalSeconds / slots:P0} busy"
            );
        }
    }
}
