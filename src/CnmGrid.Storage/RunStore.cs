namespace CnmGrid.Storage;

/// <summary>A coordinator's hold on a search.</summary>
/// <param name="HasFits">Whether the scope held any fits when the run began.</param>
/// <param name="Recovered">Whether the run before it ended in a crash.</param>
/// <param name="LastSpan">The span of the run before it, if there was one.</param>
internal sealed record Run(SearchKey Search, long Scope, bool HasFits, bool Recovered, string? LastSpan);

/// <summary>What a coordinator has to record since it last did.</summary>
/// <param name="Standings">Each cell's score as JSON, or null if they have not changed.</param>
/// <param name="Leaving">The coordinator is stopping in good order.</param>
internal sealed record RunUpdate(
    IReadOnlyList<(byte[] Key, byte[] Result)> Fits,
    TimeSpan Busy,
    SearchPulse Pulse,
    string? Standings = null,
    bool Leaving = false
);

/// <summary>
/// Searches as they run. Every write here may be repeated, or made by two coordinators at once, without harm.
/// </summary>
/// <remarks>Locks are always taken in one order: tenant, its usage, search, scope.</remarks>
internal sealed class RunStore(Database database, SearchStore searches)
{
    /// <summary>
    /// The name under which the coordinator's own attempts are counted. Storing a fit clears the count.
    /// </summary>
    public const string Coordinator = "coordinator";

    /// <summary>The name under which a fit's attempts are counted.</summary>
    public static string NameOf(UInt128 fit) => fit.ToString("x32", null);

    /// <summary>
    /// Marks the search as running, and ties it to the fits of its scope. Null if it has ended or is gone.
    /// </summary>
    public Task<Run?> BeginAsync(SearchKey key, string scope, string? span) =>
        database.WriteAsync(key.Tenant, async session =>
        {
            await TenantStore.LockAsync(session, key.Tenant);
            var before = await session.QueryAsync(
                $"SELECT in_hand, last_span FROM searches WHERE {key} AND {SearchStore.Unfinished}",
                row => (row.GetInt64(0), row.Text(1))
            );
            if (before is not [var (inHand, lastSpan)])
            {
                return null;
            }

            await session.ExecuteAsync(
                $"""
                INSERT INTO scopes (id, tenant, name) VALUES ({Random.Shared.NextInt64()}, {key.Tenant}, {scope})
                ON CONFLICT (tenant, name) DO NOTHING
                """
            );
            Sql stored = $"SELECT id, bytes FROM scopes WHERE tenant = {key.Tenant} AND name = {scope}";
            var (id, bytes) = (await session.QueryAsync(stored, row => (row.GetInt64(0), row.GetInt64(1))))[0];
            await session.ExecuteAsync(
                $"""
                UPDATE searches SET state = 'running', scope = {id}, in_hand = 1, last_span = {span},
                  updated = {SearchStore.Heard}
                WHERE {key} AND {SearchStore.Unfinished}
                """
            );
            return new Run(key, id, bytes > 0, inHand != 0, lastSpan);
        });

    public Task<List<(byte[] Key, byte[] Result)>> FindFitsAsync(Run run, byte[][] keys) =>
        database.ReadAsync(run.Search.Tenant, session => database.FindFitsAsync(session, run.Scope, keys));

    /// <summary>
    /// Stores fits, usage and progress. Progress never goes back while a new run retraces an old one.
    /// </summary>
    /// <returns>False if the search has ended or is gone, so the run should stop.</returns>
    public Task<bool> RecordAsync(Run run, RunUpdate update) => database.WriteAsync(run.Search.Tenant, async session =>
        {
            var key = run.Search;
            var pulse = update.Pulse;
            var inHand = update.Leaving ? 0L : 1;
            if (update.Fits.Count > 0)
            {
                var microseconds = (long)update.Busy.TotalMicroseconds;
                await session.ExecuteAsync(
                    $"""
                    INSERT INTO usage_counts SELECT name, {microseconds}, {update.Fits.Count} FROM tenants
                    WHERE name = {key.Tenant}
                    ON CONFLICT (tenant) DO UPDATE SET cpu_microseconds = usage_counts.cpu_microseconds + {microseconds},
                      fits_computed = usage_counts.fits_computed + {update.Fits.Count}
                    """
                );
                await UsageDays.AddAsync(session, key.Tenant, microseconds, update.Fits.Count);
            }

            var state = await session.QueryAsync(
                $"""
                UPDATE searches SET updated = CASE WHEN state = 'running' THEN {SearchStore.Heard} ELSE updated END,
                  in_hand = {inHand}
                WHERE {key} AND scope = {run.Scope} RETURNING state
                """,
                row => row.GetString(0)
            );
            if (state.Count > 0 && update.Fits.Count > 0)
            {
                var bytes = await database.AddFitsAsync(session, run.Scope, update.Fits);
                await session.ExecuteAsync(
                    $"""
                    UPDATE scopes SET bytes = bytes + {bytes} WHERE id = {run.Scope};
                    UPDATE attempts SET tries = 1 WHERE {key} AND fit = {Coordinator} AND tries > 1
                    """
                );
            }

            await session.ExecuteAsync(
                $"""
                UPDATE searches SET stage = {pulse.Stage}, fraction = {pulse.Fraction}, fits_done = {pulse.FitsDone},
                fits_reused = {pulse.FitsReused},
                  leader = {pulse.Leader}, score = {pulse.Score}, standings = coalesce({update.Standings}, standings)
                WHERE {key} AND state = 'running' AND fits_done <= {pulse.FitsDone}
                """
            );
            return state is [SearchState.Running];
        });

    /// <summary>Marks the search as done and stores its files, all at once, unless it has ended already.</summary>
    /// <param name="joined">A further file, whose parts are on the search's shelf.</param>
    public Task<bool> FinishAsync(
        SearchKey key,
        IReadOnlyList<(string Name, Stream Content)> files,
        (string Name, IReadOnlyList<string> Parts)? joined = null
    ) => database.WriteFilesAsync(key.Tenant, async session =>
        {
            var bytes = files.Sum(file => file.Content.Length);
            Sql finish = $"""
                UPDATE searches SET state = 'done', stage = 'done', fraction = 1, result_bytes = {bytes}, updated = {Database.Now}
                WHERE {key} AND {SearchStore.Unfinished}
                """;
            if (await session.ExecuteAsync(finish) == 0)
            {
                return false;
            }

            foreach (var (name, content) in files)
            {
                await searches.Results.WriteAsync(session, key.Tenant, key.Id, name, content);
            }

            if (joined is var (file, parts))
            {
                var more = await searches.Results.JoinAsync(
                    session,
                    key.Tenant,
                    key.Id,
                    parts.Select(ShelfStore.NameOf),
                    file
                );
                await session.ExecuteAsync($"UPDATE searches SET result_bytes = {bytes + more} WHERE {key}");
            }

            await ShelfStore.ClearAsync(session, key);
            return true;
        });

    /// <summary>Shows that a search waits for memory. A sweep starts it again.</summary>
    public Task<bool> RequeueAsync(SearchKey key) =>
        database.ChangeAsync(
            key.Tenant,
            $"""
            UPDATE searches SET state = 'queued', stage = 'waiting for memory', updated = {SearchStore.Heard}
            WHERE {key} AND {SearchStore.Unfinished}
            """
        );

    /// <summary>The tries of a fit that began and never ended.</summary>
    public async Task<long> CountAttemptsAsync(SearchKey key, string fit) =>
        await database.ReadAsync(key.Tenant, session =>
            session.NumberAsync($"SELECT tries FROM attempts WHERE {key} AND fit = {fit}")
        ) ?? 0;

    /// <summary>The same for every fit that has any.</summary>
    public async Task<Dictionary<string, long>> ListAttemptsAsync(SearchKey key)
    {
        Sql tried = $"SELECT fit, tries FROM attempts WHERE {key} AND tries > 0";
        return (
            await database.QueryAsync(key.Tenant, tried, row => (row.GetString(0), row.GetInt64(1)))
        ).ToDictionary();
    }

    /// <summary>
    /// Adds 1 before a try begins, so that the count outlives a crash; and −1 when it ends or stops in good order.
    /// </summary>
    public Task<bool> AddAttemptAsync(SearchKey key, string fit, long change) =>
        database.ChangeAsync(
            key.Tenant,
            $"""
            INSERT INTO attempts SELECT tenant, id, {fit}, {change} FROM searches WHERE {key}
            ON CONFLICT (tenant, id, fit) DO UPDATE SET tries = attempts.tries + {change}
            """
        );
}
