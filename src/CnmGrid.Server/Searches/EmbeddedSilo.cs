using System.Net;
using CnmGrid.Grains;
using Orleans.Configuration;

namespace CnmGrid.Server.Searches;

/// <summary>A silo that is its own whole cluster. It needs no set-up, and any number can run side by side.</summary>
internal static class EmbeddedSilo
{
    public static IHost Build(Store store, IInputSource inputs, Capacity capacity)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton(store).AddSingleton(inputs).AddSingleton<IHostLifetime, NoSignals>();
        builder.UseOrleans(silo => silo.UseSingleNode().AddGrid(capacity));
        return builder.Build();
    }

    /// <summary>
    /// Two silos on one port would both listen, silently. So this listens on a port of the system's choosing, which
    /// nothing calls.
    /// </summary>
    public static ISiloBuilder UseSingleNode(this ISiloBuilder silo) =>
        silo.UseLocalhostClustering(gatewayPort: 0, clusterId: Guid.NewGuid().ToString("N"))
            .Configure<EndpointOptions>(endpoints =>
                endpoints.SiloListeningEndpoint = new IPEndPoint(IPAddress.Loopback, 0)
            );

    /// <summary>The command handles Ctrl-C itself.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
