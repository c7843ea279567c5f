using System.Data.Common;

namespace CnmGrid.Storage;

/// <summary>What differs between SQLite and PostgreSQL. The stores above it are written once, for both.</summary>
/// <remarks>
/// A database that cannot serve just now throws a <see cref="RefusalException"/> of <see cref="Refusal.Unavailable"/>.
/// </remarks>
internal abstract class Database(int connections) : IDisposable
{
    private readonly ConnectionShares _shares = new(connections);

    /// <summary>Told the cause of each outage in plain words, and the driver's own account of it.</summary>
    public event Action<string, Exception>? OutageSeen;

    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>Only a server upgrades the schema, so a command may work on an older one.</summary>
    public long SchemaVersion { get; private set; } = Schema.Latest;

    /// <summary>The infix of migration scripts that only this engine runs.</summary>
    public abstract string Engine { get; }

    /// <summary>An id that sorts by time, and cannot be guessed.</summary>
    public static string NewId() => Guid.CreateVersion7().ToString("N");

    public Task<T> ReadAsync<T>(Func<Session, Task<T>> work) => ReadAsync(tenant: null, work);

    /// <param name="tenant">Whose share of the connections it takes.</param>
    public Task<T> ReadAsync<T>(string? tenant, Func<Session, Task<T>> work) =>
        _shares.QueryAsync(tenant, () => TryAsync(work, inTransaction: false));

    public Task<T> WriteAsync<T>(Func<Session, Task<T>> work) => WriteAsync(tenant: null, work);

    /// <summary>Runs the work in one transaction. After a failover it may be run again.</summary>
    public Task<T> WriteAsync<T>(string? tenant, Func<Session, Task<T>> work) =>
        _shares.QueryAsync(tenant, () => TryAsync(work, inTransaction: true));

    /// <summary>The same for a transaction that writes files.</summary>
    public Task<T> WriteFilesAsync<T>(string tenant, Func<Session, Task<T>> work) =>
        _shares.FileAsync(tenant, () => TryAsync(work, inTransaction: true));

    public Task<List<T>> QueryAsync<T>(string? tenant, Sql sql, Func<DbDataReader, T> read) =>
        ReadAsync(tenant, session => session.QueryAsync(sql, read));

    /// <summary>The first row, or null.</summary>
    public async Task<T?> FindAsync<T>(string? tenant, Sql sql, Func<DbDataReader, T> read)
        where T : class => (await QueryAsync(tenant, sql, read)).FirstOrDefault();

    /// <summary>Runs one statement. True if it changed a row.</summary>
    public async Task<bool> ChangeAsync(string? tenant, Sql sql) =>
        await WriteAsync(tenant, session => session.ExecuteAsync(sql)) > 0;

    /// <summary>The same, where no change means that there is no such thing.</summary>
    public async Task RequireChangeAsync(string? tenant, Sql sql, string what)
    {
        if (!await ChangeAsync(tenant, sql))
        {
            throw RefusalException.NotFound(what);
        }
    }

    /// <inheritdoc cref="Schema.PrepareAsync"/>
    public async Task PrepareAsync(bool upgrades) => SchemaVersion = await Schema.PrepareAsync(this, upgrades);

    /// <summary>Fails unless the database would take a write. It changes nothing.</summary>
    public abstract Task ProbeAsync();

    /// <summary>Adds the fits that are not there yet, and returns the bytes that they take.</summary>
    public abstract Task<long> AddFitsAsync(
        Session session,
        long scope,
        IReadOnlyList<(byte[] Key, byte[] Result)> fits
    );

    public abstract Task<List<(byte[] Key, byte[] Result)>> FindFitsAsync(Session session, long scope, byte[][] keys);

    /// <summary>Removes one batch of the rows that deletions have left. False if there were none.</summary>
    public virtual Task<bool> CollectAsync() => Task.FromResult(false);

    public abstract Task<bool> HasTableAsync(Session session, string name);

    public abstract Task LockSchemaAsync(Session session);

    public virtual void Dispose() => _shares.Dispose();

    protected abstract ValueTask<DbConnection> ConnectAsync();

    /// <summary>
    /// What is wrong with the database, as in "has a full disk", if trying again later may succeed. Otherwise null.
    /// </summary>
    protected abstract string? OutageOf(Exception failure);

    protected virtual async Task<T> RunAsync<T>(Func<Session, Task<T>> work, bool inTransaction)
    {
        await using var connection = await ConnectAsync();
        await using var transaction = inTransaction ? await connection.BeginTransactionAsync() : null;
        var result = await work(new Session(connection, transaction));
        await (transaction?.CommitAsync() ?? Task.CompletedTask);
        return result;
    }

    private async Task<T> TryAsync<T>(Func<Session, Task<T>> work, bool inTransaction)
    {
        try
        {
            return await RunAsync(work, inTransaction);
        }
        catch (Exception failure) when (OutageOf(failure) is { } cause)
        {
            OutageSeen?.Invoke(cause, failure);
            throw RefusalException.Unavailable($"The database {cause}. Try again shortly.", retrySeconds: 2);
        }
    }
}
