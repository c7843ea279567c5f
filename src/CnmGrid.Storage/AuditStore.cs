namespace CnmGrid.Storage;

/// <param name="Actor">A key's id, a token's subject, or what else made the change.</param>
/// <param name="Action">The operation's name in the OpenAPI document.</param>
/// <param name="Target">The route of what was changed.</param>
internal sealed record AuditEntry(string Id, string Actor, string Action, string Target, DateTimeOffset At);

/// <summary>Who changed what, and when. With no tenant, it is the admins' own log.</summary>
internal sealed class AuditStore(Database database)
{
    /// <summary>The actor of a call from the .NET client, which has no key.</summary>
    public const string Gateway = "gateway";

    /// <summary>A command may work on an older schema, which has no log.</summary>
    public Task AddAsync(string? tenant, string actor, string action, string target) =>
        database.SchemaVersion < 3
            ? Task.CompletedTask
            : database.ChangeAsync(
                tenant,
                $"INSERT INTO audit VALUES ({Database.NewId()}, {tenant}, {actor}, {action}, {target}, {Database.Now})"
            );

    /// <summary>Newest first, from below the id <paramref name="before"/>.</summary>
    public Task<List<AuditEntry>> ListAsync(string? tenant, string? before, int limit)
    {
        var own = new SqlText(tenant is null ? "tenant IS NULL AND '' =" : "tenant =");
        return database.QueryAsync(
            tenant,
            $"SELECT id, actor, action, target, at FROM audit WHERE {own} {tenant ?? ""} AND id < {before ?? "z"} ORDER BY id DESC LIMIT {limit}",
            row => new AuditEntry(row.GetString(0), row.GetString(1), row.GetString(2), row.GetString(3), row.Time(4))
        );
    }
}
