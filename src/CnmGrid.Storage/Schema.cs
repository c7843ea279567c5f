using CnmGrid.Mixtures;

namespace CnmGrid.Storage;

/// <summary>Creates and upgrades a database's tables.</summary>
/// <remarks>
/// A program refuses a database whose cnmgrid_schema has a version above its own. A version that only adds is listed in
/// cnmgrid_additions instead, so that older silos can still restart during an upgrade.
/// </remarks>
internal static class Schema
{
    public const int Latest = 3;

    /// <summary>The latest version that older programs cannot run on.</summary>
    private const int LastBreaking = 1;

    /// <summary>
    /// Returns the version in use. A database that needs no change is only read. Any number of processes may do this at
    /// once.
    /// </summary>
    /// <param name="upgrades">Whether to change a database that is not empty.</param>
    /// <exception cref="InputException">The schema comes from a later version.</exception>
    public static async Task<long> PrepareAsync(Database database, bool upgrades)
    {
        var found = await database.ReadAsync(session => VersionAsync(database, session));
        if (found >= Latest || (found > 0 && !upgrades))
        {
            return found;
        }

        return await database.WriteAsync(async session =>
        {
            await database.LockSchemaAsync(session);
            await session.ExecuteAsync($"CREATE TABLE IF NOT EXISTS cnmgrid_schema (version bigint PRIMARY KEY)");
            await session.ExecuteAsync($"CREATE TABLE IF NOT EXISTS cnmgrid_additions (version bigint PRIMARY KEY)");
            for (var version = await VersionAsync(database, session) + 1; version <= Latest; version++)
            {
                await RunScriptAsync(session, $"{version}.sql");
                await RunScriptAsync(session, $"{version}.{database.Engine}.sql");
                await session.ExecuteAsync(
                    $"INSERT INTO {new SqlText(version <= LastBreaking ? "cnmgrid_schema" : "cnmgrid_additions")} VALUES ({version})"
                );
            }

            return Latest;
        });
    }

    private static async Task<long> VersionAsync(Database database, Session session)
    {
        async Task<long> LatestInAsync(string table) =>
            await database.HasTableAsync(session, table)
                ? await session.NumberAsync($"SELECT max(version) FROM {new SqlText(table)}") ?? 0
                : 0;
        var breaking = await LatestInAsync("cnmgrid_schema");
        return breaking <= Latest
            ? Math.Max(breaking, await LatestInAsync("cnmgrid_additions"))
            : throw new InputException(
                $"The database has schema version {breaking}, from a later CnmGrid; this one reads up to {Latest}. "
                    + "Upgrade CnmGrid."
            );
    }

    private static async Task RunScriptAsync(Session session, string name)
    {
        if (typeof(Schema).Assembly.GetManifestResourceStream(name) is { } stream)
        {
            using var script = new StreamReader(stream);
            await session.ExecuteAsync($"{new SqlText(await script.ReadToEndAsync())}");
        }
    }
}
