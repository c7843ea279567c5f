using System.Net;

namespace CnmGrid.Server;

/// <summary>The options of cnmgrid serve. docs/operating.md describes each.</summary>
internal sealed record ServeOptions
{
    public const string DefaultDatabase = "cnmgrid.db";

    public string Database { get; init; } = DefaultDatabase;

    public int? DatabaseConnections { get; init; }

    public string Urls { get; init; } = "http://127.0.0.1:5080";

    public IPAddress AdvertisedIp { get; init; } = IPAddress.Loopback;

    public int SiloPort { get; init; } = 11111;

    /// <summary>0 closes the gateway, which trusts whoever reaches it.</summary>
    public int GatewayPort { get; init; }

    public string? SiloName { get; init; }

    public int? Threads { get; init; }

    public long? MemoryBytes { get; init; }

    public string? OidcIssuer { get; init; }

    public string? OidcAudience { get; init; }

    public string OidcTenantClaim { get; init; } = "tenant";

    public string? TlsCertificate { get; init; }

    public string? TlsKey { get; init; }

    public string? TlsAuthority { get; init; }

    /// <summary>The path of the file that defines the sources.</summary>
    public string? Sources { get; init; }

    public IReadOnlyList<string> WebhookHosts { get; init; } = [];

    public bool JsonLogs { get; init; } = true;

    public LogLevel LogLevel { get; init; } = LogLevel.Information;
}
