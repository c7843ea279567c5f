using System.Collections.Concurrent;

namespace CnmGrid.Grains.Resources;

/// <summary>
/// Reading a file takes a core and memory outside the compute threads' account. So few are read at once, and one per
/// tenant.
/// </summary>
internal sealed class Readers : IDisposable
{
    private readonly SemaphoreSlim _all = new(3);
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _byTenant = new();

    public Task<T> RunAsync<T>(string tenant, Func<Task<T>> read, CancellationToken cancellation) =>
        HoldingAsync(
            _byTenant.GetOrAdd(tenant, _ => new SemaphoreSlim(1)),
            () => HoldingAsync(_all, read, cancellation),
            cancellation
        );

    public void Dispose() => _all.Dispose();

    private static async Task<T> HoldingAsync<T>(SemaphoreSlim gate, Func<Task<T>> work, CancellationToken cancellation)
    {
        await gate.WaitAsync(cancellation);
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
