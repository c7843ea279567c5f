using System.Data.Common;

namespace CnmGrid.Server.Hosting;

/// <summary>Something outside the user's input stopped the command: the message says what, and what to do.</summary>
internal sealed class FailureException(string message) : Exception(message);

internal static class Stores
{
    /// <summary>
    /// Opens a database, waiting a while for one that is still starting. An empty one gets its tables.
    /// </summary>
    /// <param name="database">
    /// A PostgreSQL connection, or the path of a SQLite file, which ends in .db or .sqlite.
    /// </param>
    /// <param name="upgrades">Whether to bring an older schema up to date, which only a server should do.</param>
    /// <param name="waiting">Told each new cause of the wait.</param>
    public static async Task<Store> OpenAsync(
        string database,
        TimeSpan patience,
        bool upgrades = true,
        int? connections = null,
        Action<string>? waiting = null
    )
    {
        var isFile =
            Path.GetExtension(database) is ".db" or ".sqlite"
            && !database.Contains('=')
            && !database.Contains("://", StringComparison.Ordinal);
        var store = new Store(
            isFile ? new SqliteDatabase(database, durable: true) : new PostgresDatabase(database, connections)
        );
        var place = store.Database is PostgresDatabase { Settings: var settings }
            ? $"PostgreSQL at {settings.Host}{(settings.Host!.Contains(',') ? "" : $":{settings.Port}")}"
            : $"'{database}'";
        var cause = "";
        store.Database.OutageSeen += Note;
        var deadline = DateTime.UtcNow + patience;
        try
        {
            await Retries
                .While(failure => failure is RefusalException && DateTime.UtcNow < deadline, pauseSeconds: 0.5)
                .ExecuteAsync(_ => new ValueTask(store.Database.PrepareAsync(upgrades)));
            store.Database.OutageSeen -= Note;
            return store;
        }
        catch (Exception failure) when (failure is RefusalException or DbException)
        {
            store.Dispose();
            throw new FailureException(
                failure is RefusalException
                    ? $"{place} {cause}. Check on it, and check --database."
                    : $"{place} cannot be used ({failure.Message.Split('\n')[0].TrimEnd('.')}). Check --database."
            );
        }

        void Note(string seen, Exception failure)
        {
            if (seen != cause)
            {
                cause = seen;
                waiting?.Invoke(seen);
            }
        }
    }
}
