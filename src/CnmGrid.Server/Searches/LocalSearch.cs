using CnmGrid.Files;
using CnmGrid.Files.Results;
using CnmGrid.Grains;
using CnmGrid.Mixtures.Searching;
using CnmGrid.Server.Hosting;
using Microsoft.Data.Sqlite;

namespace CnmGrid.Server.Searches;

/// <summary>A search on this machine: the cluster's own grains in an embedded silo, with the store in the output folder.</summary>
internal sealed class LocalSearch : ISearchFiles, ISearchData
{
    public const string StoreName = "fits.db";

    private const string Tenant = "local";

    /// <summary>The folder keeps the fits of this many recent runs.</summary>
    private const int RunsKept = 5;

    private readonly string _folder;
    private readonly Store _store;
    private readonly Task<IHost> _silo;
    private (IInput Input, string Name, SearchRequest Request) _job;

    /// <summary>Begins to start the silo, so that the caller can read its file meanwhile. Nothing is written yet.</summary>
    public LocalSearch(string folder, int? threads)
    {
        (_folder, _store) = (folder, OpenStore(folder));
        _silo = Task.Run(async () =>
        {
            var host = EmbeddedSilo.Build(_store, this, Capacity.Of(threads));
            await host.StartAsync();
            return host;
        });
    }

    public DataSet Data => _job.Input.Data;

    /// <summary>The path of the file that was last fitted into this folder, if it is known.</summary>
    public static async Task<string?> LastInputAsync(string folder)
    {
        if (!File.Exists(Path.Combine(folder, StoreName)))
        {
            return null;
        }

        using var store = OpenStore(folder);
        return await Guarded(folder, async () =>
            (await store.Searches.ListAsync(Tenant, null, RunsKept)).Find(search => search.State == SearchState.Done)
                is { } last
                ? (await store.Datasets.GetAsync(Tenant, last.Order.Dataset)).Name
                : null
        );
    }

    /// <summary>Runs the search and writes its files. If cancelled, it stores the fits so far for the next run.</summary>
    /// <param name="path">Where the input came from, for a later rerun.</param>
    /// <exception cref="NoModelException">The search failed.</exception>
    public async Task<SearchPulse> RunAsync(
        IInput input,
        string path,
        SearchRequest request,
        bool fresh,
        Action<SearchPulse> progress,
        CancellationToken cancellation
    )
    {
        _job = (input, Path.GetFileName(path), request);
        ResultFolder.Prepare(_folder);
        if (!_silo.IsCompleted && Environment.ProcessorCount > 1)
        {
            _ = Task.Run(() => WarmUp.RunAsync(Data.Columns.Count, cancellation), cancellation);
        }

        var key = await Guarded(_folder, () =>
            RecordAsync(path == "-" ? path : Path.GetFullPath(path), request, fresh)
        );
        var coordinator = (await _silo.WaitAsync(cancellation))
            .Services.GetRequiredService<IGrainFactory>()
            .GetGrain<ISearchGrain>(key.ToString());
        while (true)
        {
            await coordinator.StartAsync();
            for (var running = true; running; )
            {
                if (cancellation.IsCancellationRequested)
                {
                    await coordinator.StopAsync();
                    cancellation.ThrowIfCancellationRequested();
                }

                (running, var pulse) = await coordinator.WatchAsync(TimeSpan.FromMilliseconds(100));
                progress(pulse);
            }

            if (await _store.Searches.GetAsync(key) is var search && SearchState.HasEnded(search.State))
            {
                cancellation.ThrowIfCancellationRequested();
                return search.State == SearchState.Done
                    ? search.Pulse
                    : throw new NoModelException(search.Error ?? "The search was cancelled.");
            }
        }
    }

    /// <summary>The silo holds nothing that an orderly shutdown would save, so it is left to end with the process.</summary>
    public void Close() => _store.Dispose();

    string ISearchFiles.DataKey(NewSearch search) => "";

    Task<ISearchData> ISearchFiles.LoadAsync(string tenant, NewSearch search, CancellationToken cancellation) =>
        Task.FromResult<ISearchData>(this);

    SearchOptions ISearchData.Options(NewSearch search) => _job.Request.ToOptions(Data);

    async Task ISearchData.PublishAsync(StoredSearch search, Findings findings, CancellationToken cancellation)
    {
        using (var folder = new ResultFolder(_folder))
        {
            _job.Input.Write(_job.Name, _job.Request, findings, folder.Create);
            folder.Commit();
        }

        await _store.Runs.FinishAsync(search.Key, []);
    }

    void IDisposable.Dispose()
    {
        // The input belongs to the caller.
    }

    private static Store OpenStore(string folder) =>
        new(new SqliteDatabase(Path.Combine(folder, StoreName), durable: false));

    private static async Task<T> Guarded<T>(string folder, Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (SqliteException failure)
        {
            throw new InputException(
                $"The fits stored in '{Path.Combine(folder, StoreName)}' cannot be used ({failure.Message.TrimEnd('.')}). "
                    + "Delete that file, which only saves time, or choose another --out."
            );
        }
    }

    private async Task<SearchKey> RecordAsync(string path, SearchRequest request, bool fresh)
    {
        await _store.Database.MigrateAsync();
        await _store.Tenants.AddAsync(Tenant, new TenantLimits());
        foreach (var old in (await _store.Datasets.ListAsync(Tenant, null, int.MaxValue)).Skip(RunsKept - 1))
        {
            await _store.Datasets.DeleteAsync(Tenant, old.Id);
        }

        var dataset = await _store.Datasets.AddAsync(Tenant, path, "", content: null, idempotencyKey: null);
        return (
            await _store.Searches.AddAsync(
                Tenant,
                new NewSearch(dataset.Id, request.ToJson(), fresh),
                idempotencyKey: null
            )
        )!.Key;
    }
}
