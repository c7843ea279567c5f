using System.Buffers.Text;
using System.Data.Common;
using System.Security.Cryptography;
using System.Text;

namespace CnmGrid.Storage;

/// <param name="Id">Names the key in lists and logs. It is the start of the key, and is no secret.</param>
/// <param name="Tenant">Null for a key that manages tenants.</param>
/// <param name="Expires">When it stopped working, or will.</param>
/// <param name="Scope">score or read, for a key that may do only that.</param>
internal sealed record KeyInfo(
    string Id,
    string? Tenant,
    DateTimeOffset Created,
    DateTimeOffset? Expires,
    string? Scope = null
);

/// <summary>API keys. Only their SHA-256 is stored, which is enough for 256 random bits.</summary>
internal sealed class KeyStore(Database database)
{
    public const string Prefix = "cnm_";

    public const string Score = "score";
    public const string Read = "read";

    /// <summary>
    /// Goes before the hash of a limited key. Earlier releases know no limits, and so must not find the key.
    /// </summary>
    private const string Limited = "limited:";

    private SqlText Keys =>
        new(
            $"SELECT id, tenant, created, expires, {(database.SchemaVersion < 3 ? "NULL" : "(SELECT scope FROM key_scopes WHERE key_scopes.id = api_keys.id)")} FROM api_keys"
        );

    public static string Hash(string key) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(key)));

    /// <summary>
    /// Makes a key, which cannot be read back later. With <paramref name="retireOthersAfterSeconds"/>, this is a
    /// rotation.
    /// </summary>
    public Task<(string Id, string Key)> AddAsync(
        string? tenant,
        double? retireOthersAfterSeconds = null,
        string? scope = null
    ) =>
        database.WriteAsync(async session =>
        {
            if (retireOthersAfterSeconds is not (null or (>= 0 and <= 1e9)))
            {
                throw RefusalException.Invalid("The time for which the old keys still work is 0 or more seconds.");
            }

            if (scope is not null && (scope is not (Score or Read) || tenant is null || database.SchemaVersion < 3))
            {
                throw RefusalException.Invalid(
                    "A tenant's key may be limited to score or to read, once a server has upgraded the database."
                );
            }

            if (tenant is not null)
            {
                await TenantStore.LockAsync(session, tenant);
            }

            if (Database.Now + (long?)(retireOthersAfterSeconds * 1000) is { } end)
            {
                await session.ExecuteAsync(
                    $"""
                    UPDATE api_keys SET expires = {end}
                    WHERE coalesce(tenant, '') = {tenant ?? ""} AND (expires IS NULL OR expires > {end})
                    """
                );
            }

            var id = Prefix + RandomNumberGenerator.GetHexString(12, lowercase: true);
            var key = $"{id}_{Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32))}";
            await session.ExecuteAsync(
                $"INSERT INTO api_keys VALUES ({id}, {tenant}, {(scope is null ? "" : Limited) + Hash(key)}, {Database.Now}, NULL)"
            );
            if (scope is not null)
            {
                await session.ExecuteAsync($"INSERT INTO key_scopes VALUES ({id}, {scope})");
            }
            return (id, key);
        });

    /// <summary>The key with this hash, if it works now.</summary>
    public Task<KeyInfo?> FindAsync(string hash) =>
        database.FindAsync(
            null,
            $"{Keys} WHERE hash IN ({hash}, {Limited + hash}) AND (expires IS NULL OR expires > {Database.Now})",
            Of
        );

    public Task<List<KeyInfo>> ListAsync(string? tenant) =>
        database.QueryAsync(null, $"{Keys} WHERE coalesce(tenant, '') = {tenant ?? ""} ORDER BY created, id", Of);

    public async Task RevokeAsync(string? tenant, string id)
    {
        var now = Database.Now;
        Sql revoke = $"""
            UPDATE api_keys SET expires = CASE WHEN expires < {now} THEN expires ELSE {now} END
            WHERE id = {id} AND coalesce(tenant, '') = {tenant ?? ""}
            """;
        await database.RequireChangeAsync(null, revoke, "key");
    }

    private static KeyInfo Of(DbDataReader row) =>
        new(row.GetString(0), row.Text(1), row.Time(2), row.IsDBNull(3) ? null : row.Time(3), row.Text(4));
}
