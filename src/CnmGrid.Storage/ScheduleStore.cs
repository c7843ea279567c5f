using System.Data.Common;

namespace CnmGrid.Storage;

/// <param name="Id">It changes with the plan.</param>
/// <param name="Plan">As JSON, as is the last run.</param>
internal sealed record StoredSchedule(
    string Tenant,
    string Model,
    string Id,
    string Plan,
    DateTimeOffset Due,
    string? LastRun
)
{
    /// <summary>The same on every silo and at every try, so that each step of a run is done once.</summary>
    public string RunKey => FormattableString.Invariant($"refresh-{Id}-{Due.ToUnixTimeMilliseconds()}");
}

/// <summary>
/// When each model is next refreshed. A run stays due until it is finished, so any silo can carry it on.
/// </summary>
internal sealed class ScheduleStore(Database database)
{
    private static readonly SqlText Schedules = new("SELECT tenant, model, id, plan, due, last_run FROM schedules");

    public Task SetAsync(string tenant, string model, string plan, DateTimeOffset due)
    {
        var (id, time) = (Database.NewId(), due.ToUnixTimeMilliseconds());
        Sql set = $"""
            INSERT INTO schedules (tenant, model, id, plan, due)
            SELECT tenant, name, {id}, {plan}, {time} FROM models WHERE tenant = {tenant} AND name = {model}
            ON CONFLICT (tenant, model) DO UPDATE SET id = {id}, plan = {plan}, due = {time}, held_until = 0
            """;
        return database.RequireChangeAsync(tenant, set, "model");
    }

    public async Task<StoredSchedule> GetAsync(string tenant, string model) =>
        await database.FindAsync(tenant, $"{Schedules} WHERE tenant = {tenant} AND model = {model}", Read)
        ?? throw RefusalException.NotFound("schedule");

    public Task DeleteAsync(string tenant, string model) =>
        database.RequireChangeAsync(
            tenant,
            $"DELETE FROM schedules WHERE tenant = {tenant} AND model = {model}",
            "schedule"
        );

    /// <summary>Makes it due now, unless it is already.</summary>
    public Task HastenAsync(string tenant, string model)
    {
        var now = Database.Now;
        return database.RequireChangeAsync(
            tenant,
            $"UPDATE schedules SET due = CASE WHEN due < {now} THEN due ELSE {now} END WHERE tenant = {tenant} AND model = {model}",
            "schedule"
        );
    }

    /// <summary>Of every tenant: those that are due, and that no silo holds.</summary>
    public Task<List<StoredSchedule>> DueAsync() =>
        database.QueryAsync(
            null,
            $"{Schedules} WHERE due <= {Database.Now} AND held_until <= {Database.Now} ORDER BY due",
            Read
        );

    /// <summary>Keeps other silos from the run for a while. False if it is over, or another has taken it.</summary>
    /// <param name="isHeld">Whether the caller holds it already.</param>
    public Task<bool> HoldAsync(StoredSchedule run, TimeSpan time, bool isHeld) =>
        database.ChangeAsync(
            run.Tenant,
            $"""
            UPDATE schedules SET held_until = {Database.Now + (long)time.TotalMilliseconds}
            WHERE tenant = {run.Tenant} AND id = {run.Id} AND due = {run.Due.ToUnixTimeMilliseconds()}
            AND held_until <= {(isHeld ? long.MaxValue : Database.Now)}
            """
        );

    /// <summary>Ends a run and moves its alias, at once. False if another silo has done that.</summary>
    public Task<bool> FinishAsync(
        StoredSchedule run,
        string outcome,
        DateTimeOffset next,
        (string Name, int Version)? alias
    ) => database.WriteAsync(run.Tenant, async session =>
        {
            Sql finish = $"""
                UPDATE schedules SET due = {next.ToUnixTimeMilliseconds()}, held_until = 0, last_run = {outcome}
                WHERE tenant = {run.Tenant} AND id = {run.Id} AND due = {run.Due.ToUnixTimeMilliseconds()}
                """;
            var isMine = await session.ExecuteAsync(finish) > 0;
            return isMine
                && (
                    alias is not var (name, version)
                    || await ModelStore.PointAsync(session, run.Tenant, run.Model, name, version)
                );
        });

    /// <summary>The id of the data set, or of the search, that an earlier try of a run has made.</summary>
    public Task<string?> FindAsync(StoredSchedule run, bool search) =>
        database.FindAsync(
            run.Tenant,
            $"SELECT id FROM {new SqlText(search ? "searches" : "datasets")} WHERE tenant = {run.Tenant} AND idempotency_key = {run.RunKey}",
            row => row.GetString(0)
        );

    private static StoredSchedule Read(DbDataReader row) =>
        new(row.GetString(0), row.GetString(1), row.GetString(2), row.GetString(3), row.Time(4), row.Text(5));
}
