using System.Net;
using CnmGrid.Mixtures.Models;
using CnmGrid.Server;
using Microsoft.Extensions.Logging;

namespace CnmGrid.Cli.Commands;

internal sealed class ServeCommand : ExampleCommand
{
    /// <param name="run">Runs the server; the fault tests' host passes its own.</param>
    public ServeCommand(Func<ServeOptions, Task>? run = null)
        : base(
            "serve",
            "Run one silo, with the HTTP API and the web console.",
            "cnmgrid serve",
            "cnmgrid serve --database postgres://cnmgrid:secret@db/cnmgrid --urls http://0.0.0.0:8080 "
                + "--advertised-ip 10.0.0.5"
        )
    {
        var usual = new ServeOptions();
        var database = AddDatabase(this);
        var connections = this.Whole(
                "--database-connections",
                "The most that this silo opens to PostgreSQL. Default: 18.",
                6,
                1000
            )
            .AsSetting();
        var urls = this.Setting("--urls", "url", $"Where the API listens. Default: {usual.Urls}.");
        var threads = this.Threads().AsSetting();
        var memory = new NumberOption<long>(
            this,
            "--memory",
            "size",
            "The memory that work is admitted against. Default: the machine's or container's.",
            Sizes.Parse
        ).AsSetting();
        var address = this.Setting(
            "--advertised-ip",
            "ip",
            "This silo's address, as the others reach it. Default: 127.0.0.1."
        );
        NumberOption<int> Port(string name, string help, int least) =>
            this.Whole(name, help, least, IPEndPoint.MaxPort).AsSetting();
        var siloPort = Port("--silo-port", $"For traffic between silos. Default: {usual.SiloPort}.", 1);
        var gatewayPort = Port(
            "--gateway-port",
            "For CnmGrid.Client, whose callers are trusted. Default: 0, closed.",
            0
        );
        var name = this.Setting("--silo-name", "name", "This silo's name in the membership table.");
        var certificate = this.Setting(
            "--tls-certificate",
            "pem",
            "For mutual TLS on the silo and gateway ports: this silo's certificate."
        );
        var key = this.Setting("--tls-key", "pem", "Its private key.");
        var authority = this.Setting("--tls-authority", "pem", "The authority that signs the peers' certificates.");
        var issuer = this.Setting("--oidc-issuer", "url", "Also accept this issuer's JWT bearer tokens.");
        var audience = this.Setting("--oidc-audience", "name", "The audience that those tokens must have.");
        var claim = this.Setting(
            "--oidc-tenant-claim",
            "name",
            $"The claim that names the tenant. Default: {usual.OidcTenantClaim}."
        );
        var sources = this.Setting(
            "--sources",
            "file",
            "The stores and databases that tenants may read, as JSON. Default: none."
        );
        var hosts = this.Setting(
            "--webhook-hosts",
            "list",
            "Where webhooks may go, as in hooks.example.com,*.example.org:8443. Default: nowhere."
        );
        var format = this.Setting(
            "--log-format",
            "format",
            "text or json. Default: text on a terminal, otherwise json.",
            "text",
            "json"
        );
        string[] levels = ["debug", "information", "warning", "error"];
        var level = this.Setting("--log-level", "level", "debug, information (the default), warning or error.", levels);
        ServeOptions Read(ParseResult parsed) =>
            new()
            {
                Database = parsed.GetSetting(database) ?? usual.Database,
                DatabaseConnections = connections.GetSetting(parsed),
                Urls = parsed.GetSetting(urls) ?? usual.Urls,
                Threads = threads.GetSetting(parsed),
                MemoryBytes = memory.GetSetting(parsed),
                AdvertisedIp = parsed.GetSetting(address) is { } text ? ParseAddress(text) : usual.AdvertisedIp,
                SiloPort = siloPort.GetSetting(parsed) ?? usual.SiloPort,
                GatewayPort = gatewayPort.GetSetting(parsed) ?? usual.GatewayPort,
                SiloName = parsed.GetSetting(name),
                TlsCertificate = parsed.GetSetting(certificate),
                TlsKey = parsed.GetSetting(key),
                TlsAuthority = parsed.GetSetting(authority),
                OidcIssuer = parsed.GetSetting(issuer),
                OidcAudience = parsed.GetSetting(audience),
                OidcTenantClaim = parsed.GetSetting(claim) ?? usual.OidcTenantClaim,
                Sources = parsed.GetSetting(sources),
                WebhookHosts = parsed
                    .GetSetting(hosts)
                    ?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                    ?? [],
                JsonLogs = parsed.GetSetting(format) is { } given
                    ? Names.Parse<LogFormat>(given) == LogFormat.Json
                    : Console.IsErrorRedirected,
                LogLevel = parsed.GetSetting(level) is { } least ? Names.Parse<LogLevel>(least) : usual.LogLevel,
            };
        SetAction((parsed, _) => run is null ? Node.RunAsync(Read(parsed)) : run(Read(parsed)));
    }

    private static IPAddress ParseAddress(string text) =>
        IPAddress.TryParse(text, out var ip) && !ip.Equals(IPAddress.Any) && !ip.Equals(IPAddress.IPv6Any)
            ? ip
            : throw new InputException($"--advertised-ip takes one IP address of this machine; not '{text}'.");

    private enum LogFormat
    {
        Text,
        Json,
    }

    public static Option<string?> AddDatabase(Command command) =>
        command.Setting(
            "--database",
            "connection",
            "PostgreSQL, as a postgres:// URL or in Npgsql's form; or a SQLite file for one node. Default: "
                + $"{ServeOptions.DefaultDatabase}."
        );
}
