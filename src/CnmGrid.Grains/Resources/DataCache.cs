using System.Collections.Concurrent;

namespace CnmGrid.Grains.Resources;

/// <summary>The tables that a silo holds, each loaded once per tenant however many searches and fits use it.</summary>
internal sealed class DataCache(Store store, IInputSource inputs, MemoryShares memory, Readers readers) : IDisposable
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(30);

    private readonly Lock _gate = new();
    private readonly Dictionary<SearchKey, Lazy<Task<Search>>> _searches = [];
    private readonly Dictionary<(string Tenant, string Data), Entry> _entries = [];
    private readonly CancellationTokenSource _disposed = new();

    /// <summary>Holds a stored search's table in memory until the lease is disposed.</summary>
    /// <exception cref="NoRoomException">The table must wait for memory.</exception>
    /// <exception cref="RefusalException">The search is gone, or the store is out of reach.</exception>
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
            return await AcquireAsync(key.Tenant, await known.Value);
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
    public Task<Lease> AcquireAsync(Tenant tenant, NewSearch order) =>
        AcquireAsync(tenant.Name, new Search(Id: null, order, inputs.DataKey(order), tenant.Limits.Weight));

    /// <summary>
    /// Drops the jobs that are not in use, and the tables that nobody has used lately. Forgets the tenants' weights, so
    /// that a change takes hold. Call every few seconds.
    /// </summary>
    public void Trim()
    {
        lock (_gate)
        {
            _searches.Clear();
            foreach (var entry in _entries.Values.ToList())
            {
                foreach (var request in entry.Jobs.Keys.Except(entry.Leases))
                {
                    entry.Jobs.TryRemove(request, out _);
                }

                if (entry.Leases.Count == 0 && Environment.TickCount64 - entry.LastUsed > Idle.TotalMilliseconds)
                {
                    Drop(entry);
                }
            }
        }
    }

    public void Dispose()
    {
        _disposed.Cancel();
        lock (_gate)
        {
            _entries.Values.ToList().ForEach(Drop);
        }
    }

    private async Task<Search> FindAsync(SearchKey key)
    {
        var order = (await store.Searches.GetAsync(key)).Order;
        return new Search(
            key.Id,
            order,
            inputs.DataKey(order),
            (await store.Tenants.GetAsync(key.Tenant)).Limits.Weight
        );
    }

    private async Task<Lease> AcquireAsync(string tenant, Search search)
    {
        var request = search.Order.Request;
        Entry? entry;
        lock (_gate)
        {
            if (!_entries.TryGetValue((tenant, search.DataKey), out entry))
            {
                var fresh = new Entry((tenant, search.DataKey), memory.Ask(tenant, search.Weight, search.DataKey));
                fresh.Loading = Task.Run(() =>
                    readers.RunAsync(tenant, () => LoadAsync(search, fresh), _disposed.Token)
                );
                fresh.Room.GiveWay.Register(() => Drop(fresh));
                entry = _entries[fresh.Key] = fresh;
            }

            entry.Leases.Add(request);
            entry.Room.IsIdle = false;
        }

        try
        {
            var input = await entry.Loading;
            var job = entry.Jobs.GetOrAdd(request, _ => input.CreateJob(search.Order));
            return new Lease(job, search.Weight, () => Release(entry, request), entry.Room.GiveWay);
        }
        catch
        {
            if (!entry.Loading.IsCompletedSuccessfully)
            {
                Drop(entry);
            }

            Release(entry, request);
            throw;
        }
    }

    private async Task<ILoadedInput> LoadAsync(Search search, Entry entry)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_disposed.Token, entry.Room.GiveWay);
        ILoadedInput? input = null;
        try
        {
            await OwnThread.RunAsync(() => entry.Room.TakeIfKnown(stop.Token));
            input = await inputs.LoadAsync(
                entry.Key.Tenant,
                search.Id,
                search.Order,
                bytes => entry.Room.Take(bytes, stop.Token),
                stop.Token
            );
            await OwnThread.RunAsync(() => entry.Jobs[search.Order.Request] = input.CreateJob(search.Order));
            return input;
        }
        catch (Exception failure)
        {
            input?.Dispose();
            if (failure is OperationCanceledException && entry.Room.GiveWay.IsCancellationRequested)
            {
                throw new NoRoomException();
            }

            throw;
        }
    }

    private void Release(Entry entry, string request)
    {
        lock (_gate)
        {
            entry.Leases.Remove(request);
            entry.Room.IsIdle = entry.Leases.Count == 0;
            entry.LastUsed = Environment.TickCount64;
            if (entry.IsDropped)
            {
                Drop(entry);
            }
        }
    }

    /// <summary>No new lease gets the table, and its memory is freed with the last one.</summary>
    private void Drop(Entry entry)
    {
        lock (_gate)
        {
            if (!entry.IsDropped)
            {
                entry.IsDropped = _entries.Remove(entry.Key);
            }

            if (entry.Leases.Count == 0)
            {
                entry.Jobs.Clear();
                entry.Room.Dispose();
                (entry.Loading.IsCompletedSuccessfully ? entry.Loading.Result : null)?.Dispose();
            }
        }
    }

    /// <param name="GiveWay">Cancelled when another tenant needs the memory. The lease must then end soon.</param>
    public sealed record Lease(HostedJob Hosted, double Weight, Action Release, CancellationToken GiveWay) : IDisposable
    {
        public Job Job => Hosted.Job;

        public string Scope => Hosted.Scope;

        public void Dispose() => Release();
    }

    private sealed record Search(string? Id, NewSearch Order, string DataKey, double Weight);

    private sealed class Entry((string Tenant, string Data) key, MemoryShares.Room room)
    {
        public (string Tenant, string Data) Key => key;

        public MemoryShares.Room Room => room;

        public Task<ILoadedInput> Loading { get; set; } = null!;

        /// <summary>By their options, as JSON.</summary>
        public ConcurrentDictionary<string, HostedJob> Jobs { get; } = new();

        /// <summary>The options of each lease's job.</summary>
        public List<string> Leases { get; } = [];

        public bool IsDropped { get; set; }

        public long LastUsed { get; set; }
    }
}
