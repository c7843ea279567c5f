using System.Collections.Concurrent;

namespace CnmGrid.Storage;

/// <summary>Shares a silo's connections, so that no tenant can take them all.</summary>
internal sealed class ConnectionShares(int connections) : IDisposable
{
    /// <summary>
    /// Queries are short, so a longer wait means that the database is away or the tenant asks far too much.
    /// </summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly SemaphoreSlim _all = new(connections);
    private readonly SemaphoreSlim _files = new(Math.Max(1, connections / 2));
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _queriesOf = new();
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _filesOf = new();

    /// <summary>A tenant's queries have a third of the connections.</summary>
    /// <param name="tenant">Null for the silo's own.</param>
    public Task<T> QueryAsync<T>(string? tenant, Func<Task<T>> work) =>
        tenant is null
            ? HoldAsync(_all, Patience, work)
            : HoldAsync(
                _queriesOf.GetOrAdd(tenant, _ => new SemaphoreSlim(Math.Max(1, connections / 3))),
                Patience,
                () => QueryAsync(null, work)
            );

    /// <summary>
    /// Writing a file holds a connection for long. A tenant writes one at a time, and all of them have half the
    /// connections.
    /// </summary>
    public Task<T> FileAsync<T>(string tenant, Func<Task<T>> work) =>
        HoldAsync(_filesOf.GetOrAdd(tenant, _ => new SemaphoreSlim(1)), Timeout.InfiniteTimeSpan, () =>
            HoldAsync(_files, Timeout.InfiniteTimeSpan, () => QueryAsync(null, work))
        );

    public void Dispose()
    {
        // Work may still be under way as the store closes, and semaphores without a wait handle hold nothing.
    }

    private static async Task<T> HoldAsync<T>(SemaphoreSlim gate, TimeSpan patience, Func<Task<T>> work)
    {
        if (!await gate.WaitAsync(patience))
        {
            throw RefusalException.Unavailable(
                "Too many requests are waiting for the database. Try again shortly.",
                retrySeconds: 5
            );
        }

        try
        {
            return await work();
        }
        finally
        {
            gate.Release();
        }
    }
}
