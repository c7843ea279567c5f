using System.Net;
using System.Net.Sockets;

namespace CnmGrid.Storage;

/// <summary>
/// What a starting silo checks in the cluster's table of silos, which Orleans otherwise keeps by itself.
/// </summary>
/// <remarks>
/// A restored backup lists the silos of the cluster that it was taken from. They would answer a newcomer's probes, and
/// so it would join them while using another database. But silence alone does not show death: after an outage, Orleans
/// may pause a silo's heartbeat for a minute.
/// </remarks>
/// <param name="own">
/// An earlier silo at the newcomer's own address is surely gone, and Orleans dismisses it at once.
/// </param>
internal sealed class Membership(PostgresDatabase database, IPEndPoint own, CancellationToken cancellation)
{
    private const int Dead = 6;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Knock = TimeSpan.FromSeconds(3);

    /// <summary>A dump's tables get new numbers when they are restored. A standby's keep theirs.</summary>
    private static readonly SqlText Identity = new(
        "(SELECT oid || ' ' || 'cluster_members'::regclass::oid FROM pg_database WHERE datname = current_database())"
    );

    /// <summary>
    /// Waits for a sign that a listed silo writes to this database. They are marked dead if none does for a while, and
    /// either none listens or the database is a copy. Returns how many were.
    /// </summary>
    /// <param name="waiting">Told of a silo that listens and does not write, each time that patience runs out.</param>
    public async Task<int> DismissAbsentAsync(TimeSpan patience, Action<IPEndPoint> waiting)
    {
        var listed = await LookAsync();
        var dismissed = 0;
        while (await StaysAsync(listed, patience))
        {
            var isCopy =
                await PatientlyAsync(session =>
                    session.NumberAsync($"SELECT count(*) FROM cluster_home WHERE identity <> {Identity}")
                ) > 0;
            var alive = isCopy ? [] : await Task.WhenAll(listed.Select(ListenerAsync));
            if (alive.FirstOrDefault(silo => silo is not null) is not { } silent)
            {
                dismissed = await PatientlyAsync(session => DismissAsync(session, listed));
                break;
            }

            waiting(silent);
        }

        await PatientlyAsync(session =>
            session.ExecuteAsync(
                $"LOCK TABLE cluster_home; DELETE FROM cluster_home; INSERT INTO cluster_home VALUES ({Identity})"
            )
        );
        return dismissed;
    }

    /// <summary>
    /// Every change of membership takes the version's row first, so no silo can join between the last look and the
    /// verdict.
    /// </summary>
    private async Task<int> DismissAsync(Session session, List<Listed> listed)
    {
        await session.ExecuteAsync($"UPDATE cluster_versions SET version = version + 1");
        return listed.SequenceEqual(await ReadAsync(session))
            ? await session.ExecuteAsync($"UPDATE cluster_members SET status = {Dead} WHERE status <> {Dead}")
            : 0;
    }

    /// <summary>Looks are counted in place of time, so that an outage is not taken for silence.</summary>
    private async Task<bool> StaysAsync(List<Listed> listed, TimeSpan patience)
    {
        for (var looks = patience / Pause; looks > 0; looks--)
        {
            if (listed.Count == 0 || !listed.SequenceEqual(await LookAsync()))
            {
                return false;
            }

            await Task.Delay(Pause, cancellation);
        }

        return true;
    }

    /// <summary>The silo's address, if something there takes a connection and keeps it.</summary>
    /// <remarks>A service mesh's sidecar takes every connection, and closes those to a dead silo.</remarks>
    private async Task<IPEndPoint?> ListenerAsync(Listed silo)
    {
        using var socket = new Socket(silo.Address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        using var brief = new CancellationTokenSource(Knock);
        var isTaken = false;
        try
        {
            await socket.ConnectAsync(silo.Address, brief.Token);
            isTaken = true;
            return await socket.ReceiveAsync(new byte[1], brief.Token) > 0 ? silo.Address : null;
        }
        catch (OperationCanceledException) when (isTaken)
        {
            return silo.Address;
        }
        catch (Exception failure) when (failure is SocketException or OperationCanceledException)
        {
            return null;
        }
    }

    private Task<List<Listed>> LookAsync() => Store.PatientlyAsync(() => database.ReadAsync(ReadAsync), cancellation);

    private Task<T> PatientlyAsync<T>(Func<Session, Task<T>> work) =>
        Store.PatientlyAsync(() => database.WriteAsync(work), cancellation);

    private Task<List<Listed>> ReadAsync(Session session) =>
        session.QueryAsync(
            $"""
            SELECT address, port, concat_ws(' ', generation, status, extract(epoch FROM iamalivetime)) AS state
            FROM cluster_members
            WHERE status <> {Dead} AND (address, port) <> ({own.Address.ToString()}, {own.Port}) ORDER BY 1, 2, 3
            """,
            row => new Listed(new IPEndPoint(IPAddress.Parse(row.GetString(0)), row.GetInt32(1)), row.GetString(2))
        );

    private sealed record Listed(IPEndPoint Address, string State);
}
