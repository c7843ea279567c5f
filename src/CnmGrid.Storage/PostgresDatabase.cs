using System.Data.Common;
using System.Net.Sockets;
using CnmGrid.Mixtures;
using Npgsql;

namespace CnmGrid.Storage;

/// <summary>The database of a cluster, which also holds its membership.</summary>
internal sealed class PostgresDatabase : Database
{
    /// <summary>Any number would do, so long as every version uses the same.</summary>
    private const long SchemaLock = 0x636E6D67726964;

    private const string IdleInTransaction = "25P03";

    private readonly NpgsqlDataSource _source;

    /// <param name="connection">Npgsql's form, or a postgres:// URL.</param>
    public PostgresDatabase(string connection)
    {
        Settings = Parse(connection);
        _source = NpgsqlDataSource.Create(Settings);
    }

    public NpgsqlConnectionStringBuilder Settings { get; }

    protected override string Engine => "postgres";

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

    public override void Dispose() => _source.Dispose();

    protected override async ValueTask<DbConnection> ConnectAsync() => await _source.OpenConnectionAsync();

    /// <summary>
    /// A silo that freezes in a transaction must not hold its locks for long, nor may waiting for a lock tie a
    /// connection up.
    /// </summary>
    protected override Task<T> RunAsync<T>(Func<Session, Task<T>> work, bool inTransaction) =>
        base.RunAsync(
            !inTransaction
                ? work
                : async session =>
                {
                    await session.ExecuteAsync(
                        $"SET LOCAL idle_in_transaction_session_timeout = '10s'; SET LOCAL lock_timeout = '15s'"
                    );
                    return await work(session);
                },
            inTransaction
        );

    protected override Task LockSchemaAsync(Session session) =>
        session.ExecuteAsync($"SELECT pg_advisory_xact_lock({SchemaLock})");

    protected override bool IsOutage(Exception failure) =>
        failure
            is NpgsqlException { IsTransient: true }
                or SocketException
                or TimeoutException
                or PostgresException { SqlState: IdleInTransaction };

    private static NpgsqlConnectionStringBuilder Parse(string connection)
    {
        // An outage must show within seconds, and many silos must fit in the server's limit on connections.
        var settings = new NpgsqlConnectionStringBuilder
        {
            Timeout = 5,
            CommandTimeout = 120,
            MaxPoolSize = 16,
            MaxAutoPrepare = 40,
            ApplicationName = "cnmgrid",
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        try
        {
            var given =
                connection.Contains("://", StringComparison.Ordinal)
                && connection.StartsWith("postgres", StringComparison.OrdinalIgnoreCase)
                    ? FromUrl(connection)
                    : new NpgsqlConnectionStringBuilder(connection);
            foreach (
                var (key, value) in ((IDictionary<string, object?>)given).Where(setting =>
                    given.ShouldSerialize(setting.Key)
                )
            )
            {
                settings[key] = value;
            }

            return string.IsNullOrEmpty(settings.Host) ? throw new FormatException() : settings;
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or KeyNotFoundException or InvalidCastException)
        {
            // The text is not repeated, since it may hold a password.
            throw new InputException(
                "--database takes postgres://user:password@host:5432/name, or Host=…;Database=…;Username=…;Password=…."
            );
        }
    }

    private static NpgsqlConnectionStringBuilder FromUrl(string text)
    {
        // A URL may leave the host out, and name a socket's folder in its query.
        var url = new Uri(
            text.Replace(":///", "://localhost/", StringComparison.Ordinal)
                .Replace("@/", "@localhost/", StringComparison.Ordinal)
        );
        var user = url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = url.DnsSafeHost,
            Port = url.Port > 0 ? url.Port : 5432,
        };
        settings.Username = user[0].Length > 0 ? user[0] : null;
        settings.Password = user.ElementAtOrDefault(1);
        settings.Database = url.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(url.AbsolutePath[1..]) : null;
        foreach (
            var pair in url
                .Query.TrimStart('?')
                .Split('&', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => pair.Split('=', 2))
        )
        {
            var value = Uri.UnescapeDataString(pair[^1]);
            var key = pair[0] switch
            {
                "user" => "Username",
                "dbname" => "Database",
                "connect_timeout" => "Timeout",
                "sslrootcert" => "Root Certificate",
                "sslcert" => "SSL Certificate",
                var other => other.Replace('_', ' '),
            };
            settings[key] = key == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
        }

        return settings;
    }
}
