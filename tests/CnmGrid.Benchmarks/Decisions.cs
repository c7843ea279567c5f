using CnmGrid.Storage;

namespace CnmGrid.Benchmarks;

/// <summary>Searches by groups, and the scoring of single rows.</summary>
internal static class Decisions
{
    private const int Groups = 1000;
    private const int WarmRounds = 5;

    public static async Task GroupsAsync()
    {
        using var folder = new Folder();
        var groups = Enumerable
            .Range(1, Groups)
            .Select(seed =>
                Samples
                    .Overlapping(3, 1 + (seed % 3), seed)
                    .Sample(200, seed)
                    .Select(row => row.Values.Select(value => Math.Round(value, 4)).ToArray())
                    .ToArray()
            )
            .ToList();
        var lines = groups.SelectMany((rows, g) => rows.Select(row => $"s{g},{string.Join(',', row)}"));
        var file = folder.Write("stores.csv", string.Join('\n', lines.Prepend("store,a,b,c")));

        var began = Process.GetCurrentProcess().TotalProcessorTime;
        await Parallel.ForEachAsync(groups, async (rows, cancellation) =>
            await MixtureSearch.RunAsync(
                DataSet.FromRows(rows),
                SearchOptions.Analyze,
                threads: 1,
                cancellation: cancellation
            )
        );
        var library = (Process.GetCurrentProcess().TotalProcessorTime - began).TotalSeconds;

        var timed = await Shell.RunAsync(
            "/usr/bin/time",
            "-f",
            "%U %S %M %e",
            Shell.Program,
            "analyze",
            file,
            "--by",
            "store",
            "--out",
            folder["out"]
        );
        var usage = Array.ConvertAll(timed.Errors.TrimEnd().Split('\n')[^1].Split(' '), double.Parse);
        Console.WriteLine(
            $"Processor time: library {library:F0} s; command {usage[0] + usage[1]:F0} s "
                + $"({(usage[0] + usage[1]) / library:F2}x), in {usage[3]:F0} s and {usage[2] / 1024:F0} MB"
        );

        await CompareSilosAsync(file);
    }

    public static async Task ScoreAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var api = (await cluster.StartAsync(Environment.ProcessorCount)).As(
            await cluster.AddTenantAsync("bench", new TenantLimits(MaxRequestsPerMinute: 1_000_000))
        );
        var datasetId = await api.UploadAsync(Shell.Data("wine"));
        var id = await api.SubmitAsync(new { datasetId, preset = "analyze" });
        await api.EndOfAsync(id);
        List<(Api Tenant, string Id)> searches = [(api, id)];
        while (searches.Count < 4)
        {
            var tenant = new Api(api.Url, await cluster.AddTenantAsync($"other{searches.Count}"));
            searches.Add(
                (
                    tenant,
                    await tenant.SubmitAsync(
                        new { datasetId = await tenant.UploadAsync(Shell.Data("wine")), preset = "analyze" }
                    )
                )
            );
            await tenant.EndOfAsync(searches[^1].Id);
        }

        var wine = Samples.Load("wine");

        async Task<string> MeasureAsync(int requests)
        {
            var times = new List<double>();
            for (var i = 0; i < requests; i++)
            {
                var row = wine.Columns.Zip(wine.Row(i % wine.Rows)).ToDictionary();
                times.Add(
                    1000
                        * await Measure.SecondsAsync(() =>
                            api.BytesAsync($"/v1/searches/{id}/score", "POST", new { rows = (object[])[row] })
                        )
                );
            }

            return $"median {Measure.Quantile(times, 0.5):F1} ms, p99 {Measure.Quantile(times, 0.99):F1} ms, longest "
                + $"{times.Max():F0} ms";
        }

        Console.WriteLine($"Idle, from the first request: {await MeasureAsync(2000)}");
        var busy = await api.SubmitAsync(new { datasetId, starts = 3000 });
        await Shell.UntilAsync(async () => await api.FitsDoneAsync(busy) > 0, "the search to fill the cores");
        Console.WriteLine(
            $"Beside a search on every core: {await MeasureAsync(2000)}; "
                + $"it is {(await api.JsonAsync($"/v1/searches/{busy}"))["state"]}"
        );

        var lines = File.ReadAllLines(Shell.Data("wine"));
        var file = System.Text.Encoding.UTF8.GetBytes(
            string.Join('\n', Enumerable.Repeat(lines[1..], 1000).SelectMany(rows => rows).Prepend(lines[0]))
        );
        using var stop = new CancellationTokenSource();
        async Task PredictAsync(Api tenant, string search)
        {
            while (!stop.IsCancellationRequested)
            {
                await tenant.BytesAsync($"/v1/searches/{search}/predict", "POST", file);
            }
        }

        var predicting = Task.WhenAll(searches.Select(each => PredictAsync(each.Tenant, each.Id)));
        await Task.Delay(1000);
        Console.WriteLine(
            $"Beside that and four tenants' files, its own among them: {await MeasureAsync(2000)}; "
                + $"the search is {(await api.JsonAsync($"/v1/searches/{busy}"))["state"]}"
        );
        await stop.CancelAsync();
        await api.BytesAsync($"/v1/searches/{busy}/cancel", "POST");
        await predicting;
    }

    /// <summary>Times each search from its submission to its end.</summary>
    private static async Task CompareSilosAsync(string file)
    {
        await using var postgres = await Postgres.CreateAsync();
        async Task<Func<Task>> PrepareAsync(Cluster cluster, int silos)
        {
            var key = await cluster.AddTenantAsync("bench");
            var api = (await Task.WhenAll(Enumerable.Range(0, silos).Select(_ => cluster.StartAsync())))[0].As(key);
            // Each search has an upload of its own, so that neither cluster finds the table in memory.
            var uploads = new Queue<string>();
            while (uploads.Count <= WarmRounds)
            {
                uploads.Enqueue(await api.UploadAsync(file));
            }

            return async () =>
            {
                var order = new
                {
                    datasetId = uploads.Dequeue(),
                    preset = "analyze",
                    by = "store",
                    fresh = true,
                };
                await api.BytesAsync($"/v1/searches/{await api.SubmitAsync(order)}/events");
            };
        }

        using var one = new Cluster(await postgres.NewDatabaseAsync());
        using var two = new Cluster(await postgres.NewDatabaseAsync());
        Func<Task>[] searches = [await PrepareAsync(one, 1), await PrepareAsync(two, 2)];

        // A new silo recompiles its hot methods through its first minute of work, on a core that only a lone silo has
        // spare.
        foreach (var (label, rounds) in new[] { ("first search", 1), ($"median of the next {WarmRounds}", WarmRounds) })
        {
            var times = await Measure.SideBySideAsync(rounds, searches);
            Console.WriteLine(
                $"Silos of one thread, {label}: one {times[0]:F1} s; two {times[1]:F1} s ({times[0] / times[1]:F2}x)"
            );
        }
    }
}
