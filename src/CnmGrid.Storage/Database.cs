using System.Data.Common;
using CnmGrid.Contracts;
using CnmGrid.Mixtures;

namespace CnmGrid.Storage;

/// <summary>What differs between SQLite and PostgreSQL. The stores above it are written once, for both.</summary>
/// <remarks>
/// A database that cannot be reached throws a <see cref="RefusalException"/> of <see cref="Refusal.Unavailable"/>.
/// </remarks>
internal abstract class Database : IDisposable
{
    public const int SchemaVersion = 1;

    public static long Now => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>The infix of migration scripts that only this engine runs.</summary>
    protected abstract string Engine { get; }

    /// <summary>An id that sorts by time, and cannot be guessed.</summary>
    public static string NewId() => Guid.CreateVersion7().ToString("N");

    public Task<T> ReadAsync<T>(Func<Session, Task<T>> work) => RunAsync(work, inTransaction: false);

    /// <summary>Runs the work in one transaction.</summary>
    public Task<T> WriteAsync<T>(Func<Session, Task<T>> work) => RunAsync(work, inTransaction: true);

    /// <summary>Creates or upgrades the schema. Any number of processes may do so at once.</summary>
    /// <exception cref="InputException">The schema comes from a later version.</exception>
    public Task MigrateAsync() =>
        WriteAsync(async session =>
        {
            await LockSchemaAsync(session);
            await session.ExecuteAsync($"CREATE TABLE IF NOT EXISTS cnmgrid_schema (version bigint PRIMARY KEY)");
            var version = await session.NumberAsync($"SELECT max(version) FROM cnmgrid_schema") ?? 0;
            if (version > SchemaVersion)
            {
                throw new InputException(
                    $"The database has schema version {version}, from a later CnmGrid; "
                        + $"this one reads up to {SchemaVersion}. Upgrade CnmGrid."
                );
            }

            while (++version <= SchemaVersion)
            {
                foreach (
                    var stream in new[] { $"{version}.sql", $"{version}.{Engine}.sql" }
                        .Select(typeof(Database).Assembly.GetManifestResourceStream)
                        .OfType<Stream>()
                )
                {
                    using var script = new StreamReader(stream);
                    await session.ExecuteAsync($"{new SqlText(await script.ReadToEndAsync())}");
                }

                await session.ExecuteAsync($"INSERT INTO cnmgrid_schema VALUES ({version})");
            }

            return version;
        });

    /// <summary>Adds the fits that are not there yet, and returns the bytes that they take.</summary>
    public abstract Task<long> AddFitsAsync(
        Session session,
        long scope,
        IReadOnlyList<(byte[] Key, byte[] Result)> fits
    );

    public abstract Task<List<(byte[] Key, byte[] Result)>> FindFitsAsync(Session session, long scope, byte[][] keys);

    public abstract void Dispose();

    protected abstract ValueTask<DbConnection> ConnectAsync();

    protected abstract Task LockSchemaAsync(Session session);

    /// <summary>Whether trying again later may succeed.</summary>
    protected abstract bool IsOutage(Exception failure);

    protected virtual async Task<T> RunAsync<T>(Func<Session, Task<T>> work, bool inTransaction)
    {
        try
        {
            await using var connection = await ConnectAsync();
            await using var transaction = inTransaction ? await connection.BeginTransactionAsync() : null;
            var result = await work(new Session(connection, transaction));
            await (transaction?.CommitAsync() ?? Task.CompletedTask);
            return result;
        }
        catch (Exception failure) when (IsOutage(failure))
        {
            throw new RefusalException(
                Refusal.Unavailable,
                "The database cannot be reached just now. Try again shortly.",
                TimeSpan.FromSeconds(2)
            );
        }
    }
}
