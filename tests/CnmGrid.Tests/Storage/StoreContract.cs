using CnmGrid.Contracts;
using CnmGrid.Server.Hosting;
using CnmGrid.Storage;

namespace CnmGrid.Tests.Storage;

public sealed class SqliteStoreTests : StoreContract
{
    protected override Task<string> NewDatabaseAsync() => Task.FromResult(Scratch[$"{Guid.NewGuid():N}.db"]);

    protected override async Task<string> RestoreFixtureAsync(string schema)
    {
        var path = await NewDatabaseAsync();
        File.Copy(Check.Fixture($"{schema}/server.db"), path);
        return path;
    }
}

public sealed class PostgresStoreTests(SharedPostgres postgres) : StoreContract
{
    [Fact]
    public async Task Files_are_compressed_with_LZ4()
    {
        var url = await postgres.NewDatabaseAsync();
        using var store = await Stores.OpenAsync(url, TimeSpan.Zero);
        await store.Tenants.AddAsync("a", new TenantLimits());
        await store.Datasets.AddAsync("a", "zeros", "hash", new MemoryStream(new byte[100_000]), null);
        Assert.Equal("lz4", await Postgres.RunSqlAsync(url, "SELECT pg_column_compression(data) FROM dataset_chunks"));
    }

    [Theory]
    [InlineData(
        "postgres://me:p%40ss@db.example:6000/data?sslmode=verify-full",
        "db.example 6000 me p@ss data VerifyFull"
    )]
    [InlineData("postgresql:///data?host=/run/postgresql&user=me", "/run/postgresql 5432 me  data Prefer")]
    [InlineData("postgres://me@a:1,b/data?target_session_attrs=primary", "a:1,b:5432 1 me  data Prefer")]
    [InlineData("postgres://me@[::1]:7/data?target_session_attrs=read-write", "::1 7 me  data Prefer")]
    [InlineData(
        "postgres://me@db/data?sslrootcert=system&keepalives=1&keepalives_idle=30&keepalives_count=3&gssencmode=disable&channel_binding=require&options=-c%20a%3Db&require_auth=scram-sha-256&sslnegotiation=postgres&client_encoding=UTF8&passfile=p&load_balance_hosts=disable",
        "db 5432 me  data VerifyFull"
    )]
    [InlineData(@"host=db port=7 user=me password='a \'b' dbname=data sslmode=require", "db 7 me a 'b data Require")]
    [InlineData("Host=db;Username=me;Password=x;Database=data;Port=7", "db 7 me x data Prefer")]
    public void A_connection_is_read_in_any_form(string connection, string expected)
    {
        using var database = new PostgresDatabase(connection);
        var s = database.Settings;
        Assert.Equal(expected, $"{s.Host} {s.Port} {s.Username} {s.Password} {s.Database} {s.SslMode}");
        Assert.DoesNotContain(
            "secret",
            Assert.Throws<InputException>(() => new PostgresDatabase("Hots=db;Password=secret")).Message
        );
    }

    [Theory]
    [InlineData("sslcrl")]
    [InlineData("service")]
    [InlineData("requirepeer")]
    [InlineData("ssl_min_protocol_version")]
    [InlineData("sslmode")]
    public void A_setting_that_cannot_be_honoured_is_named_without_its_value(string keyword)
    {
        var refusal = Assert
            .Throws<InputException>(() => new PostgresDatabase($"postgres://db/data?{keyword}=secret"))
            .Message;

        Assert.Contains($"'{keyword}'", refusal);
        Assert.DoesNotContain("secret", refusal);
    }

    protected override Task<string> NewDatabaseAsync() => postgres.NewDatabaseAsync();

    protected override async Task<string> RestoreFixtureAsync(string schema)
    {
        var url = await NewDatabaseAsync();
        await Shell.RunAsync(
            Path.Combine(Postgres.Programs, "pg_restore"),
            "--exit-on-error",
            "--dbname",
            url,
            Check.Fixture($"{schema}/server.pgdump")
        );
        return url;
    }
}

/// <summary>What any store must do.</summary>
public abstract class StoreContract : IAsyncLifetime
{
    private static readonly byte[] File3MB = [.. Enumerable.Range(0, 3 << 20).Select(i => (byte)(i % 251))];

    private Store _store;

    internal Folder Scratch { get; } = new();

    public async ValueTask InitializeAsync()
    {
        _store = await Stores.OpenAsync(await NewDatabaseAsync(), TimeSpan.Zero);
        await _store.Tenants.AddAsync("a", new());
        await _store.Tenants.AddAsync("b", new());
    }

    public ValueTask DisposeAsync()
    {
        _store.Dispose();
        Scratch.Dispose();
        GC.SuppressFinalize(this);
        return default;
    }

    [Fact]
    public async Task Many_processes_may_create_the_schema_at_once_and_a_later_schema_is_refused()
    {
        var database = await NewDatabaseAsync();
        var stores = await Task.WhenAll(
            Enumerable.Range(0, 6).Select(_ => Task.Run(() => Stores.OpenAsync(database, TimeSpan.FromSeconds(20))))
        );
        Assert.Equal(
            1,
            await stores[0].Database.ReadAsync(session => session.NumberAsync($"SELECT count(*) FROM cnmgrid_schema"))
        );
        await stores[0].Database.WriteAsync(session => session.ExecuteAsync($"INSERT INTO cnmgrid_schema VALUES (99)"));
        Assert.Contains(
            "later CnmGrid",
            (await Assert.ThrowsAsync<InputException>(() => stores[1].Database.PrepareAsync(upgrades: false))).Message
        );
        Array.ForEach(stores, store => store.Dispose());
    }

    [Theory]
    [InlineData("schema-1")]
    [InlineData("schema-2")]
    [InlineData("schema-3")]
    public async Task A_database_of_each_schema_opens_whole(string schema)
    {
        using var store = await Stores.OpenAsync(await RestoreFixtureAsync(schema), TimeSpan.Zero);
        var search = Assert.Single(await store.Searches.ListAsync("acme", null, 10));
        MemoryStream data = new();
        MemoryStream rows = new();
        await store.Datasets.CopyToAsync("acme", search.Order.Dataset, data, default);
        await store.Searches.Results.CopyToAsync("acme", search.Key.Id, "rows.csv", rows, default);
        Assert.Equal(File.ReadAllBytes(Shell.Data("iris")), data.ToArray());
        Assert.Equal(File.ReadAllBytes(Check.Fixture("format-1/rows.csv")), rows.ToArray());
        Assert.Equal(("done", 2.0), (search.State, (await store.Tenants.GetAsync("acme")).Limits.Weight));
        Assert.Equal(schema == "schema-3" ? 2 : 1, (await store.Keys.ListAsync("acme")).Count);
        if (schema == "schema-3")
        {
            Assert.Equal(1, (await store.Models.GetAsync(new VersionChoice("acme", "iris", Alias: "live"))).Version);
        }

        Assert.NotEmpty(
            await store.Database.ReadAsync(session =>
                session.QueryAsync($"SELECT result FROM fits", row => FitBytes.DecodeResult((byte[])row[0]))
            )
        );
    }

    [Theory]
    [InlineData(5, 1 << 20, (1 << 20) + 7)]
    [InlineData(700_000, 700_000, (2 << 20) - 1_400_000)]
    public async Task Parts_on_a_shelf_join_into_one_file_and_the_shelf_ends_with_its_search(params int[] lengths)
    {
        var (key, cancelled) = ((await BeginAsync("a")).Search, (await BeginAsync("a")).Search);
        Task PutAsync(SearchKey search, int part) =>
            _store.Shelves.PutAsync(search, $"{part}", new MemoryStream(File3MB, lengths[..part].Sum(), lengths[part]));
        foreach (var part in (int[])[2, 0, 1, 0])
        {
            await PutAsync(key, part);
        }

        await PutAsync(cancelled, 0);
        await _store.Searches.EndAsync(cancelled, SearchState.Cancelled, null);
        await _store.Runs.FinishAsync(key, [], ("rows.csv", ["0", "1", "2"]));
        var copy = new MemoryStream();
        await _store.Searches.Results.CopyToAsync("a", key.Id, "rows.csv", copy, default);

        Assert.True(copy.ToArray().SequenceEqual(File3MB.AsSpan(0, lengths.Sum())));
        await RefusedAsync(Refusal.NotFound, () => PutAsync(key, 0));
        Assert.Equal(
            0,
            await _store.Database.ReadAsync(session =>
                session.NumberAsync($"SELECT count(*) FROM result_chunks WHERE name LIKE '~%'")
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1 << 20)]
    [InlineData((2 << 20) + 5)]
    public async Task A_file_comes_back_whole_and_only_to_its_tenant(int length)
    {
        var dataset = await _store.Datasets.AddAsync(
            "a",
            "x'; DROP TABLE fits; --",
            "hash",
            new MemoryStream(File3MB, 0, length),
            null
        );
        var copy = new MemoryStream();
        await _store.Datasets.CopyToAsync("a", dataset.Id, copy, default);
        Assert.True(File3MB.AsSpan(0, length).SequenceEqual(copy.ToArray()));
        Assert.Equal(dataset, await _store.Datasets.GetAsync("a", dataset.Id));
        await RefusedAsync(Refusal.NotFound, () => _store.Datasets.CopyToAsync("b", dataset.Id, copy, default));
        await RefusedAsync(Refusal.NotFound, () => _store.Searches.AddAsync("b", new(dataset.Id, "{}"), null));
    }

    [Fact]
    public async Task An_idempotency_key_gives_one_thing_per_tenant_however_many_ask_at_once()
    {
        var uploads = await AtOnceAsync(6, i =>
            _store.Datasets.AddAsync(i < 3 ? "a" : "b", "f", "hash", new MemoryStream([1]), "key")
        );
        Assert.Equal(2, uploads.DistinctBy(upload => upload.Id).Count());
        Assert.Single(
            (await AtOnceAsync(6, _ => _store.Searches.AddAsync("a", new(uploads[0].Id, "{}"), "key"))).DistinctBy(
                search => search.Key
            )
        );
        await RefusedAsync(Refusal.KeyReused, () =>
            _store.Datasets.AddAsync("a", "f", "other", new MemoryStream([2]), "key")
        );
        await RefusedAsync(Refusal.KeyReused, () =>
            _store.Searches.AddAsync("a", new(uploads[0].Id, "{\"seed\":2}"), "key")
        );
    }

    [Fact]
    public async Task Quotas_hold_under_requests_at_once()
    {
        async Task<int> AcceptedAsync(Func<Task> request) =>
            (await AtOnceAsync(12, async _ => await Xunit.Record.ExceptionAsync(request))).Count(failure =>
                failure is not RefusalException
            );
        await _store.Tenants.SetAsync("a", new(MaxStoredBytes: 350, MaxSearches: 2));
        Assert.Equal(
            3,
            await AcceptedAsync(() => _store.Datasets.AddAsync("a", "f", "hash", new MemoryStream(new byte[100]), null))
        );
        var dataset = (await _store.Datasets.ListAsync("a", null, 1))[0];
        Assert.Equal(2, await AcceptedAsync(() => _store.Searches.AddAsync("a", new(dataset.Id, "{}"), null)));
        Assert.Equal(
            2,
            (await AtOnceAsync(12, _ => _store.Tenants.TryRequestAsync("a", perMinute: 2))).Count(allowed => allowed)
        );
        Assert.Equal(
            (300, 2),
            ((await _store.Tenants.UsageAsync("a")).StoredBytes, (await _store.Tenants.UsageAsync("a")).SearchesRunning)
        );
    }

    [Fact]
    public async Task Fits_are_stored_once_and_shared_only_within_a_tenants_scope()
    {
        var first = await BeginAsync("a");
        var update = new RunUpdate(
            [([1], [10, 11]), ([2], [20]), ([1], [10, 11])],
            TimeSpan.FromSeconds(1),
            new("racing", FitsDone: 3)
        );
        Assert.True(await _store.Runs.RecordAsync(first, update));
        Assert.True(await _store.Runs.RecordAsync(first, update with { Pulse = new("racing", FitsDone: 1) }));
        Assert.Equal(3, (await _store.Searches.GetAsync(first.Search)).Pulse.FitsDone);
        Assert.Equal(1 + 3, (await _store.Tenants.UsageAsync("a")).StoredBytes);

        Assert.Equal(
            [10, 11],
            Assert
                .Single(
                    await _store.Runs.FindFitsAsync(
                        await BeginAsync("a"),
                        [
                            [1],
                            [3],
                        ]
                    )
                )
                .Result
        );
        Assert.Empty(
            await _store.Runs.FindFitsAsync(
                await BeginAsync("b"),
                [
                    [1],
                ]
            )
        );
        Assert.Empty(
            await _store.Runs.FindFitsAsync(
                await BeginAsync("a", "other scope"),
                [
                    [1],
                ]
            )
        );
    }

    [Fact]
    public async Task A_late_coordinator_cannot_undo_an_ending()
    {
        var done = await BeginAsync("a");
        var cancelled = await BeginAsync("a");
        Assert.True((await _store.Runs.BeginAsync(done.Search, "scope", null)).Recovered);
        Assert.True(await _store.Runs.FinishAsync(done.Search, [("f", new MemoryStream([1]))]));
        Assert.False(await _store.Runs.FinishAsync(done.Search, [("f", new MemoryStream([2]))]));
        await _store.Searches.EndAsync(done.Search, SearchState.Failed, "late");
        await _store.Searches.EndAsync(cancelled.Search, SearchState.Cancelled, null);

        Assert.False(await _store.Runs.RecordAsync(cancelled, new([], default, new())));
        Assert.Null(await _store.Runs.BeginAsync(cancelled.Search, "scope", null));
        Assert.Equal([1], await _store.Searches.Results.ReadAsync("a", done.Search.Id, "f", 0));
        Assert.Equal("done", (await _store.Searches.GetAsync(done.Search)).State);
        Assert.Empty(await _store.Searches.ListSilentAsync(TimeSpan.Zero));
    }

    [Fact]
    public async Task Only_the_tries_that_never_ended_are_listed_and_only_the_searchs_own()
    {
        var run = await BeginAsync("a");
        var other = await BeginAsync("b");
        foreach (var (fit, change) in new[] { ("lost", 1), ("ended", 1), ("lost", 1), ("ended", -1) })
        {
            await _store.Runs.AddAttemptAsync(run.Search, fit, change);
        }

        Assert.Equal(new() { ["lost"] = 2 }, await _store.Runs.ListAttemptsAsync(run.Search));
        Assert.Empty(await _store.Runs.ListAttemptsAsync(other.Search));
    }

    [Theory]
    [InlineData("search")]
    [InlineData("data set")]
    [InlineData("tenant")]
    [InlineData("retention")]
    public async Task Deleting_really_removes_the_rows_and_only_that_tenants(string what)
    {
        Run[] runs = [await BeginAsync("a"), await BeginAsync("b")];
        foreach (var run in runs)
        {
            await _store.Runs.RecordAsync(run, new([([1], [1])], default, new()));
            await _store.Runs.AddAttemptAsync(run.Search, "fit", 1);
            await _store.Runs.FinishAsync(run.Search, [("f", new MemoryStream([1]))]);
        }

        await _store.Tenants.SetAsync("a", new(RetentionDays: 2));
        await _store.Searches.ExpireAsync(DateTimeOffset.UtcNow.AddDays(1));
        var dataset = (await _store.Searches.GetAsync(runs[0].Search)).Order.Dataset;
        await (
            what switch
            {
                "search" => _store.Searches.DeleteAsync(runs[0].Search),
                "data set" => _store.Datasets.DeleteAsync("a", dataset),
                "tenant" => _store.Tenants.DeleteAsync("a"),
                _ => _store.Searches.ExpireAsync(DateTimeOffset.UtcNow.AddDays(3)),
            }
        );

        // A coordinator that has not heard yet must not put anything back.
        Assert.False(await _store.Runs.RecordAsync(runs[0], new([([2], [2])], default, new())));
        await RefusedAsync(Refusal.NotFound, () => _store.Searches.Results.ReadAsync("a", runs[0].Search.Id, "f", 0));
        while (await _store.Database.CollectAsync()) { }
        foreach (
            var table in new[]
            {
                "searches",
                "result_chunks",
                "scopes",
                "fits",
                "attempts",
                "datasets",
                "dataset_chunks",
            }
        )
        {
            var kept = what == "search" && table.StartsWith("dataset", StringComparison.Ordinal) ? 2 : 1;
            Assert.Equal(
                kept,
                await _store.Database.ReadAsync(session =>
                    session.NumberAsync($"SELECT count(*) FROM {new SqlText(table)}")
                )
            );
        }
    }

    [Fact]
    public async Task Keys_are_stored_hashed_and_can_be_rotated_and_revoked()
    {
        var old = await _store.Keys.AddAsync("a");
        var other = await _store.Keys.AddAsync("b");
        var overlapping = await _store.Keys.AddAsync("a", retireOthersAfterSeconds: 3600);
        Assert.Equal("a", (await _store.Keys.FindAsync(KeyStore.Hash(old.Key))).Tenant);
        var latest = await _store.Keys.AddAsync("a", retireOthersAfterSeconds: 0);
        await RefusedAsync(Refusal.NotFound, () => _store.Keys.RevokeAsync("a", other.Id));
        var working = await Task.WhenAll(
            new[] { old, overlapping, latest, other }.Select(async key =>
                await _store.Keys.FindAsync(KeyStore.Hash(key.Key)) is not null
            )
        );
        Assert.Equal([false, false, true, true], working);

        await _store.Keys.RevokeAsync("a", latest.Id);
        Assert.Null(await _store.Keys.FindAsync(KeyStore.Hash(latest.Key)));
        Assert.DoesNotContain(
            await _store.Database.ReadAsync(session =>
                session.QueryAsync($"SELECT id || hash FROM api_keys", row => row.GetString(0))
            ),
            row => row.Contains(latest.Key[17..])
        );
    }

    protected abstract Task<string> NewDatabaseAsync();

    protected abstract Task<string> RestoreFixtureAsync(string schema);

    private static Task<T[]> AtOnceAsync<T>(int count, Func<int, Task<T>> work) =>
        Task.WhenAll(Enumerable.Range(0, count).Select(i => Task.Run(() => work(i))));

    private static async Task RefusedAsync(Refusal reason, Func<Task> work) =>
        Assert.Equal(reason, (await Assert.ThrowsAsync<RefusalException>(work)).Reason);

    private async Task<Run> BeginAsync(string tenant, string scope = "scope")
    {
        var dataset = await _store.Datasets.AddAsync(tenant, "f", "hash", new MemoryStream([1]), null);
        return await _store.Runs.BeginAsync(
            (await _store.Searches.AddAsync(tenant, new(dataset.Id, "{}"), null)).Key,
            scope,
            null
        );
    }
}
