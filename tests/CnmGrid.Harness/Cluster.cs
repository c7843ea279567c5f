using CnmGrid.Server.Hosting;
using CnmGrid.Storage;

namespace CnmGrid.Harness;

internal sealed record SiloProcess(Child Process, string Url, int GatewayPort, NetworkHost? Host)
{
    public Api As(string? key) => new(Url, key);

    public async Task<SiloProcess> ReadyAsync()
    {
        await Shell.UntilAsync(
            async () =>
                Process.HasExited
                    ? throw new InvalidOperationException(Process.Errors)
                    : (await As(null).SendAsync("GET", "/readyz")).IsSuccessStatusCode,
            "a silo to be ready"
        );
        return this;
    }
}

/// <summary>Silos as real processes on one database. Disposing it kills those that it started.</summary>
internal sealed class Cluster(string database) : IDisposable
{
    private readonly List<SiloProcess> _silos = [];

    public string Database => database;

    /// <summary>Passed to every silo.</summary>
    public Dictionary<string, string> Environment { get; } = [];

    /// <summary>The program that further silos run.</summary>
    public string Program { get; set; } = Shell.Program;

    public IReadOnlyList<SiloProcess> Living => [.. _silos.Where(silo => !silo.Process.HasExited)];

    /// <summary>Adds a tenant, and returns its key.</summary>
    public async Task<string> AddTenantAsync(string name, TenantLimits? limits = null)
    {
        using var store = await Stores.OpenAsync(database, TimeSpan.Zero, upgrades: false);
        await store.Tenants.AddAsync(name, limits ?? new TenantLimits());
        return (await store.Keys.AddAsync(name)).Key;
    }

    /// <summary>
    /// Starts a silo at a new address, without waiting for it. With RIG in the environment it is a
    /// <see cref="RiggedSilo"/>.
    /// </summary>
    public SiloProcess Launch(int threads = 1, string? url = null, params object[] options) =>
        Launch(host: null, threads, url, options);

    public SiloProcess LaunchOn(NetworkHost host) =>
        Launch(host, threads: 1, $"http://{host.Address}:{Shell.FreePort()}", ["--advertised-ip", host.Address]);

    public Task<SiloProcess> StartAsync(int threads = 1, string? url = null, params object[] options) =>
        Launch(threads, url, options).ReadyAsync();

    public void Dispose() => _silos.ForEach(silo => silo.Process.Dispose());

    private SiloProcess Launch(NetworkHost? host, int threads, string? url, object[] options)
    {
        var address = url ?? $"http://127.0.0.1:{Shell.FreePort()}";
        var gateway = Shell.FreePort();
        var program = Environment.ContainsKey("RIG")
            ? Path.Combine(AppContext.BaseDirectory, "CnmGrid.Harness")
            : Program;
        object[] arguments =
        [
            "serve",
            "--database",
            database,
            "--urls",
            address,
            "--silo-port",
            Shell.FreePort(),
            "--gateway-port",
            gateway,
            "--threads",
            threads,
            .. options,
        ];
        var silo = new SiloProcess(
            new Child("env", [.. host?.Enter ?? [], program, .. arguments], environment: Environment),
            address,
            gateway,
            host
        );
        lock (_silos)
        {
            _silos.Add(silo);
        }

        return silo;
    }
}
