namespace CnmGrid.Benchmarks;

/// <summary>
/// Seeded faults among three silos and their database while searches run. Every search must give the bytes of a local
/// run.
/// </summary>
/// <remarks>Each has a network namespace of its own, so it needs root.</remarks>
internal sealed class Soak(
    Postgres postgres,
    NetworkHost databaseHost,
    Cluster cluster,
    string key,
    SiloProcess[] silos,
    Child[] receivers
)
{
    private const int Faults = 200;
    private const string ReceiverHost = "127.0.0.1:9000";
    private static readonly string[] Kinds =
    [
        "kill",
        "stop",
        "freeze",
        "freeze",
        "peers",
        "peers",
        "database",
        "database",
        "outage",
    ];
    private static readonly string[] Presets = ["fit", "analyze"];

    private readonly Random _random = new(1);

    public static async Task RunAsync()
    {
        await using var network = await Network.CreateAsync();
        var databaseHost = await network.AddHostAsync();
        await using var postgres = await Postgres.CreateAsync(databaseHost);

        using var cluster = new Cluster(await postgres.NewDatabaseAsync())
        {
            Environment = { ["CNMGRID_WEBHOOK_HOSTS"] = ReceiverHost },
        };
        NetworkHost[] hosts =
        [
            await network.AddHostAsync(),
            await network.AddHostAsync(),
            await network.AddHostAsync(),
        ];
        using Child first = Listen(hosts[0]),
            second = Listen(hosts[1]),
            third = Listen(hosts[2]);
        Child[] receivers = [first, second, third];
        var silos = await Task.WhenAll(hosts.Select(host => cluster.LaunchOn(host).ReadyAsync()));
        await new Soak(
            postgres,
            databaseHost,
            cluster,
            await cluster.AddTenantAsync("soak"),
            silos,
            receivers
        ).SoakAsync();
    }

    /// <summary>A receiver on a host's own loopback, which prints each webhook's body as a line.</summary>
    private static Child Listen(NetworkHost host) =>
        new(
            "env",
            [
                .. host.Enter,
                "node",
                "-e",
                "http.createServer(async (ask, reply) => reply.end(console.log(`${Buffer.concat(await ask.toArray())}`))).listen(9000, '127.0.0.1')",
            ]
        );

    private async Task SoakAsync()
    {
        using var folder = new Folder();
        foreach (var preset in Presets)
        {
            await Shell.RunAsync(Shell.Program, preset, Shell.Data("gvhd-positive"), "--out", folder[preset]);
        }

        var datasetId = await silos[0].As(key).UploadAsync(Shell.Data("gvhd-positive"));
        await silos[0].As(key).JsonAsync("/v1/webhooks", "POST", new { url = $"http://{ReceiverHost}/" });
        var kinds = Enumerable.Range(0, Faults).Select(_ => Kinds[_random.Next(Kinds.Length)]).ToList();
        var faulting = Task.Run(async () =>
        {
            foreach (var kind in kinds)
            {
                await FaultAsync(kind);
                await Task.Delay(_random.Next(100, 1000));
            }
        });

        var searches = 0;
        for (; !faulting.IsCompleted; searches++)
        {
            var preset = Presets[searches % Presets.Length];
            var id = await AnywhereAsync(api =>
                api.SubmitAsync(
                    new
                    {
                        datasetId,
                        preset,
                        fresh = true,
                    }
                )
            );
            await Shell.UntilAsync(
                async () =>
                    Storage.SearchState.HasEnded(
                        (string)(await AnywhereAsync(api => api.JsonAsync($"/v1/searches/{id}")))["state"]!
                    ),
                "the end",
                1200
            );
            foreach (var (route, file, _, _) in Server.Api.ResultRoutes.Of(new()))
            {
                if (
                    !(await AnywhereAsync(api => api.BytesAsync($"/v1/searches/{id}/{route}"))).SequenceEqual(
                        File.ReadAllBytes(folder[$"{preset}/{file}"])
                    )
                )
                {
                    throw new InvalidOperationException(
                        $"{file} of search {searches + 1} differs from the local run's."
                    );
                }
            }

            await PublishAsync(
                id,
                File.ReadAllBytes(Shell.Data("gvhd-positive")),
                File.ReadAllBytes(folder[$"{preset}/rows.csv"])
            );
        }

        await faulting;
        await Shell.UntilAsync(
            () =>
            {
                Supervise();
                var heard = receivers
                    .SelectMany(receiver => receiver.Output.Split('\n'))
                    .Distinct()
                    .Count(line => line.Contains("search.ended"));
                return Task.FromResult(heard >= searches);
            },
            "a webhook for each search",
            600
        );
        Console.WriteLine(
            $"{string.Join(", ", kinds.CountBy(kind => kind).Select(kind => $"{kind.Value} {kind.Key}"))}; "
                + $"{searches} searches, each with the bytes of a local run, as a live model too, and a webhook"
        );
    }

    /// <summary>Makes a search the live model, which must then score its own rows as the search did.</summary>
    private async Task PublishAsync(string searchId, byte[] table, byte[] rows)
    {
        var version = (int)
            (await AnywhereAsync(api => api.JsonAsync("/v1/models/soak/versions", "POST", new { searchId })))[
                "version"
            ]!;
        await AnywhereAsync(api => api.JsonAsync("/v1/models/soak/aliases/live", "PUT", new { version }));
        await Task.Delay(TimeSpan.FromSeconds(2));
        if (
            !(
                await AnywhereAsync(api => api.BytesAsync("/v1/models/soak/predict?alias=live", "POST", table))
            ).SequenceEqual(rows)
        )
        {
            throw new InvalidOperationException(
                $"The live model, version {version}, scores otherwise than its search."
            );
        }
    }

    /// <summary>One fault in ten lasts long enough for a vote.</summary>
    private async Task FaultAsync(string kind)
    {
        var victim = silos[_random.Next(silos.Length)];
        var lasting = TimeSpan.FromMilliseconds(_random.Next(10) == 0 ? 9000 : _random.Next(200, 1500));
        NetworkHost[] others =
            kind == "peers" ? [.. silos.Select(silo => silo.Host!).Except([victim.Host!])] : [databaseHost];
        Task SignalAsync(string name) => new Child("kill", [$"-{name}", victim.Process.Id]).EndedAsync();
        (Func<Task> Begin, Func<Task> End) fault = kind switch
        {
            "kill" => (() => SignalAsync("KILL"), () => Task.CompletedTask),
            "stop" => (() => SignalAsync("TERM"), () => Task.CompletedTask),
            "freeze" => (() => SignalAsync("STOP"), () => SignalAsync("CONT")),
            "outage" => (postgres.StopAsync, postgres.StartAsync),
            _ => (
                () => Task.WhenAll(others.Select(other => Network.CutAsync(victim.Host!, other))),
                () => Task.WhenAll(others.Select(other => Network.HealAsync(victim.Host!, other)))
            ),
        };
        if (!victim.Process.HasExited)
        {
            await fault.Begin();
            await Task.Delay(lasting);
            await fault.End();
        }

        Supervise();
    }

    private void Supervise()
    {
        lock (silos)
        {
            for (var i = 0; i < silos.Length; i++)
            {
                silos[i] = silos[i].Process.HasExited ? cluster.LaunchOn(silos[i].Host!) : silos[i];
            }
        }
    }

    private async Task<T> AnywhereAsync<T>(Func<Api, Task<T>> call)
    {
        for (var turn = 0; ; turn++, await Task.Delay(300))
        {
            Supervise();
            try
            {
                return await call(silos[turn % silos.Length].As(key));
            }
            catch (HttpRequestException failure)
                when (failure.StatusCode is null or System.Net.HttpStatusCode.ServiceUnavailable && turn < 2000)
            {
                // Another silo is asked.
            }
        }
    }
}
