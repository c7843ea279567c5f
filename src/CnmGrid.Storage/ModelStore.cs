using System.Data.Common;

namespace CnmGrid.Storage;

/// <param name="Id">It is never used again, even if the model's name is.</param>
/// <param name="Options">As JSON.</param>
internal sealed record StoredVersion(
    string Id,
    string Model,
    int Version,
    string SearchId,
    string DataSha256,
    string ProgramVersion,
    string Options,
    long Bytes,
    DateTimeOffset Created
);

/// <param name="Aliases">The version that each points at.</param>
internal sealed record Model(
    string Name,
    int LatestVersion,
    IReadOnlyDictionary<string, int> Aliases,
    DateTimeOffset Created
);

/// <summary>One version of a model: by its number, by an alias, or else the newest.</summary>
internal sealed record VersionChoice(string Tenant, string Model, int? Version = null, string? Alias = null);

/// <summary>Named models, their versions, which never change, and their aliases.</summary>
internal sealed class ModelStore(Database database)
{
    private static readonly SqlText Columns = new(
        "id, model, version, search, data_hash, program, options, bytes, created"
    );

    public Chunks Files { get; } = new(database, "model_chunks", owners: "model_versions");

    /// <summary>Adds the next version, or returns the one that was added under the same idempotency key.</summary>
    /// <param name="draft">Its id, number, size and time are set here.</param>
    public Task<StoredVersion> AddAsync(
        string tenant,
        StoredVersion draft,
        IReadOnlyList<(string Name, Stream Content)> files,
        string? idempotencyKey
    ) => database.WriteFilesAsync(tenant, async session =>
        {
            CheckName(draft.Model, "A model's name");
            var limits = await TenantStore.LockAsync(session, tenant);
            Sql repeated =
                $"SELECT {Columns} FROM model_versions WHERE tenant = {tenant} AND model = {draft.Model} AND idempotency_key = {idempotencyKey ?? ""}";
            if (await session.QueryAsync(repeated, Read) is [var first])
            {
                return first.SearchId == draft.SearchId ? first : throw SearchStore.KeyReused();
            }

            var (id, bytes, now) = (Database.NewId(), files.Sum(file => file.Content.Length), Database.Now);
            await TenantStore.CheckRoomAsync(session, tenant, limits, bytes);
            var number = await session.NumberAsync(
                $"""
                INSERT INTO models VALUES ({tenant}, {draft.Model}, 1, {now})
                ON CONFLICT (tenant, name) DO UPDATE SET last_version = models.last_version + 1 RETURNING last_version
                """
            );
            Sql insert = $"""
                INSERT INTO model_versions VALUES ({tenant}, {id}, {draft.Model}, {number}, {draft.SearchId},
                    {draft.DataSha256}, {draft.ProgramVersion}, {draft.Options}, {bytes}, {now}, {idempotencyKey})
                RETURNING {Columns}
                """;
            var added = (await session.QueryAsync(insert, Read))[0];
            foreach (var (name, content) in files)
            {
                await Files.WriteAsync(session, tenant, id, name, content);
            }

            await WebhookStore.AnnounceAsync(
                session,
                tenant,
                id,
                WebhookEvents.VersionAdded,
                new
                {
                    model = added.Model,
                    version = added.Version,
                    searchId = added.SearchId,
                }
            );
            return added;
        });

    public async Task<StoredVersion> GetAsync(VersionChoice choice)
    {
        var (tenant, model, number, alias) = choice;
        if (number is not null && alias is not null)
        {
            throw RefusalException.Invalid("Name a version or an alias, and not both.");
        }

        Sql byNumber = $"""
            SELECT {Columns} FROM model_versions WHERE tenant = {tenant} AND model = {model}
            AND version BETWEEN {number ?? 1} AND {number ?? int.MaxValue} ORDER BY version DESC LIMIT 1
            """;
        Sql byAlias = $"""
            SELECT {Columns} FROM model_versions WHERE tenant = {tenant} AND model = {model}
            AND version = (SELECT version FROM model_aliases WHERE tenant = {tenant} AND model = {model} AND alias = {alias})
            """;
        return await database.FindAsync(tenant, alias is null ? byNumber : byAlias, Read)
            ?? throw RefusalException.NotFound("model, version or alias");
    }

    /// <summary>Newest first, from below the number <paramref name="before"/>.</summary>
    public Task<List<StoredVersion>> VersionsAsync(string tenant, string model, int? before, int limit) =>
        database.QueryAsync(
            tenant,
            $"""
            SELECT {Columns} FROM model_versions WHERE tenant = {tenant} AND model = {model} AND version < {before
                ?? int.MaxValue}
            ORDER BY version DESC LIMIT {limit}
            """,
            Read
        );

    public async Task<Model> GetAsync(string tenant, string name) =>
        await ModelsAsync(
            tenant,
            $"SELECT name, last_version, created FROM models WHERE tenant = {tenant} AND name = {name}"
        )
            is [var model]
            ? model
            : throw RefusalException.NotFound("model");

    public Task<List<Model>> ListAsync(string tenant, string after, int limit) =>
        ModelsAsync(
            tenant,
            $"SELECT name, last_version, created FROM models WHERE tenant = {tenant} AND name > {after} ORDER BY name LIMIT {limit}"
        );

    public static async Task<bool> PointAsync(Session session, string tenant, string model, string alias, int version)
    {
        CheckName(alias, "An alias");
        Sql point = $"""
            INSERT INTO model_aliases SELECT tenant, model, {alias}, version FROM model_versions
            WHERE tenant = {tenant} AND model = {model} AND version = {version}
            ON CONFLICT (tenant, model, alias) DO UPDATE SET version = {version}
            """;
        return await session.ExecuteAsync(point) > 0 ? true : throw RefusalException.NotFound("model or version");
    }

    public Task PointAsync(string tenant, string model, string alias, int version) =>
        database.WriteAsync(tenant, session => PointAsync(session, tenant, model, alias, version));

    public Task DeleteAliasAsync(string tenant, string model, string alias) =>
        database.RequireChangeAsync(
            tenant,
            $"DELETE FROM model_aliases WHERE tenant = {tenant} AND model = {model} AND alias = {alias}",
            "alias"
        );

    /// <summary>Removes one version that no alias points at, and that is not the newest.</summary>
    public async Task DeleteAsync(string tenant, string model, int version)
    {
        await GetAsync(new VersionChoice(tenant, model, version));
        Sql delete = $"""
            DELETE FROM model_versions WHERE tenant = {tenant} AND model = {model} AND version = {version}
            AND version < (SELECT last_version FROM models WHERE tenant = {tenant} AND name = {model})
            AND NOT EXISTS (SELECT 1 FROM model_aliases WHERE tenant = {tenant} AND model = {model} AND version = {version})
            """;
        if (!await database.ChangeAsync(tenant, delete))
        {
            throw new RefusalException(
                Refusal.Conflict,
                "That version is the newest, or has an alias. Move the alias, or delete the whole model."
            );
        }
    }

    /// <summary>Removes the model with its versions, aliases and schedule.</summary>
    public Task DeleteAsync(string tenant, string model) =>
        database.RequireChangeAsync(tenant, $"DELETE FROM models WHERE tenant = {tenant} AND name = {model}", "model");

    /// <summary>Those of some ids that still name a version or a search.</summary>
    public Task<List<string>> LivingAsync(string tenant, IEnumerable<string> ids)
    {
        var list = string.Join(' ', ids);
        Sql living = $"""
            SELECT id FROM model_versions WHERE tenant = {tenant} AND {list} LIKE '%' || id || '%'
            UNION SELECT id FROM searches WHERE tenant = {tenant} AND {list} LIKE '%' || id || '%'
            """;
        return database.QueryAsync(tenant, living, row => row.GetString(0));
    }

    /// <summary>Adds scored rows to a tenant's day, and to the counts of its versions that are still there.</summary>
    public Task CountAsync(string tenant, long rows, IEnumerable<(string Id, string Name, long Count)> counts) =>
        database.WriteAsync(tenant, async session =>
        {
            await UsageDays.AddAsync(session, tenant, rowsScored: rows);
            foreach (var (id, name, count) in counts.OrderBy(each => each.Id + each.Name, StringComparer.Ordinal))
            {
                await session.ExecuteAsync(
                    $"""
                    INSERT INTO model_counts SELECT tenant, id, {name}, {count} FROM model_versions WHERE tenant = {tenant} AND id = {id}
                    ON CONFLICT (tenant, id, name) DO UPDATE SET total = model_counts.total + {count}
                    """
                );
            }

            return true;
        });

    public async Task<Dictionary<string, long>> CountsAsync(string tenant, string id) =>
        (
            await database.QueryAsync(
                tenant,
                $"SELECT name, total FROM model_counts WHERE tenant = {tenant} AND id = {id} ORDER BY name",
                row => (row.GetString(0), row.GetInt64(1))
            )
        ).ToDictionary();

    public static void CheckName(string name, string what)
    {
        if (!TenantStore.IsName(name))
        {
            throw RefusalException.Invalid(
                $"{what} is 1 to 64 letters, digits, dots, hyphens or underscores, and starts with a letter or digit."
            );
        }
    }

    private static StoredVersion Read(DbDataReader row) =>
        new(
            row.GetString(0),
            row.GetString(1),
            (int)row.GetInt64(2),
            row.GetString(3),
            row.GetString(4),
            row.GetString(5),
            row.GetString(6),
            row.GetInt64(7),
            row.Time(8)
        );

    private async Task<List<Model>> ModelsAsync(string tenant, Sql which)
    {
        var aliases = await database.QueryAsync(
            tenant,
            $"SELECT model, alias, version FROM model_aliases WHERE tenant = {tenant} ORDER BY alias",
            row => (Model: row.GetString(0), Alias: (row.GetString(1), (int)row.GetInt64(2)))
        );
        var byModel = aliases.ToLookup(each => each.Model, each => each.Alias);
        return await database.QueryAsync(tenant, which, row => new Model(
            row.GetString(0),
            (int)row.GetInt64(1),
            byModel[row.GetString(0)].ToDictionary(),
            row.Time(2)
        ));
    }
}
