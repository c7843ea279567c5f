using System.Data.Common;
using System.Text.RegularExpressions;

namespace CnmGrid.Storage;

/// <summary>A tenant's share of compute, and its quotas. A null quota is no limit.</summary>
/// <param name="MaxFits">Seeded starts in one search: its cells times the starts of each.</param>
/// <param name="MaxSearches">Searches queued or running at once.</param>
/// <param name="RetentionDays">How long finished searches and unused data sets are kept.</param>
internal sealed record TenantLimits(
    double Weight = 1,
    long? MaxStoredBytes = null,
    long? MaxUploadBytes = null,
    long? MaxFits = null,
    long? MaxSearches = null,
    long? MaxRequestsPerMinute = null,
    double? RetentionDays = null
);

internal sealed record Tenant(string Name, TenantLimits Limits, DateTimeOffset Created);

internal sealed record Usage(
    string Tenant,
    double CpuSeconds,
    long Fits,
    long StoredBytes,
    long SearchesRunning,
    TenantLimits Limits
);

/// <summary>Tenants, their limits and their usage.</summary>
internal sealed partial class TenantStore(Database database)
{
    private static readonly SqlText Columns = new(
        """
        name, weight, max_stored_bytes, max_upload_bytes, max_fits, max_searches, max_requests_per_minute,
        retention_days, created
        """
    );

    private bool HasCounters => database.SchemaVersion > 1;

    /// <summary>
    /// Holds the tenant's row until the transaction ends. Quotas are checked under it, so they hold across silos.
    /// </summary>
    public static async Task<TenantLimits> LockAsync(Session session, string name) =>
        (await session.QueryAsync($"UPDATE tenants SET weight = weight WHERE name = {name} RETURNING {Columns}", Read))
            .FirstOrDefault()
            ?.Limits
        ?? throw RefusalException.NotFound("tenant");

    /// <summary>The same without the lock.</summary>
    public static async Task<TenantLimits> LimitsAsync(Session session, string name) =>
        (await session.QueryAsync($"SELECT {Columns} FROM tenants WHERE name = {name}", Read)).FirstOrDefault()?.Limits
        ?? throw RefusalException.NotFound("tenant");

    /// <exception cref="RefusalException">
    /// The tenant would be over its quota with <paramref name="adding"/> more bytes.
    /// </exception>
    public static async Task<bool> CheckRoomAsync(Session session, string name, TenantLimits limits, long adding) =>
        limits.MaxStoredBytes is not { } most
        || await StoredBytesAsync(session, name) + await ModelBytesAsync(session, name) + adding <= most
            ? true
            : throw new RefusalException(
                Refusal.TooLarge,
                $"That would go over the limit of {most:N0} stored bytes (maxStoredBytes). Delete data sets, searches or models."
            );

    public static bool IsName(string name) => Name().IsMatch(name);

    /// <returns>False if the tenant exists already.</returns>
    public Task<bool> AddAsync(string name, TenantLimits limits) => database.WriteAsync(name, async session =>
        {
            if (!IsName(name))
            {
                throw RefusalException.Invalid(
                    "A tenant's name is 1 to 64 letters, digits, dots, hyphens or underscores, and starts with a "
                        + "letter or digit."
                );
            }

            return await session.ExecuteAsync(
                    $"INSERT INTO tenants (name, created) VALUES ({name}, {Database.Now}) ON CONFLICT DO NOTHING"
                ) > 0
                && await SetAsync(session, name, limits);
        });

    public Task SetAsync(string name, TenantLimits limits) =>
        database.WriteAsync(name, async session =>
            await SetAsync(session, name, limits) ? true : throw RefusalException.NotFound("tenant")
        );

    public async Task<Tenant?> FindAsync(string name) =>
        IsName(name)
            ? await database.FindAsync(name, $"SELECT {Columns} FROM tenants WHERE name = {name}", Read)
            : null;

    public async Task<Tenant> GetAsync(string name) =>
        await FindAsync(name) ?? throw RefusalException.NotFound("tenant");

    public Task<List<Tenant>> ListAsync(string after, int limit) =>
        database.QueryAsync(
            null,
            $"SELECT {Columns} FROM tenants WHERE name > {after} ORDER BY name LIMIT {limit}",
            Read
        );

    /// <summary>Removes the tenant with its keys, data sets, searches and fits.</summary>
    public Task DeleteAsync(string name) =>
        database.WriteAsync(name, async session =>
            await session.ExecuteAsync($"DELETE FROM tenants WHERE name = {name}") > 0
                ? true
                : throw RefusalException.NotFound("tenant")
        );

    public async Task<Usage> UsageAsync(string name)
    {
        var tenant = await GetAsync(name);
        return await database.ReadAsync(name, async session =>
        {
            // The first release counts in the tenant's own row.
            Task<long?> InAsync(string table, string key, string column) =>
                session.NumberAsync(
                    $"SELECT {new SqlText(column)} FROM {new SqlText(table)} WHERE {new SqlText(key)} = {name}"
                );
            async Task<long> CountAsync(string column) =>
                (await InAsync("tenants", "name", column) ?? 0)
                + (HasCounters ? await InAsync("usage_counts", "tenant", column) ?? 0 : 0);
            return new Usage(
                name,
                await CountAsync("cpu_microseconds") / 1e6,
                await CountAsync("fits_computed"),
                await StoredBytesAsync(session, name)
                    + (database.SchemaVersion > 2 ? await ModelBytesAsync(session, name) : 0),
                await SearchStore.CountUnfinishedAsync(session, name),
                tenant.Limits
            );
        });
    }

    /// <summary>
    /// Counts a request against the tenant's rate, which allows a minute's worth in a burst. False if it is over.
    /// </summary>
    public Task<bool> TryRequestAsync(string name, long perMinute) => database.WriteAsync(name, async session =>
        {
            double now = Database.Now;
            double cost = 60_000.0 / perMinute;
            return await session.ExecuteAsync(
                    $"""
                    INSERT INTO request_debts SELECT name, {now + cost} FROM tenants WHERE name = {name}
                    ON CONFLICT (tenant) DO UPDATE
                    SET paid_at = CASE WHEN request_debts.paid_at > {now} THEN request_debts.paid_at ELSE {now} END + {cost}
                    WHERE request_debts.paid_at <= {now + 60_000.5 - cost}
                    """
                ) > 0;
        });

    private static async Task<long> StoredBytesAsync(Session session, string name) =>
        await session.NumberAsync(
            $"""
            SELECT (SELECT coalesce(sum(bytes), 0) FROM datasets WHERE tenant = {name})
              + (SELECT coalesce(sum(result_bytes), 0) FROM searches WHERE tenant = {name})
              + (SELECT coalesce(sum(bytes), 0) FROM scopes WHERE tenant = {name})
            """
        ) ?? 0;

    private static async Task<long> ModelBytesAsync(Session session, string name) =>
        await session.NumberAsync($"SELECT sum(bytes) FROM model_versions WHERE tenant = {name}") ?? 0;

    private async Task<bool> SetAsync(Session session, string name, TenantLimits limits)
    {
        long?[] quotas =
        [
            limits.MaxStoredBytes,
            limits.MaxUploadBytes,
            limits.MaxFits,
            limits.MaxSearches,
            limits.MaxRequestsPerMinute,
        ];
        if (
            limits.Weight is not (>= 0.001 and <= 1000)
            || limits.RetentionDays is not (null or (> 0 and <= 36500))
            || quotas.Any(quota => quota < 1)
        )
        {
            throw RefusalException.Invalid(
                "A weight lies between 0.001 and 1000, a quota is at least 1, and retention is above 0 days."
            );
        }

        if (HasCounters)
        {
            await session.ExecuteAsync($"DELETE FROM request_debts WHERE tenant = {name}");
        }

        return await session.ExecuteAsync(
                $"""
                UPDATE tenants SET weight = {limits.Weight}, max_stored_bytes = {limits.MaxStoredBytes},
                max_upload_bytes = {limits.MaxUploadBytes},
                  max_fits = {limits.MaxFits}, max_searches = {limits.MaxSearches},
                  max_requests_per_minute = {limits.MaxRequestsPerMinute},
                  retention_days = {limits.RetentionDays}, rate_debt_until = 0
                WHERE name = {name}
                """
            ) > 0;
    }

    private static Tenant Read(DbDataReader row) =>
        new(
            row.GetString(0),
            new TenantLimits(
                row.GetDouble(1),
                row.Number(2),
                row.Number(3),
                row.Number(4),
                row.Number(5),
                row.Number(6),
                row.Real(7)
            ),
            row.Time(8)
        );

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}\z")]
    private static partial Regex Name();
}
