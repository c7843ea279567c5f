using CnmGrid.Server.Hosting;
using CnmGrid.Storage;

namespace CnmGrid.Harness;

internal sealed record SiloProcess(Child Process, string Url, int GatewayPort)
{
    public Api As(string? key) => new(Url, key);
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
        using var store = await Stores.OpenAsync(database, TimeSpan.Zero);
        await store.Tenants.AddAsync(name, limits ?? new TenantLimits());
        return (await store.Keys.AddAsync(name)).Key;
    }

    /// <summary>
    /// Starts a silo at a new address, without waiting for it. With RIG in the environment it is a
    /// <see cref="RiggedSilo"/>.
    /// </summary>
    public SiloProcess Launch(int threads = 1, string? url = null, params object[] options)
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
        var silo = new SiloProcess(new Child(program, arguments, environment: Environment), address, gateway);
        lock (_silos)
        {
            _silos.Add(silo);
        }

        return silo;
    }

    public async Task<SiloProcess> StartAsync(int threads = 1, string? url = null, params object[] options)
    {
        var silo = Launch(threads, url, options);
        await Shell.UntilAsync(
            async () =>
                silo.Process.HasExited
                    ? throw new InvalidOperationException(silo.Process.Errors)
                    : (await silo.As(null).SendAsync("GET", "/readyz")).IsSuccessStatusCode,
            "a silo to be ready"
        );
        return silo;
    }

    public void Dispose() => _silos.ForEach(silo => silo.Process.Dispose());
}
