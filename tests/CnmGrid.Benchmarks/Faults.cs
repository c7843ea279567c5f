using CnmGrid.Files.Results;

namespace CnmGrid.Benchmarks;

internal static class Faults
{
    /// <summary>
    /// The time from each fault until the search's count of fits moves past a round that the fault broke.
    /// </summary>
    public static async Task RecoveryAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        foreach (var fault in new[] { "worker", "coordinator", "every silo", "SIGTERM" })
        {
            using var cluster = new Cluster(await postgres.NewDatabaseAsync());
            var key = await cluster.AddTenantAsync("bench");
            var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync());
            var api = silos[0].As(key);
            var id = await api.SubmitAsync(
                new { datasetId = await api.UploadAsync(Shell.Data("gvhd-positive")), effort = "thorough" }
            );
            await Shell.UntilAsync(async () => await api.FitsDoneAsync(id) > 500, "the search to begin");
            var coordinator = await api.MetricAsync("cnmgrid_searches_active") > 0 ? 0 : 1;
            var (victim, other) =
                fault == "worker"
                    ? (silos[1 - coordinator], silos[coordinator])
                    : (silos[coordinator], silos[1 - coordinator]);

            var clock = Stopwatch.StartNew();
            await victim.Process.SignalAsync(fault == "SIGTERM" ? "TERM" : "KILL");
            if (fault == "every silo")
            {
                other.Process.Kill();
                other = (await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync()))[0];
            }

            // The longest pause in the count is the fault's: it may come a little later, at the end of a round.
            api = other.As(key);
            var count = await api.FitsDoneAsync(id);
            var movedAt = TimeSpan.Zero;
            var pause = TimeSpan.Zero;
            for (
                var until = clock.Elapsed + TimeSpan.FromSeconds(16);
                clock.Elapsed < until || movedAt < until - TimeSpan.FromSeconds(2);
                await Task.Delay(100)
            )
            {
                if (await api.FitsDoneAsync(id) is var now && now > count)
                {
                    count = now;
                    pause = clock.Elapsed - movedAt > pause ? clock.Elapsed - movedAt : pause;
                    movedAt = clock.Elapsed;
                }
            }

            Console.WriteLine($"{fault}: progress paused for {pause.TotalSeconds:F1} s");
        }
    }

    /// <summary>
    /// Fifty seeded kills of random silos while searches run. Every search must give the bytes of an undisturbed local
    /// run.
    /// </summary>
    public static async Task SoakAsync()
    {
        await using var postgres = await Postgres.CreateAsync();
        using var folder = new Folder();
        using var cluster = new Cluster(await postgres.NewDatabaseAsync());
        var key = await cluster.AddTenantAsync("soak");
        var random = new Random(1);
        var kills = 0;
        await Shell.RunAsync(Shell.Program, "fit", Shell.Data("gvhd-positive"), "--out", folder.Path);
        var silos = await Task.WhenAll(cluster.StartAsync(), cluster.StartAsync(), cluster.StartAsync());
        var datasetId = await silos[0].As(key).UploadAsync(Shell.Data("gvhd-positive"));
        var searches = new List<string>();
        async Task<T> AnywhereAsync<T>(Func<Api, Task<T>> call)
        {
            var result = default(T)!;
            var turn = 0;
            await Shell.UntilAsync(
                async () => (result = await call(silos[turn++ % silos.Length].As(key))) is not null,
                "any silo to answer"
            );
            return result;
        }

        while (kills < 50)
        {
            if (
                searches.Count == 0
                || (string)(await AnywhereAsync(api => api.JsonAsync($"/v1/searches/{searches[^1]}")))["state"]!
                    is not ("queued" or "running")
            )
            {
                searches.Add(await AnywhereAsync(api => api.SubmitAsync(new { datasetId, fresh = true })));
            }

            await Task.Delay(random.Next(500, 9000));
            silos[random.Next(silos.Length)].Process.Kill();
            silos = Array.ConvertAll(silos, silo => silo.Process.HasExited ? cluster.Launch() : silo);
            kills++;
        }

        foreach (var id in searches)
        {
            await Shell.UntilAsync(
                async () =>
                    Storage.SearchState.HasEnded(
                        (string)(await AnywhereAsync(api => api.JsonAsync($"/v1/searches/{id}")))["state"]!
                    ),
                "the end",
                600
            );
            foreach (var (route, file, _) in Server.Api.SearchRoutes.Downloads)
            {
                if (
                    !(await AnywhereAsync(api => api.BytesAsync($"/v1/searches/{id}/{route}"))).SequenceEqual(
                        File.ReadAllBytes(folder[file])
                    )
                )
                {
                    throw new InvalidOperationException($"{file} of search {id} differs from the local run's.");
                }
            }
        }

        Console.WriteLine(
            $"{kills} kills; {searches.Count} searches, each with the {ResultFiles.All.Count} files of a local run"
        );
    }
}
