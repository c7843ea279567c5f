using CnmGrid.Storage;

namespace CnmGrid.Benchmarks;

/// <summary>A quiet tenant's requests on one silo, beside each kind of noisy neighbour.</summary>
internal static class Neighbours
{
    private static readonly TimeSpan Lasting = TimeSpan.FromSeconds(12);

    public static async Task RunAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var folder = new Folder();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silo = await cluster.StartAsync(options: ["--memory", "50MB", "--database-connections", 8]);
        var quiet = silo.As(await cluster.AddTenantAsync("quiet"));
        var loud = silo.As(await cluster.AddTenantAsync("loud", new TenantLimits(MaxRequestsPerMinute: 10_000_000)));
        var full = silo.As(await cluster.AddTenantAsync("full", new TenantLimits(MaxStoredBytes: 30_000_000)));
        var small = Samples.Write(Samples.Overlapping(10, 2), 12_000, folder["small.csv"]);
        var large = await loud.UploadAsync(Samples.Write(Samples.Overlapping(10, 2), 100_000, folder["large.csv"]));
        var block = new byte[20_000_000];
        new Random(1).NextBytes(block);
        await full.BytesAsync("/v1/datasets", "POST", block);
        var huge = new byte[1 << 30];
        new Random(1).NextBytes(huge);
        var doomed = (string)(await loud.JsonAsync("/v1/datasets", "POST", huge))["id"]!;

        async Task BesideAsync(string neighbour, int callers, Func<CancellationToken, Task> call)
        {
            using var stop = new CancellationTokenSource();
            var noise = Task.WhenAll(
                Enumerable
                    .Range(0, callers)
                    .Select(async _ =>
                    {
                        while (!stop.IsCancellationRequested)
                        {
                            await call(stop.Token)
                                .ConfigureAwait(
                                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding
                                );
                        }
                    })
            );
            Console.WriteLine($"{neighbour}: {await MeasureAsync(quiet, small)}");
            await stop.CancelAsync();
            await noise;
        }

        await MeasureAsync(quiet, small);
        await BesideAsync("Alone", 0, _ => Task.CompletedTask);
        var search = await loud.SubmitAsync(new { datasetId = large, starts = 1000 });
        await BesideAsync("A search that fills the memory", 0, _ => Task.CompletedTask);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            DefaultRequestHeaders = { Authorization = new("Bearer", loud.Key) },
        };
        await BesideAsync("250 event streams", 250, stop =>
            http.GetStringAsync($"{loud.Url}/v1/searches/{search}/events", stop)
        );
        await loud.BytesAsync($"/v1/searches/{search}/cancel", "POST");
        var deleting = Task.Delay(1000)
            .ContinueWith(_ => loud.BytesAsync($"/v1/datasets/{doomed}", "DELETE"), TaskScheduler.Default)
            .Unwrap();
        await BesideAsync("A delete of 1 GB and 20 pollers", 20, _ => loud.BytesAsync("/v1/searches"));
        await deleting;
        await BesideAsync("18 uploads of 20 MB at a time", 18, _ => loud.BytesAsync("/v1/datasets", "POST", block));
        await BesideAsync("4 uploads over quota at a time", 4, _ => full.BytesAsync("/v1/datasets", "POST", block));
    }

    /// <summary>
    /// Uploads, searches and polls, over and over. Any answer but a success throws, and ends the benchmark.
    /// </summary>
    private static async Task<string> MeasureAsync(Api api, string path)
    {
        var times = new List<double>();
        async Task<T> TimedAsync<T>(Func<Task<T>> call)
        {
            var clock = Stopwatch.StartNew();
            var answer = await call();
            times.Add(1000 * clock.Elapsed.TotalSeconds);
            return answer;
        }

        var searches = 0;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Lasting; searches++)
        {
            var datasetId = await TimedAsync(() => api.UploadAsync(path));
            var id = await TimedAsync(() =>
                api.SubmitAsync(
                    new
                    {
                        datasetId,
                        structures = new[] { "VVV" },
                        clusters = new[] { 1, 2, 3 },
                        fresh = true,
                    }
                )
            );
            while (
                !SearchState.HasEnded((string)(await TimedAsync(() => api.JsonAsync($"/v1/searches/{id}")))["state"]!)
            )
            {
                await Task.Delay(20);
            }

            await TimedAsync(() => api.BytesAsync($"/v1/searches/{id}/result"));
        }

        return $"{searches} searches and {times.Count} requests with no error; "
            + $"p99 {Measure.Quantile(times, 0.99):F0} ms, longest {times.Max():F0} ms";
    }
}
