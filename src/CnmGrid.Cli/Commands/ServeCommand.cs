using System.Net;
using CnmGrid.Server.Hosting;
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
            "cnmgrid serve --database postgres://cnmgrid:secret@db/cnmgrid --urls http://0.0.0.0:8080 --advertised-ip 10.0.0.5"
        )
    {
        var usual = new ServeOptions();
        var database = AddDatabase(this);
        var urls = this.Setting("--urls", "url", $"Where the API listens. Default: {usual.Urls}.");
        var threads = this.Setting("--threads", "n", "Compute threads. Default: all cores.");
        var memory = this.Setting(
            "--memory",
            "size",
            "The memory that work is admitted against. Default: the machine's or container's."
        );
        var address = this.Setting(
            "--advertised-ip",
            "ip",
            "This silo's address, as the others reach it. Default: 127.0.0.1."
        );
        var siloPort = this.Setting("--silo-port", "n", $"For traffic between silos. Default: {usual.SiloPort}.");
        var gatewayPort = this.Setting(
            "--gateway-port",
            "n",
            "For CnmGrid.Client, whose callers are trusted. Default: 0, closed."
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
        var format = this.Setting(
            "--log-format",
            "format",
            "text or json. Default: text on a terminal, otherwise json.",
            "text",
            "json"
        );
        var level = this.Setting(
            "--log-level",
            "level",
            "debug, information (the default), warning or error.",
            "debug",
            "information",
            "warning",
            "error"
        );
        SetAction(
            (parsed, _) =>
                (run ?? (options => Node.RunAsync(options)))(
                    new ServeOptions
                    {
                        Database = parsed.GetSetting(database) ?? usual.Database,
                        Urls = parsed.GetSetting(urls) ?? usual.Urls,
                        Threads = (int?)Usage.Whole(parsed.GetSetting(threads), threads, 1, 4096),
                        MemoryBytes = Usage.Bytes(parsed.GetSetting(memory), memory),
                        AdvertisedIp =
                            parsed.GetSetting(address) is not { } text ? usual.AdvertisedIp
                            : IPAddress.TryParse(text, out var ip)
                            && !ip.Equals(IPAddress.Any)
                            && !ip.Equals(IPAddress.IPv6Any)
                                ? ip
                            : throw new InputException(
                                $"--advertised-ip takes one IP address of this machine; not '{text}'."
                            ),
                        SiloPort = (int?)Usage.Whole(parsed.GetSetting(siloPort), siloPort, 1, 65535) ?? usual.SiloPort,
                        GatewayPort = (int?)Usage.Whole(parsed.GetSetting(gatewayPort), gatewayPort, 0, 65535)
                            ?? usual.GatewayPort,
                        SiloName = parsed.GetSetting(name),
                        TlsCertificate = parsed.GetSetting(certificate),
                        TlsKey = parsed.GetSetting(key),
                        TlsAuthority = parsed.GetSetting(authority),
                        OidcIssuer = parsed.GetSetting(issuer),
                        OidcAudience = parsed.GetSetting(audience),
                        OidcTenantClaim = parsed.GetSetting(claim) ?? usual.OidcTenantClaim,
                        JsonLogs = parsed.GetSetting(format) is { } given
                            ? Names.Parse<LogFormat>(given) == LogFormat.Json
                            : Console.IsErrorRedirected,
                        LogLevel = parsed.GetSetting(level) is { } least
                            ? Names.Parse<LogLevel>(least)
                            : usual.LogLevel,
                    }
                )
        );
    }

    private enum LogFormat
    {
        Text,
        Json,
    }

    public static Option<string?> AddDatabase(Command command) =>
        command.Setting(
            "--database",
            "connection",
            $"PostgreSQL, as a postgres:// URL or in Npgsql's form; or a SQLite file for one node. Default: {ServeOptions.DefaultDatabase}."
        );
}
