using System.Collections.Concurrent;
using CnmGrid.Mixtures.Work;

namespace CnmGrid.Grains.Work;

/// <summary>The tables that a silo holds, each loaded once per tenant however many searches and fits use it.</summary>
internal sealed class DataCache(Store store, IInputSource inputs, Capacity capacity, Readers readers) : IDisposable
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(30);

    private readonly Lock _gate = new();
    private readonly Dictionary<SearchKey, Lazy<Task<Search>>> _searches = [];
    private readonly Dictionary<(string Tenant, string Data), Entry> _entries = [];

    /// <summary>The sizes of tables that found no room, so that asking again does not read them again.</summary>
    private readonly Dictionary<(string Tenant, string Data), long> _turnedAway = [];
    private readonly CancellationTokenSource _disposed = new();

    public long Bytes { get; private set; }

    /// <summary>Holds a stored search's table in memory until the lease is disposed.</summary>
    /// <exception cref="RefusalException">
    /// The search is gone, the store is out of reach, or there is no room just now.
    /// </exception>
    /// <exception cref="InputException">The file cannot be read as the search asks.</exception>
    public async Task<Lease> AcquireAsync(SearchKey key)
    {
        Lazy<Task<Search>>? known;
        lock (_gate)
        {
            if (!_searches.TryGetValue(key, out known))
            {
                _searches[key] = known = new(() => FindAsync(key));
            }
        }

        try
        {
            var search = await known.Value;
            return await AcquireAsync(key.Tenant, search);
        }
        catch
        {
            lock (_gate)
            {
                _searches.Remove(key);
            }

            throw;
        }
    }

    /// <summary>The same for a search that is not stored yet, which proves that it can run.</summary>
    public Task<Lease> AcquireAsync(string tenant, NewSearch order) =>
        AcquireAsync(tenant, new Search(order, inputs.DataKey(order), 1));

    /// <summary>
    /// Drops tables that nobody has used lately, and forgets the tenants' weights so that a change takes hold. Call
    /// every few seconds.
    /// </summary>
    public void Trim()
    {
        lock (_gate)
        {
            _searches.Clear();
            foreach (var entry in _entries.Values)
            {
                entry.Jobs.Clear();
            }
            Evict(entry => Environment.TickCount64 - entry.LastUsed > Idle.TotalMilliseconds);
        }
    }

    public void Dispose()
    {
        _disposed.Cancel();
        lock (_gate)
        {
            Evict(_ => true);
        }
    }

    private async Task<Search> FindAsync(SearchKey key)
    {
        var order = (await store.Searches.GetAsync(key)).Order;
        return new Search(order, inputs.DataKey(order), (await store.Tenants.GetAsync(key.Tenant)).Limits.Weight);
    }

    private async Task<Lease> AcquireAsync(string tenant, Search search)
    {
        Entry? entry;
        lock (_gate)
        {
            if (!_entries.TryGetValue((tenant, search.DataKey), out entry))
            {
                RequireRoom((tenant, search.DataKey), _turnedAway.GetValueOrDefault((tenant, search.DataKey)));
                var fresh = entry = _entries[(tenant, search.DataKey)] = new Entry();
                entry.Loading = Task.Run(() =>
                    readers.RunAsync(tenant, () => LoadAsync(tenant, search, fresh), _disposed.Token)
                );
            }

            entry.Leases++;
        }

        try
        {
            var input = await entry.Loading;
            var job = entry.Jobs.GetOrAdd(search.Order.Request, _ => input.CreateJob(search.Order));
            return new Lease(job, search.Weight, () => Release(entry));
        }
        catch
        {
            Release(entry);
            throw;
        }
    }

    private async Task<ILoadedInput> LoadAsync(string tenant, Search search, Entry entry)
    {
        ILoadedInput? input = null;
        try
        {
            input = await inputs.LoadAsync(tenant, search.Order, _disposed.Token);
            lock (_gate)
            {
                RequireRoom((tenant, search.DataKey), input.Bytes);
                entry.Bytes = input.Bytes;
                Bytes += input.Bytes;
            }

            entry.Jobs[search.Order.Request] = await Task.Factory.StartNew(
                () => input.CreateJob(search.Order),
                _disposed.Token,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            return input;
        }
        catch
        {
            input?.Dispose();
            lock (_gate)
            {
                _entries.Remove((tenant, search.DataKey));
                Bytes -= entry.Bytes;
            }

            throw;
        }
    }

    private void RequireRoom((string Tenant, string Data) table, long bytes)
    {
        Evict(_ => Bytes + bytes > capacity.DataBytes);
        if (Bytes > 0 && bytes > 0 && Bytes + bytes > capacity.DataBytes)
        {
            _turnedAway[table] = bytes;
            throw new RefusalException(
                Refusal.Unavailable,
                "The server's memory is taken by other searches. Try again shortly.",
                TimeSpan.FromSeconds(10)
            );
        }

        _turnedAway.Remove(table);
    }

    private void Release(Entry entry)
    {
        lock (_gate)
        {
            entry.Leases--;
            entry.LastUsed = Environment.TickCount64;
        }
    }

    /// <summary>Drops unused tables, the longest unused first, for as long as the test holds.</summary>
    private void Evict(Func<Entry, bool> test)
    {
        var unused = _entries
            .Where(pair => pair.Value is { Leases: 0, Loading.IsCompletedSuccessfully: true })
            .OrderBy(pair => pair.Value.LastUsed)
            .ToList();
        foreach (var (key, entry) in unused.TakeWhile(pair => test(pair.Value)))
        {
            _entries.Remove(key);
            Bytes -= entry.Bytes;
            entry.Loading.Result.Dispose();
        }
    }

    public sealed record Lease(HostedJob Hosted, double Weight, Action Release) : IDisposable
    {
        public Job Job => Hosted.Job;

        public string Scope => Hosted.Scope;

        public void Dispose() => Release();
    }

    private sealed record Search(NewSearch Order, string DataKey, double Weight);

    private sealed class Entry
    {
        public Task<ILoadedInput> Loading { get; set; } = null!;

        /// <summary>By their options, as JSON.</summary>
        public ConcurrentDictionary<string, HostedJob> Jobs { get; } = new();

        public int Leases { get; set; }

        public long Bytes { get; set; }

        public long LastUsed { get; set; }
    }
}
