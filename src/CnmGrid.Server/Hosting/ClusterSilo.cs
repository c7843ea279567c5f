using System.Net;
using System.Net.Sockets;
using Orleans.Configuration;

namespace CnmGrid.Server.Hosting;

/// <summary>A silo that finds its peers through PostgreSQL.</summary>
internal static partial class ClusterSilo
{
    private const int MissedHeartbeats = 4;

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(3);

    /// <summary>Makes sure that the silos which this one is about to join use the same database.</summary>
    public static async Task PrepareAsync(
        PostgresDatabase database,
        ServeOptions options,
        CancellationToken cancellation
    )
    {
        var membership = new Membership(database, new IPEndPoint(options.AdvertisedIp, options.SiloPort), cancellation);
        var absent = await membership.DismissAbsentAsync(MissedHeartbeats * Heartbeat, silo =>
            Console.Error.WriteLine(
                $"Waiting for the silo at {silo}, which is alive but has not written to this database lately. If this database is a snapshot of a running cluster's, run 'DELETE FROM cluster_members' in the snapshot."
            )
        );
        if (absent > 0)
        {
            Console.Error.WriteLine(
                $"The database lists {Wording.Count(absent, "silo")}, but none writes to it, as after a crash or a "
                    + "restore. Starting a new cluster on it."
            );
        }
    }

    public static ISiloBuilder UseCluster(this ISiloBuilder silo, PostgresDatabase database, ServeOptions options)
    {
        RequireFree(options.AdvertisedIp, options.SiloPort, "--silo-port");
        RequireFree(options.AdvertisedIp, options.GatewayPort, "--gateway-port");

        silo.UseAdoNetClustering(ado =>
            {
                ado.Invariant = "Npgsql";
                ado.ConnectionString = database.MembershipConnection;
            })
            .Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = ClusterName.Value)
            .Configure<SiloOptions>(own => own.SiloName = options.SiloName ?? own.SiloName)
            .ConfigureEndpoints(options.AdvertisedIp, options.SiloPort, options.GatewayPort)
            .Configure<ClusterMembershipOptions>(members =>
            {
                // Nothing is lost with a silo, so a quick verdict is worth the rare false one.
                members.ProbeTimeout = TimeSpan.FromSeconds(2);
                members.NumMissedProbesLimit = 3;
                members.TableRefreshTimeout = TimeSpan.FromSeconds(2);

                // A newcomer waits for every silo that the table lists as alive, until that silo's heartbeat is this
                // stale.
                members.IAmAliveTablePublishTimeout = Heartbeat;
                members.NumMissedTableIAmAliveLimit = MissedHeartbeats;
                members.DefunctSiloExpiration = TimeSpan.FromHours(1);
                members.DefunctSiloCleanupPeriod = TimeSpan.FromMinutes(10);
            });
        if (MutualTls.Load(options.TlsCertificate, options.TlsKey, options.TlsAuthority) is not { } tls)
        {
            return silo;
        }

        if (tls.OwnFault is { } fault)
        {
            throw new InputException(
                $"The other silos would refuse '{options.TlsCertificate}': {fault}. "
                    + "It must be valid now, and hold any intermediates that lead to --tls-authority."
            );
        }

        tls.Refused += reason => Console.Error.WriteLine($"Refused a peer's certificate: {reason}.");
        return silo.UseTls(tls.Certificate, tls.Require);
    }

    /// <summary>Orleans lets two silos share a port without a word, so check first.</summary>
    private static void RequireFree(IPAddress address, int port, string option)
    {
        using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(address, port));
        }
        catch (SocketException failure)
        {
            throw new InputException(
                failure.SocketErrorCode == SocketError.AddressNotAvailable
                    ? $"{address} is not an address of this machine. Check --advertised-ip."
                    : $"Port {port} of {address} cannot be used ({failure.Message}). Choose another with {option}."
            );
        }
    }

    /// <summary>
    /// A silo that the others took for dead can never rejoin. It exits, without a crash dump, to be started afresh.
    /// </summary>
    internal sealed partial class ExitWhenVotedOut(ILogger<ExitWhenVotedOut> logger) : IFatalErrorHandler
    {
        public bool IsUnexpected(Exception exception) => exception is not ThreadAbortException;

        public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null)
        {
            LogFatal(context ?? exception?.Message);
            Thread.Sleep(200);
            Environment.Exit(1);
        }

        [LoggerMessage(
            LogLevel.Critical,
            "This silo is out of the cluster, and exits so that it can be restarted: {Reason}"
        )]
        private partial void LogFatal(string? reason);
    }
}
