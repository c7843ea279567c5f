using System.Collections.Concurrent;
using CnmGrid.Storage;

namespace CnmGrid.Benchmarks;

/// <summary>Two silos of one thread each, shared between tenants.</summary>
internal static class Tenants
{
    public static async Task FairnessAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var folder = new Folder();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silo = (await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync()))[0];
        Api small = silo.As(await cluster.AddTenantAsync("small"));
        Api big = silo.As(await cluster.AddTenantAsync("big"));
        var wine = await small.UploadAsync(Shell.Data("wine"));
        var gvhd = await big.UploadAsync(Shell.Data("gvhd-positive"));
        async Task<double> WineAsync() =>
            (
                await Measure.SideBySideAsync(3, async () =>
                    await small.EndOfAsync(await small.SubmitAsync(new { datasetId = wine, fresh = true }))
                )
            )[0];
        await WineAsync();
        var alone = await WineAsync();

        // From a given partition every fit is on all rows, and at this tolerance runs for minutes.
        var rows = Samples
            .Overlapping(20, 4)
            .Sample(200_000)
            .Select((row, i) => $"g{i % 12}," + string.Join(',', row.Values.Select(value => $"{value:F4}")));
        File.WriteAllLines(
            folder["long.csv"],
            rows.Prepend("start," + string.Join(',', Enumerable.Range(1, 20).Select(j => $"x{j}")))
        );
        var loads = new (string, object)[]
        {
            ("100,000 fits queued", new { datasetId = gvhd, starts = 500 }),
            (
                "fits of minutes running",
                new
                {
                    datasetId = await big.UploadAsync(folder["long.csv"]),
                    startFrom = "start",
                    plainEcm = true,
                    tolerance = 1e-12,
                    maxIterations = 100_000,
                }
            ),
        };
        foreach (var (what, search) in loads)
        {
            var id = await big.SubmitAsync(search);
            await Task.Delay(5000);
            var shared = await WineAsync();
            var state = (string)(await big.JsonAsync($"/v1/searches/{id}/cancel", "POST"))["state"]!;
            Console.WriteLine(
                $"The wine search beside {what} (then {state}): {shared:F1} s, against {alone:F1} s alone: "
                    + $"{shared / alone:F2}x"
            );
        }

        Api[] pair =
        [
            silo.As(await cluster.AddTenantAsync("double", new TenantLimits(Weight: 2))),
            silo.As(await cluster.AddTenantAsync("single")),
        ];
        await Task.WhenAll(
            pair.Select(async api =>
                await api.SubmitAsync(
                    new { datasetId = await api.UploadAsync(Shell.Data("gvhd-positive")), starts = 3000 }
                )
            )
        );
        Task<double[]> UsedAsync() =>
            Task.WhenAll(pair.Select(async api => (double)(await api.JsonAsync("/v1/usage"))["cpuSeconds"]!));
        await Task.Delay(3000);
        var before = await UsedAsync();
        await Task.Delay(15_000);
        var after = await UsedAsync();
        Console.WriteLine(
            $"Weights of 2 and 1: compute in the ratio {(after[0] - before[0]) / (after[1] - before[1]):F2}"
        );
    }

    /// <summary>
    /// 50 tenants run 20 small searches each, one after another, all at once. Each result must be the library's for its
    /// seed.
    /// </summary>
    public static async Task LoadAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync());
        var options = new SearchOptions
        {
            Structures = [Structure.EEE, Structure.VVV],
            Clusters = [2, 3, 4],
            Effort = Effort.Quick,
        };
        var expected = await Task.WhenAll(
            Enumerable
                .Range(0, 20)
                .Select(seed => MixtureSearch.RunAsync(Samples.Load("faithful"), options with { Seed = seed }))
        );
        var keys = await Enumerable
            .Range(0, 50)
            .ToAsyncEnumerable()
            .Select(async (int tenant, CancellationToken _) => await cluster.AddTenantAsync($"tenant{tenant}"))
            .ToListAsync();
        var latencies = new ConcurrentBag<double>();
        var wrong = 0;

        // Any answer but a success throws, and ends the benchmark.
        var seconds = await Measure.SecondsAsync(() =>
            Task.WhenAll(
                keys.Select(
                    async (key, tenant) =>
                    {
                        var datasetId = await silos[tenant % 2].As(key).UploadAsync(Shell.Data("faithful"));
                        for (var seed = 0; seed < expected.Length; seed++)
                        {
                            var api = silos[(tenant + seed) % 2].As(key);
                            var id = await api.SubmitAsync(
                                new
                                {
                                    datasetId,
                                    structures = new[] { "EEE", "VVV" },
                                    clusters = options.Clusters,
                                    effort = "quick",
                                    seed,
                                }
                            );
                            for (var state = "queued"; !SearchState.HasEnded(state); await Task.Delay(250))
                            {
                                latencies.Add(
                                    await Measure.SecondsAsync(async () =>
                                        state = (string)(await api.JsonAsync($"/v1/searches/{id}"))["state"]!
                                    )
                                );
                            }

                            var grid = (await api.JsonAsync($"/v1/searches/{id}/result"))["grid"]!
                                .AsArray()
                                .Select(cell => (double?)cell!["bic"]);
                            Interlocked.Add(
                                ref wrong,
                                grid.SequenceEqual(expected[seed].Grid.Select(cell => cell.Bic)) ? 0 : 1
                            );
                        }
                    }
                )
            )
        );
        Console.WriteLine(
            $"{keys.Count * expected.Length:N0} searches in {seconds:F0} s, {wrong} wrong; "
                + $"{latencies.Count:N0} status requests, "
                + $"median {1000 * Measure.Quantile(latencies, 0.5):F0} ms, p99 "
                + $"{1000 * Measure.Quantile(latencies, 0.99):F0} ms"
        );
    }
}
