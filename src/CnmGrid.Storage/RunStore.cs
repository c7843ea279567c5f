using CnmGrid.Contracts;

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
                $"""
                SELECT in_hand, last_span FROM searches
                WHERE tenant = {key.Tenant} AND id = {key.Id} AND {SearchStore.Unfinished}
                """,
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
            var (id, bytes) = (
                await session.QueryAsync(
                    $"SELECT id, bytes FROM scopes WHERE tenant = {key.Tenant} AND name = {scope}",
                    row => (row.GetInt64(0), row.GetInt64(1))
                )
            )[0];
            await session.ExecuteAsync(
                $"""
                UPDATE searches SET state = 'running', scope = {id}, in_hand = 1, last_span = {span},
                  updated = {SearchStore.Heard}
                WHERE tenant = {key.Tenant} AND id = {key.Id} AND {SearchStore.Unfinished}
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
            }

            var state = await session.QueryAsync(
                $"""
                UPDATE searches SET updated = CASE WHEN state = 'running' THEN {SearchStore.Heard} ELSE updated END,
                in_hand = {(
                    update.Leaving ? 0L : 1
                )}
                WHERE tenant = {key.Tenant} AND id = {key.Id} AND scope = {run.Scope} RETURNING state
                """,
                row => row.GetString(0)
            );
            if (state.Count > 0 && update.Fits.Count > 0)
            {
                await session.ExecuteAsync(
                    $"""
                    UPDATE scopes SET bytes = bytes + {await database.AddFitsAsync(session, run.Scope, update.Fits)}
                    WHERE id = {run.Scope}
                    """
                );
                await session.ExecuteAsync(
                    $"""
                    UPDATE attempts SET tries = 1
                    WHERE tenant = {key.Tenant} AND id = {key.Id} AND fit = {Coordinator} AND tries > 1
                    """
                );
            }

            await session.ExecuteAsync(
                $"""
                UPDATE searches SET stage = {pulse.Stage}, fraction = {pulse.Fraction}, fits_done = {pulse.FitsDone},
                fits_reused = {pulse.FitsReused},
                  leader = {pulse.Leader}, score = {pulse.Score}, standings = coalesce({update.Standings}, standings)
                WHERE tenant = {key.Tenant} AND id = {key.Id} AND state = 'running' AND fits_done <= {pulse.FitsDone}
                """
            );
            return state is [SearchState.Running];
        });

    /// <summary>Marks the search as done and stores its files, all at once, unless it has ended already.</summary>
    public Task<bool> FinishAsync(SearchKey key, IReadOnlyList<(string Name, Stream Content)> files) =>
        database.WriteFilesAsync(key.Tenant, async session =>
        {
            var mine =
                await session.ExecuteAsync(
                    $"""
                    UPDATE searches SET state = 'done', stage = 'done', fraction = 1, result_bytes = {files.Sum(file =>
                        file.Content.Length
                    )}, updated = {Database.Now}
                    WHERE tenant = {key.Tenant} AND id = {key.Id} AND {SearchStore.Unfinished}
                    """
                ) > 0;
            foreach (var (name, content) in mine ? files : [])
            {
                await searches.Results.WriteAsync(session, key.Tenant, key.Id, name, content);
            }

            return mine;
        });

    /// <summary>Shows that a search waits for memory. A sweep starts it again.</summary>
    public Task<int> RequeueAsync(SearchKey key) => database.WriteAsync(key.Tenant, session => session.ExecuteAsync(
                $"""
                UPDATE searches SET state = 'queued', stage = 'waiting for memory', updated = {SearchStore.Heard}
                WHERE tenant = {key.Tenant} AND id = {key.Id} AND {SearchStore.Unfinished}
                """
            ));

    /// <summary>The tries of a fit that began and never ended.</summary>
    public async Task<long> CountAttemptsAsync(SearchKey key, string fit) =>
        await database.ReadAsync(key.Tenant, session =>
            session.NumberAsync(
                $"SELECT tries FROM attempts WHERE tenant = {key.Tenant} AND id = {key.Id} AND fit = {fit}"
            )
        ) ?? 0;

    /// <summary>The same for every fit that has any.</summary>
    public async Task<Dictionary<string, long>> ListAttemptsAsync(SearchKey key) =>
        (
            await database.ReadAsync(key.Tenant, session =>
                session.QueryAsync(
                    $"SELECT fit, tries FROM attempts WHERE tenant = {key.Tenant} AND id = {key.Id} AND tries > 0",
                    row => (row.GetString(0), row.GetInt64(1))
                )
            )
        ).ToDictionary();

    /// <summary>
    /// Adds 1 before a try begins, so that the count outlives a crash; and −1 when it ends or stops in good order.
    /// </summary>
    public Task<int> AddAttemptAsync(SearchKey key, string fit, long change) =>
        database.WriteAsync(key.Tenant, session => session.ExecuteAsync(
                $"""
                INSERT INTO attempts SELECT tenant, id, {fit}, {change} FROM searches
                WHERE tenant = {key.Tenant} AND id = {key.Id}
                ON CONFLICT (tenant, id, fit) DO UPDATE SET tries = attempts.tries + {change}
                """
            ));
}
