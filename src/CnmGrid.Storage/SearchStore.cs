using System.Data.Common;

namespace CnmGrid.Storage;

internal static class SearchState
{
    public const string Queued = "queued";
    public const string Running = "running";
    public const string Done = "done";
    public const string Failed = "failed";
    public const string Cancelled = "cancelled";

    public static IReadOnlyList<string> All { get; } = [Queued, Running, Done, Failed, Cancelled];

    public static bool HasEnded(string state) => state is not (Queued or Running);
}

/// <summary>A prediction is stored and run as a search is. It scores its data set with a saved answer.</summary>
internal static class SearchKind
{
    public const string Search = "search";
    public const string Prediction = "prediction";
}

/// <param name="Request">The options, as JSON.</param>
/// <param name="Fresh">Whether to compute every fit anew, whatever is stored.</param>
/// <param name="TraceParent">The span under which the search was asked for.</param>
/// <param name="Tags">As a JSON array.</param>
/// <param name="IsFenced">
/// Whether it has an option that the first release lacks, and must be kept from its silos.
/// </param>
internal sealed record NewSearch(
    string Dataset,
    string Request,
    bool Fresh = false,
    string? RerunOf = null,
    string? TraceParent = null,
    bool IsFenced = false,
    string? ChosenFrom = null,
    string? Name = null,
    string Tags = "[]",
    string Kind = SearchKind.Search
);

/// <summary>Which searches to list. A null lets all through.</summary>
/// <param name="Tag">It has no character that JSON escapes.</param>
internal sealed record SearchFilter(
    string? State = null,
    string? Name = null,
    string? Tag = null,
    string Kind = SearchKind.Search
);

internal sealed record StoredSearch(
    SearchKey Key,
    NewSearch Order,
    string State,
    string? Error,
    SearchPulse Pulse,
    DateTimeOffset Created,
    DateTimeOffset Updated
);

/// <summary>Searches as their users see them: asked for, listed, cancelled and deleted.</summary>
internal sealed class SearchStore(Database database)
{
    /// <summary>Three centuries in milliseconds, so that the remainder is the true time.</summary>
    private const long Fence = 10_000_000_000_000;

    public static readonly SqlText Unfinished = new("state IN ('queued', 'running')");

    private static readonly SqlText Columns = new(
        """
        tenant, id, dataset, request, fresh, rerun_of, trace_parent, state, error, stage, fraction, fits_done,
        fits_reused, leader, score, created, updated, fenced, chosen_from, name, tags, kind
        """
    );

    /// <summary>The time to store for an unfinished search whose coordinator has just been heard from.</summary>
    /// <remarks>
    /// The first release takes over every search whose time is stale, and fails one with an option that it lacks. It
    /// cannot be changed, so a fenced search's time is set far ahead, where it never looks stale.
    /// </remarks>
    public static SqlText Heard => new(FormattableString.Invariant($"{Database.Now} + fenced * {Fence}"));

    /// <summary>The result files of finished searches.</summary>
    public Chunks Results { get; } = new(database, "result_chunks", owners: "searches");

    public static RefusalException KeyReused() =>
        new(Refusal.KeyReused, "That Idempotency-Key was used for a different request. Send a new key.");

    public static async Task<long> CountUnfinishedAsync(Session session, string tenant) =>
        await session.NumberAsync($"SELECT count(*) FROM searches WHERE tenant = {tenant} AND {Unfinished}") ?? 0;

    /// <summary>Call with the tenant locked.</summary>
    public static Task<int> DropUnusedFitsAsync(Session session, string tenant) =>
        session.ExecuteAsync(
            $"""
            DELETE FROM scopes WHERE tenant = {tenant} AND NOT EXISTS (SELECT 1 FROM searches
            WHERE searches.scope = scopes.id)
            """
        );

    /// <summary>
    /// Stores a search within the tenant's quotas, or returns the one that was stored under the same idempotency key.
    /// </summary>
    /// <param name="checkOnly">Apply the same tests, and store nothing: null if they pass and the key is new.</param>
    public Task<StoredSearch?> AddAsync(
        string tenant,
        NewSearch order,
        string? idempotencyKey,
        bool checkOnly = false
    ) => database.WriteAsync(tenant, async session =>
        {
            var limits = await TenantStore.LockAsync(session, tenant);
            Sql repeated =
                $"SELECT {Columns} FROM searches WHERE tenant = {tenant} AND idempotency_key = {idempotencyKey}";
            if (idempotencyKey is not null && await session.QueryAsync(repeated, Read) is [var first])
            {
                return first.Order with { TraceParent = order.TraceParent, IsFenced = order.IsFenced } == order
                    ? first
                    : throw KeyReused();
            }

            _ = await session.NumberAsync($"SELECT 1 FROM datasets WHERE tenant = {tenant} AND id = {order.Dataset}")
                ?? throw RefusalException.NotFound("data set");
            if (limits.MaxSearches is { } most && await CountUnfinishedAsync(session, tenant) >= most)
            {
                throw new RefusalException(
                    Refusal.TooMany,
                    $"The limit of {most} searches at once (maxSearches) is reached. "
                        + "Wait for one to end, or cancel one.",
                    TimeSpan.FromSeconds(2)
                );
            }

            await TenantStore.CheckRoomAsync(session, tenant, limits, adding: 1);
            var now = Database.Now;
            var fenced = order.IsFenced ? 1L : 0;
            var fresh = order.Fresh ? 1L : 0;
            Sql insert = $"""
                INSERT INTO searches (tenant, id, dataset, request, fresh, rerun_of, idempotency_key, trace_parent, created,
                  updated, fenced, chosen_from, name, tags, kind)
                VALUES ({tenant}, {Database.NewId()}, {order.Dataset}, {order.Request}, {fresh}, {order.RerunOf}, {idempotencyKey},
                  {order.TraceParent}, {now}, {now
                    + (fenced * Fence)}, {fenced}, {order.ChosenFrom}, {order.Name}, {order.Tags}, {order.Kind})
                RETURNING {Columns}
                """;
            return checkOnly ? null : (await session.QueryAsync(insert, Read))[0];
        });

    public async Task<StoredSearch> GetAsync(SearchKey key) =>
        await database.FindAsync(key.Tenant, $"SELECT {Columns} FROM searches WHERE {key}", Read)
        ?? throw RefusalException.NotFound("search");

    /// <summary>The same, if it is of this kind.</summary>
    public async Task<StoredSearch> GetAsync(SearchKey key, string kind) =>
        await database.FindAsync(key.Tenant, $"SELECT {Columns} FROM searches WHERE {key} AND kind = {kind}", Read)
        ?? throw RefusalException.NotFound(kind);

    /// <summary>Each cell's score so far, as JSON; null before the first.</summary>
    public async Task<string> StandingsAsync(SearchKey key) =>
        await database.FindAsync(key.Tenant, $"SELECT coalesce(standings, '[]') FROM searches WHERE {key}", row =>
            row.GetString(0)
        ) ?? throw RefusalException.NotFound("search");

    /// <summary>Newest first, from below the id <paramref name="before"/>.</summary>
    public Task<List<StoredSearch>> ListAsync(string tenant, string? before, int limit, SearchFilter? only = null)
    {
        var state = only?.State ?? "";
        var name = only?.Name ?? "";
        var tag = only?.Tag is null ? "" : $"\"{only.Tag}\"";
        Sql page = $"""
            SELECT {Columns} FROM searches WHERE tenant = {tenant} AND id < {before ?? "z"}
              AND kind = {only?.Kind
                ?? SearchKind.Search} AND {state} IN ('', state) AND {name} IN ('', name) AND ({tag} = '' OR replace(tags, {tag}, '') <> tags)
            ORDER BY id DESC LIMIT {limit}
            """;
        return database.QueryAsync(tenant, page, Read);
    }

    /// <summary>The unfinished searches of every tenant whose coordinator has been silent for this long.</summary>
    public Task<List<StoredSearch>> ListSilentAsync(TimeSpan silence)
    {
        var since = Database.Now - (long)silence.TotalMilliseconds;
        Sql silent = $"SELECT {Columns} FROM searches WHERE {Unfinished} AND updated % {Fence} <= {since} ORDER BY id";
        return database.QueryAsync(null, silent, Read);
    }

    /// <summary>Ends an unfinished search as failed or cancelled. Its fits stay, for a rerun.</summary>
    public Task EndAsync(SearchKey key, string state, string? error) => database.WriteAsync(key.Tenant, async session =>
        {
            Sql end = $"""
                UPDATE searches SET state = {state}, stage = {state}, error = {error}, updated = {Database.Now}
                WHERE {key} AND {Unfinished}
                """;
            return await session.ExecuteAsync(end) > 0 ? await ShelfStore.ClearAsync(session, key) : 0;
        });

    /// <summary>Removes the search with its results, and its fits unless another search shares them.</summary>
    public Task DeleteAsync(SearchKey key) => database.WriteAsync(key.Tenant, async session =>
        {
            await TenantStore.LockAsync(session, key.Tenant);
            return await session.ExecuteAsync($"DELETE FROM searches WHERE {key}") > 0
                ? await DropUnusedFitsAsync(session, key.Tenant)
                : throw RefusalException.NotFound("search");
        });

    /// <summary>
    /// Deletes what each tenant's retention no longer covers: ended searches, and data sets that no search uses.
    /// </summary>
    public async Task ExpireAsync(DateTimeOffset now)
    {
        Sql retentions = $"SELECT name, retention_days FROM tenants WHERE retention_days IS NOT NULL";
        var tenants = await database.QueryAsync(null, retentions, row => (row.GetString(0), row.GetDouble(1)));
        foreach (var (tenant, days) in tenants)
        {
            var before = now.AddDays(-days).ToUnixTimeMilliseconds();
            await database.WriteAsync(tenant, async session =>
            {
                await TenantStore.LockAsync(session, tenant);
                await session.ExecuteAsync(
                    $"DELETE FROM searches WHERE tenant = {tenant} AND updated < {before} AND NOT {Unfinished}"
                );
                await session.ExecuteAsync(
                    $"""
                    DELETE FROM datasets WHERE tenant = {tenant} AND created < {before}
                      AND NOT EXISTS (SELECT 1 FROM searches
                      WHERE searches.tenant = datasets.tenant AND searches.dataset = datasets.id)
                    """
                );
                return await DropUnusedFitsAsync(session, tenant);
            });
        }
    }

    private static StoredSearch Read(DbDataReader row) =>
        new(
            new SearchKey(row.GetString(0), row.GetString(1)),
            new NewSearch(
                row.GetString(2),
                row.GetString(3),
                row.GetInt64(4) != 0,
                row.Text(5),
                row.Text(6),
                row.GetInt64(17) != 0,
                row.Text(18),
                row.Text(19),
                row.GetString(20),
                row.GetString(21)
            ),
            row.GetString(7),
            row.Text(8),
            new SearchPulse(
                row.GetString(9),
                row.GetDouble(10),
                (int)row.GetInt64(11),
                (int)row.GetInt64(12),
                row.Text(13),
                row.Real(14)
            ),
            row.Time(15),
            DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(16) % Fence)
        );
}
