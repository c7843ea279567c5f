using System.Data.Common;

namespace CnmGrid.Server.Hosting;

/// <summary>Something outside the user's input stopped the command: the message says what, and what to do.</summary>
internal sealed class FailureException(string message) : Exception(message);

internal static class Stores
{
    /// <summary>
    /// Opens a database and brings its schema up to date, waiting a while for one that is still starting.
    /// </summary>
    /// <param name="database">
    /// A PostgreSQL connection, or the path of a SQLite file, which ends in .db or .sqlite.
    /// </param>
    public static async Task<Store> OpenAsync(string database, TimeSpan patience, Action? waiting = null)
    {
        var isFile =
            Path.GetExtension(database) is ".db" or ".sqlite"
            && !database.Contains('=')
            && !database.Contains("://", StringComparison.Ordinal);
        var store = new Store(isFile ? new SqliteDatabase(database, durable: true) : new PostgresDatabase(database));
        var place = store.Database is PostgresDatabase { Settings: var settings }
            ? $"PostgreSQL at {settings.Host}:{settings.Port}"
            : $"'{database}'";
        for (var deadline = DateTime.UtcNow + patience; ; await Task.Delay(500))
        {
            try
            {
                await store.Database.MigrateAsync();
                return store;
            }
            catch (RefusalException) when (DateTime.UtcNow < deadline)
            {
                waiting?.Invoke();
                waiting = null;
            }
            catch (Exception failure) when (failure is RefusalException or DbException)
            {
                store.Dispose();
                throw new FailureException(
                    failure is RefusalException
                        ? $"{place} cannot be reached. Check that it is running, and check --database."
                        : $"{place} cannot be used ({failure.Message.Split('\n')[0].TrimEnd('.')}). Check --database."
                );
            }
        }
    }
}
