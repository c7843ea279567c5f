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
}
