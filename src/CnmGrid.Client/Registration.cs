using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Messaging;

namespace CnmGrid.Client;

/// <summary>The PEM files for a cluster that uses mutual TLS.</summary>
/// <param name="Certificate">The path of this client's certificate.</param>
/// <param name="Key">The path of its private key.</param>
/// <param name="Authority">The path of the authority that signs the silos' certificates.</param>
public sealed record TlsFiles(string Certificate, string Key, string Authority);

/// <summary>Adds the client to a host.</summary>
public static class Registration
{
    /// <summary>Registers <see cref="CnmGridClient"/>, which connects as the host starts.</summary>
    /// <remarks>
    /// The gateway trusts its callers: whoever reaches it can act for any tenant. It takes the host's one Orleans
    /// client.
    /// </remarks>
    /// <param name="services">The host's services.</param>
    /// <param name="gateways">
    /// One or more host:port, joined by commas. A name may stand for many silos, as a headless Service's does.
    /// </param>
    /// <param name="tls">Needed if the silos use mutual TLS.</param>
    /// <exception cref="InputException">A gateway has no port, or the TLS files cannot be read.</exception>
    public static IServiceCollection AddCnmGridClient(
        this IServiceCollection services,
        string gateways,
        TlsFiles? tls = null
    )
    {
        static Uri Address(string gateway) =>
            Uri.TryCreate($"gateway://{gateway}", UriKind.Absolute, out var address) && address.Port > 0
                ? address
                : throw new InputException($"A gateway is host:port, such as 127.0.0.1:30000; not '{gateway}'.");
        var list = new GatewayList([.. gateways.Split(',', StringSplitOptions.TrimEntries).Select(Address)]);
        var secrets = MutualTls.Load(tls?.Certificate, tls?.Key, tls?.Authority);
        return services
            .AddSingleton(provider => new CnmGridClient(provider.GetRequiredService<IClusterClient>()))
            .AddOrleansClient(client =>
            {
                client
                    .Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = ClusterName.Value)
                    .Configure<GatewayOptions>(gateway => gateway.GatewayListRefreshPeriod = TimeSpan.FromSeconds(5))
                    .Services.AddSingleton<IGatewayListProvider>(list);
                if (secrets is not null)
                {
                    client.UseTls(secrets.Certificate, secrets.Require);
                }
            });
    }

    /// <summary>Looks the names up afresh each time, so that the client follows silos as they are replaced.</summary>
    private sealed class GatewayList(Uri[] gateways) : IGatewayListProvider
    {
        public TimeSpan MaxStaleness => TimeSpan.FromSeconds(5);

        public bool IsUpdatable => true;

        public Task InitializeGatewayListProvider() => Task.CompletedTask;

        public async Task<IList<Uri>> GetGateways() =>
            [.. (await Task.WhenAll(gateways.Select(ResolveAsync))).SelectMany(found => found)];

        private static async Task<IEnumerable<Uri>> ResolveAsync(Uri gateway)
        {
            try
            {
                return (await Dns.GetHostAddressesAsync(gateway.DnsSafeHost)).Select(address =>
                    new IPEndPoint(address, gateway.Port).ToGatewayUri()
                );
            }
            catch (SocketException)
            {
                return [];
            }
        }
    }
}
