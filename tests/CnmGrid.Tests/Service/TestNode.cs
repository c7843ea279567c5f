using CnmGrid.Server;
using CnmGrid.Server.Hosting;
using CnmGrid.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;

namespace CnmGrid.Tests.Service;

/// <summary>
/// A real single node on SQLite, in this process, with an OIDC issuer beside it. Each test adds tenants of its own.
/// </summary>
public sealed class TestNode : IAsyncLifetime
{
    private WebApplication _app;

    internal Folder Scratch { get; } = new();

    internal Issuer Issuer { get; } = new();

    internal Store Store { get; private set; }

    internal string Url => _app.Urls.First();

    public async ValueTask InitializeAsync()
    {
        await Issuer.StartAsync();
        Store = await Stores.OpenAsync(Scratch["node.db"], TimeSpan.Zero);
        var options = new ServeOptions
        {
            Urls = "http://127.0.0.1:0",
            Threads = 2,
            MemoryBytes = 20_000_000,
            LogLevel = LogLevel.Error,
            OidcIssuer = Issuer.Url,
            OidcAudience = "cnmgrid",
            OidcTenantClaim = "org",
        };
        await (_app = Node.Build(options, Store)).StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        await Issuer.DisposeAsync();
        Store.Dispose();
        Scratch.Dispose();
    }

    internal T Service<T>() => (T)_app.Services.GetService(typeof(T));

    internal async Task<Api> AddTenantAsync(TenantLimits limits = null, string name = null)
    {
        await Store.Tenants.AddAsync(name ??= Guid.NewGuid().ToString("N"), limits ?? new());
        return new Api(Url, (await Store.Keys.AddAsync(name)).Key);
    }
}
