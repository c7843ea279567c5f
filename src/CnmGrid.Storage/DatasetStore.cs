using System.Data.Common;

namespace CnmGrid.Storage;

/// <param name="Sha256">Of the file as it was uploaded.</param>
internal sealed record Dataset(string Id, string Name, long Bytes, string Sha256, DateTimeOffset Created);

/// <summary>Uploaded files, byte for byte. Each search says how to read its file.</summary>
internal sealed class DatasetStore(Database database)
{
    private const string Content = "file";

    private static readonly SqlText Columns = new("id, name, bytes, hash, created");

    private readonly Chunks _chunks = new(database, "dataset_chunks", owners: "datasets");

    /// <summary>Stores a file, or returns the one that was stored under the same idempotency key.</summary>
    /// <param name="content">Null to record only the name, as a local run does.</param>
    public Task<Dataset> AddAsync(string tenant, string name, string hash, Stream? content, string? idempotencyKey) =>
        database.WriteFilesAsync(tenant, async session =>
        {
            var now = Database.Now;
            var dataset = new Dataset(
                Database.NewId(),
                name,
                content?.Length ?? 0,
                hash,
                DateTimeOffset.FromUnixTimeMilliseconds(now)
            );

            // A second request with the key waits here for the first to commit.
            Sql insert = $"""
                INSERT INTO datasets SELECT name, {dataset.Id}, {name}, {dataset.Bytes}, {hash}, {idempotencyKey}, {now}
                FROM tenants WHERE name = {tenant} ON CONFLICT DO NOTHING
                """;
            if (await session.ExecuteAsync(insert) == 0)
            {
                var first = (await session.QueryAsync(WithKey(tenant, idempotencyKey), Read)).FirstOrDefault()
                    ?? throw RefusalException.NotFound("tenant");
                return first.Sha256 == hash ? first : throw SearchStore.KeyReused();
            }

            // The quota is checked before the writing, to save it; and again under the lock, since others may write
            // meanwhile.
            var limits = await TenantStore.LimitsAsync(session, tenant);
            await TenantStore.CheckRoomAsync(session, tenant, limits, adding: 0);
            if (content is not null)
            {
                await _chunks.WriteAsync(session, tenant, dataset.Id, Content, content);
            }

            await TenantStore.CheckRoomAsync(session, tenant, await TenantStore.LockAsync(session, tenant), adding: 0);
            return dataset;
        });

    /// <summary>
    /// Refuses a file that would go over the quota of stored bytes, unless its key makes it a repeat.
    /// </summary>
    public async Task CheckRoomAsync(Tenant tenant, long bytes, string? idempotencyKey)
    {
        if (
            tenant.Limits.MaxStoredBytes is not null
            && await database.FindAsync(tenant.Name, WithKey(tenant.Name, idempotencyKey), Read) is null
        )
        {
            await database.ReadAsync(tenant.Name, session =>
                TenantStore.CheckRoomAsync(session, tenant.Name, tenant.Limits, bytes)
            );
        }
    }

    public async Task<Dataset> GetAsync(string tenant, string id) =>
        await database.FindAsync(tenant, $"SELECT {Columns} FROM datasets WHERE tenant = {tenant} AND id = {id}", Read)
        ?? throw RefusalException.NotFound("data set");

    /// <summary>Newest first, from below the id <paramref name="before"/>.</summary>
    public Task<List<Dataset>> ListAsync(string tenant, string? before, int limit) =>
        database.QueryAsync(
            tenant,
            $"SELECT {Columns} FROM datasets WHERE tenant = {tenant} AND id < {before ?? "z"} ORDER BY id DESC LIMIT {limit}",
            Read
        );

    /// <inheritdoc cref="Chunks.ReadAsync"/>
    public Task<byte[]> ReadAsync(string tenant, string id, long position) =>
        _chunks.ReadAsync(tenant, id, Content, position);

    public Task CopyToAsync(string tenant, string id, Stream target, CancellationToken cancellation) =>
        _chunks.CopyToAsync(tenant, id, Content, target, cancellation);

    /// <summary>Removes the file, with its searches and their fits.</summary>
    public Task DeleteAsync(string tenant, string id) => database.WriteAsync(tenant, async session =>
        {
            await TenantStore.LockAsync(session, tenant);
            return await session.ExecuteAsync($"DELETE FROM datasets WHERE tenant = {tenant} AND id = {id}") > 0
                ? await SearchStore.DropUnusedFitsAsync(session, tenant)
                : throw RefusalException.NotFound("data set");
        });

    private static Sql WithKey(string tenant, string? idempotencyKey) =>
        $"SELECT {Columns} FROM datasets WHERE tenant = {tenant} AND idempotency_key = {idempotencyKey ?? ""}";

    private static Dataset Read(DbDataReader row) =>
        new(row.GetString(0), row.GetString(1), row.GetInt64(2), row.GetString(3), row.Time(4));
}
