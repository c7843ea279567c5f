using System.Data.Common;
using System.Security.Cryptography;
using System.Text.Json;

namespace CnmGrid.Storage;

internal static class WebhookEvents
{
    /// <summary>The database's own trigger announces this one and the next.</summary>
    public const string SearchEnded = "search.ended";
    public const string PredictionEnded = "prediction.ended";
    public const string VersionAdded = "model.version";
    public const string Drifted = "model.drift";

    public static IReadOnlyList<string> All { get; } = [SearchEnded, PredictionEnded, VersionAdded, Drifted];
}

/// <param name="Secret">Signs its messages. It is shown only when the webhook is made.</param>
internal sealed record Webhook(
    string Id,
    string Url,
    IReadOnlyList<string> Events,
    DateTimeOffset Created,
    string? Secret = null
);

/// <param name="Status">The receiver's answer, if it gave one.</param>
/// <param name="Error">Why the attempt failed, if it did.</param>
internal sealed record Attempt(DateTimeOffset At, int? Status = null, string? Error = null);

/// <summary>One event for one webhook.</summary>
/// <param name="NextAttempt">Absent once it is delivered or given up.</param>
internal sealed record Delivery(
    string Id,
    string Type,
    JsonElement Data,
    DateTimeOffset Created,
    DateTimeOffset? NextAttempt,
    IReadOnlyList<Attempt> Attempts
)
{
    /// <summary>pending, delivered or failed.</summary>
    public string Outcome =>
        NextAttempt is not null ? "pending"
        : Attempts is [.., { Error: null }] ? "delivered"
        : "failed";
}

/// <summary>Webhooks and their events. An event is stored with the change that it tells of, so none is lost.</summary>
internal sealed class WebhookStore(Database database)
{
    public const string SecretPrefix = "whsec_";

    private const int MostWebhooks = 20;

    private static readonly SqlText Columns = new("id, type, data, created, due, attempts");

    /// <param name="id">The event's. One that is announced again is sent once.</param>
    public static Task<int> AnnounceAsync(Session session, string tenant, string id, string type, object data) =>
        session.ExecuteAsync(
            $"""
            INSERT INTO deliveries (tenant, webhook, id, type, data, created, due)
            SELECT tenant, id, {id}, {type}, {JsonSerializer.Serialize(
                data,
                JsonSerializerOptions.Web
            )}, {Database.Now}, 0
            FROM webhooks WHERE tenant = {tenant} AND events LIKE {$"%{type}%"}
            ON CONFLICT DO NOTHING
            """
        );

    public Task AnnounceAsync(string tenant, string id, string type, object data) =>
        database.WriteAsync(tenant, session => AnnounceAsync(session, tenant, id, type, data));

    public Task<Webhook> AddAsync(string tenant, string url, IReadOnlyList<string> events) =>
        database.WriteAsync(tenant, async session =>
        {
            await TenantStore.LockAsync(session, tenant);
            if (await session.NumberAsync($"SELECT count(*) FROM webhooks WHERE tenant = {tenant}") >= MostWebhooks)
            {
                throw new RefusalException(
                    Refusal.Conflict,
                    $"A tenant has at most {MostWebhooks} webhooks. Delete one."
                );
            }

            var secret = SecretPrefix + Convert.ToBase64String(RandomNumberGenerator.GetBytes(32));
            Sql insert = $"""
                INSERT INTO webhooks VALUES ({tenant}, {Database.NewId()}, {url}, {string.Join(
                    ' ',
                    events
                )}, {secret}, {Database.Now})
                RETURNING id, url, events, created, secret
                """;
            return (await session.QueryAsync(insert, ReadWebhook))[0];
        });

    /// <summary>With their secrets.</summary>
    public Task<List<Webhook>> ListAsync(string tenant) =>
        database.QueryAsync(
            tenant,
            $"SELECT id, url, events, created, secret FROM webhooks WHERE tenant = {tenant} ORDER BY id",
            ReadWebhook
        );

    public async Task<Webhook> GetAsync(string tenant, string id) =>
        (await ListAsync(tenant)).Find(webhook => webhook.Id == id) ?? throw RefusalException.NotFound("webhook");

    public Task DeleteAsync(string tenant, string id) =>
        database.RequireChangeAsync(tenant, $"DELETE FROM webhooks WHERE tenant = {tenant} AND id = {id}", "webhook");

    /// <summary>Newest first, from below the id <paramref name="before"/>.</summary>
    public Task<List<Delivery>> DeliveriesAsync(string tenant, string webhook, string? before, int limit) =>
        database.QueryAsync(
            tenant,
            $"SELECT {Columns} FROM deliveries WHERE tenant = {tenant} AND webhook = {webhook} AND id < {before ?? "z"} ORDER BY id DESC LIMIT {limit}",
            ReadDelivery
        );

    /// <summary>The webhooks of every tenant that have an event to send now.</summary>
    public Task<List<(string Tenant, string Webhook)>> WaitingAsync() =>
        database.QueryAsync(null, $"SELECT DISTINCT tenant, webhook FROM deliveries WHERE due <= {Database.Now}", row =>
            (row.GetString(0), row.GetString(1))
        );

    /// <summary>
    /// Takes a webhook's next event, which is due again after a while unless its attempt is recorded.
    /// </summary>
    public Task<Delivery?> TakeAsync(string tenant, string webhook, TimeSpan time) =>
        database.WriteAsync(tenant, async session =>
        {
            var now = Database.Now;
            Sql take = $"""
                UPDATE deliveries SET due = {now + (long)time.TotalMilliseconds}
                WHERE tenant = {tenant} AND webhook = {webhook} AND due <= {now} AND id = (
                    SELECT id FROM deliveries WHERE tenant = {tenant} AND webhook = {webhook} AND due <= {now}
                    ORDER BY due, created LIMIT 1)
                RETURNING {Columns}
                """;
            return (await session.QueryAsync(take, ReadDelivery)).FirstOrDefault();
        });

    /// <param name="next">Null if there is to be no further attempt.</param>
    public Task RecordAsync(string tenant, string webhook, Delivery delivery, Attempt attempt, DateTimeOffset? next) =>
        database.ChangeAsync(
            tenant,
            $"""
            UPDATE deliveries SET due = {next?.ToUnixTimeMilliseconds()}, attempts = {JsonSerializer.Serialize(
                delivery.Attempts.Append(attempt)
            )}
            WHERE tenant = {tenant} AND webhook = {webhook} AND id = {delivery.Id}
            """
        );

    public Task ForgetAsync(DateTimeOffset before) =>
        database.ChangeAsync(
            null,
            $"DELETE FROM deliveries WHERE due IS NULL AND created < {before.ToUnixTimeMilliseconds()}"
        );

    private static Webhook ReadWebhook(DbDataReader row) =>
        new(row.GetString(0), row.GetString(1), row.GetString(2).Split(' '), row.Time(3), row.GetString(4));

    private static Delivery ReadDelivery(DbDataReader row) =>
        new(
            row.GetString(0),
            row.GetString(1),
            JsonSerializer.Deserialize<JsonElement>(row.GetString(2)),
            row.Time(3),
            row.IsDBNull(4) ? null : row.Time(row.GetInt64(4) == 0 ? 3 : 4),
            JsonSerializer.Deserialize<Attempt[]>(row.GetString(5))!
        );
}
