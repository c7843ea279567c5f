using System.Data.Common;
using System.Net.Sockets;
using Npgsql;

namespace CnmGrid.Storage;

/// <summary>The database of a cluster, which also holds its membership.</summary>
internal sealed class PostgresDatabase : Database
{
    /// <summary>Any number would do, so long as every version uses the same.</summary>
    private const long SchemaLock = 0x636E6D67726964;

    private const string IdleInTransaction = "25P03";

    /// <summary>Orleans has a pool of its own for the membership, which no tenant can exhaust.</summary>
    public const int MembershipConnections = 2;

    /// <summary>One batch of garbage takes some tens of milliseconds.</summary>
    private const int ChunksPerBatch = 16;

    private const int FitsPerBatch = 5000;

    private readonly NpgsqlDataSource _source;

    /// <param name="connection">Npgsql's form, or a postgres:// URL.</param>
    /// <param name="connections">
    /// The most to open in all. By default the connection's own setting, and the membership's.
    /// </param>
    public PostgresDatabase(string connection, int? connections = null)
        : this(WithPool(PostgresSettings.Parse(connection), connections - MembershipConnections)) { }

    private PostgresDatabase(NpgsqlConnectionStringBuilder settings)
        : base(settings.MaxPoolSize)
    {
        Settings = settings;
        MembershipConnection = WithPool(settings, MembershipConnections).ConnectionString;
        _source = NpgsqlDataSource.Create(settings);
    }

    public NpgsqlConnectionStringBuilder Settings { get; }

    public string MembershipConnection { get; }

    public override string Engine => "postgres";

    public override async Task<long> AddFitsAsync(
        Session session,
        long scope,
        IReadOnlyList<(byte[] Key, byte[] Result)> fits
    ) =>
        await session.NumberAsync(
            $"""
            WITH added AS (
              INSERT INTO fits SELECT {scope}, * FROM unnest({fits.Select(fit => fit.Key).ToArray()}, {fits.Select(
                    fit => fit.Result
                ).ToArray()})
              ON CONFLICT DO NOTHING RETURNING length(result) AS bytes)
            SELECT sum(bytes) FROM added
            """
        ) ?? 0;

    public override Task<List<(byte[] Key, byte[] Result)>> FindFitsAsync(Session session, long scope, byte[][] keys) =>
        session.QueryAsync($"SELECT key, result FROM fits WHERE scope = {scope} AND key = ANY({keys})", row =>
            ((byte[])row[0], (byte[])row[1])
        );

    public override Task<bool> CollectAsync() =>
        WriteAsync(async session =>
        {
            var noted = await session.QueryAsync(
                $"SELECT kind, tenant, id FROM garbage LIMIT 1 FOR UPDATE SKIP LOCKED",
                row => (row.GetString(0), row.GetString(1), row.GetString(2))
            );
            if (noted is not [var (kind, tenant, id)])
            {
                return false;
            }

            var chunks = new SqlText(kind == "datasets" ? "dataset_chunks" : "result_chunks");
            Sql ofScope =
                $"DELETE FROM fits WHERE ctid = ANY(ARRAY(SELECT ctid FROM fits WHERE scope = {id}::bigint LIMIT {FitsPerBatch}))";
            Sql ofFile =
                $"DELETE FROM {chunks} WHERE ctid = ANY(ARRAY(SELECT ctid FROM {chunks} WHERE tenant = {tenant} AND id = {id} LIMIT {ChunksPerBatch}))";
            var (delete, batch) = kind == "scopes" ? (ofScope, FitsPerBatch) : (ofFile, ChunksPerBatch);
            if (await session.ExecuteAsync(delete) < batch)
            {
                await session.ExecuteAsync($"DELETE FROM garbage WHERE (kind, tenant, id) = ({kind}, {tenant}, {id})");
            }

            return true;
        });

    public override Task ProbeAsync() =>
        ReadAsync(session => session.ExecuteAsync($"UPDATE tenants SET weight = weight WHERE false"));

    public override async Task<bool> HasTableAsync(Session session, string name) =>
        await session.NumberAsync($"SELECT count(to_regclass({name}))") > 0;

    public override Task LockSchemaAsync(Session session) =>
        session.ExecuteAsync($"SELECT pg_advisory_xact_lock({SchemaLock})");

    public override void Dispose()
    {
        _source.Dispose();
        base.Dispose();
    }

    protected override async ValueTask<DbConnection> ConnectAsync() => await _source.OpenConnectionAsync();

    protected override async Task<T> RunAsync<T>(Func<Session, Task<T>> work, bool inTransaction)
    {
        // A silo that freezes in a transaction must not hold its locks for long, nor may waiting for a lock tie a
        // connection up.
        async Task<T> WithLimitsAsync(Session session)
        {
            await session.ExecuteAsync(
                $"SET LOCAL idle_in_transaction_session_timeout = '10s'; SET LOCAL lock_timeout = '15s'"
            );
            return await work(session);
        }

        try
        {
            return await base.RunAsync(inTransaction ? WithLimitsAsync : work, inTransaction);
        }
        catch (PostgresException failure) when (failure.SqlState == PostgresErrorCodes.ReadOnlySqlTransaction)
        {
            // After a failover the pooled connections lead to the old primary, and new ones may not.
            _source.Clear();
            NpgsqlConnection.ClearAllPools();
            return await base.RunAsync(inTransaction ? WithLimitsAsync : work, inTransaction);
        }
    }

    protected override string? OutageOf(Exception failure) =>
        failure switch
        {
            PostgresException { SqlState: PostgresErrorCodes.ReadOnlySqlTransaction } =>
                "is read-only, as during a failover",
            PostgresException { SqlState: PostgresErrorCodes.TooManyConnections } => "has too many connections",
            PostgresException { SqlState: PostgresErrorCodes.DiskFull } => "has a full disk",
            PostgresException { SqlState: PostgresErrorCodes.OutOfMemory } => "is out of memory",
            PostgresException { SqlState: PostgresErrorCodes.CannotConnectNow or PostgresErrorCodes.AdminShutdown } =>
                "is starting or stopping",
            PostgresException
            {
                SqlState: PostgresErrorCodes.LockNotAvailable or PostgresErrorCodes.DeadlockDetected
            } => "is locked by other work",
            PostgresException { SqlState: PostgresErrorCodes.ProtocolViolation } =>
                "is refusing connections at its pooler",
            PostgresException { SqlState: IdleInTransaction }
            or NpgsqlException { IsTransient: true }
            or SocketException
            or TimeoutException => "cannot be reached just now",
            // With several hosts, this holds the failure of each.
            NpgsqlException { InnerException: AggregateException each } => each
                .InnerExceptions.Select(OutageOf)
                .FirstOrDefault(cause => cause is not null),
            NpgsqlException when failure.Message.StartsWith("No suitable host", StringComparison.Ordinal) =>
                "has no host that takes writes",
            _ => null,
        };

    private static NpgsqlConnectionStringBuilder WithPool(NpgsqlConnectionStringBuilder settings, int? size) =>
        new(settings.ConnectionString) { MaxPoolSize = size ?? settings.MaxPoolSize, MinPoolSize = 0 };
}
