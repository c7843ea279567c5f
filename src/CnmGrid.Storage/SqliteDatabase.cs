using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace CnmGrid.Storage;

/// <summary>One file, for a local run or a single node.</summary>
/// <param name="durable">
/// Whether each commit waits for the disk. A local run's fits are only a cache, and need not.
/// </param>
internal sealed class SqliteDatabase(string path, bool durable) : Database(Connections)
{
    private const int Busy = 5;
    private const int Full = 13;
    private const int EnableTriggers = 1003;
    private const int EnableViews = 1015;

    /// <summary>A connection to a file costs little, so this only bounds a flood.</summary>
    private const int Connections = 64;

    private readonly string _connection = new SqliteConnectionStringBuilder
    {
        DataSource = Path.GetFullPath(path),
        ForeignKeys = true,
        DefaultTimeout = 60,
    }.ToString();

    // SQLite has one writer, and makes the others poll for their turn. Within a process they queue here instead.
    private readonly SemaphoreSlim _writer = new(1);

    public override string Engine => "sqlite";

    public override async Task<long> AddFitsAsync(
        Session session,
        long scope,
        IReadOnlyList<(byte[] Key, byte[] Result)> fits
    )
    {
        await using var insert = session.Command($"INSERT INTO fits VALUES ({scope}, {0}, {0}) ON CONFLICT DO NOTHING");
        var bytes = 0L;
        foreach (var (key, result) in fits)
        {
            insert.Parameters[1].Value = key;
            insert.Parameters[2].Value = result;
            bytes += await insert.ExecuteNonQueryAsync() * result.Length;
        }

        return bytes;
    }

    public override async Task<List<(byte[] Key, byte[] Result)>> FindFitsAsync(
        Session session,
        long scope,
        byte[][] keys
    )
    {
        await using var select = session.Command($"SELECT result FROM fits WHERE scope = {scope} AND key = {0}");
        var found = new List<(byte[], byte[])>();
        foreach (var key in keys)
        {
            select.Parameters[1].Value = key;
            if (await select.ExecuteScalarAsync() is byte[] result)
            {
                found.Add((key, result));
            }
        }

        return found;
    }

    public override async Task<bool> HasTableAsync(Session session, string name) =>
        await session.NumberAsync($"SELECT count(*) FROM sqlite_master WHERE name = {name}") > 0;

    /// <summary>A transaction here takes the file's write lock as it begins.</summary>
    public override Task LockSchemaAsync(Session session) => Task.CompletedTask;

    /// <summary>Any write would wait for the one writer, and a file is never a standby.</summary>
    public override Task ProbeAsync() => ReadAsync(session => HasTableAsync(session, "tenants"));

    /// <summary>Replaces another file with this database, as it stands at one moment.</summary>
    public Task<bool> CopyToAsync(string target) =>
        Task.Run(() =>
        {
            using var from = new SqliteConnection(_connection);
            using var to = new SqliteConnection(
                new SqliteConnectionStringBuilder { DataSource = target, Pooling = false }.ToString()
            );
            from.Open();
            from.BackupDatabase(to);
            return true;
        });

    /// <summary>Closing the last connection folds the write-ahead log back into the one file.</summary>
    public override void Dispose()
    {
        using var connection = new SqliteConnection(_connection);
        SqliteConnection.ClearPool(connection);
        base.Dispose();
    }

    protected override async ValueTask<DbConnection> ConnectAsync()
    {
        var connection = new SqliteConnection(_connection);
        await connection.OpenAsync();
        if (!durable)
        {
            // A folder of results may come from anyone, so no SQL that its file holds is run.
            SQLitePCL.raw.sqlite3_db_config(connection.Handle, EnableTriggers, 0, out _);
            SQLitePCL.raw.sqlite3_db_config(connection.Handle, EnableViews, 0, out _);
        }

        await new Session(connection, null).ExecuteAsync(
            $"PRAGMA journal_mode = WAL; PRAGMA {new SqlText(durable ? "synchronous = FULL; PRAGMA secure_delete = ON" : "synchronous = NORMAL")}"
        );
        return connection;
    }

    protected override string? OutageOf(Exception failure) =>
        (failure as SqliteException)?.SqliteErrorCode switch
        {
            Busy => "is locked by another process",
            Full => "has a full disk",
            _ => null,
        };

    protected override async Task<T> RunAsync<T>(Func<Session, Task<T>> work, bool inTransaction)
    {
        if (!inTransaction)
        {
            return await base.RunAsync(work, inTransaction);
        }

        await _writer.WaitAsync();
        try
        {
            return await base.RunAsync(work, inTransaction);
        }
        finally
        {
            _writer.Release();
        }
    }
}
