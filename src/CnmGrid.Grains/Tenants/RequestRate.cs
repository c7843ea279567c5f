using System.Collections.Concurrent;

namespace CnmGrid.Grains.Tenants;

/// <summary>Holds each tenant to its request rate. The count is in the store, so it holds across silos.</summary>
internal sealed class RequestRate(Store store)
{
    /// <summary>How long a silo refuses without asking the store. A raised limit takes hold within it.</summary>
    private const int MostRefusalMilliseconds = 250;

    private readonly ConcurrentDictionary<string, long> _refusedUntil = new();

    /// <exception cref="RefusalException">The tenant is over its rate.</exception>
    public async Task CountAsync(Tenant tenant)
    {
        if (tenant.Limits.MaxRequestsPerMinute is not { } most)
        {
            return;
        }

        // After a refusal this silo answers by itself for a moment, so that a flood does not become a flood of the
        // database.
        var now = Environment.TickCount64;
        var gap = 60_000.0 / most;
        if (_refusedUntil.GetValueOrDefault(tenant.Name) <= now)
        {
            if (await store.Tenants.TryRequestAsync(tenant.Name, most))
            {
                return;
            }

            _refusedUntil[tenant.Name] = now + (long)Math.Min(gap, MostRefusalMilliseconds);
        }

        throw new RefusalException(
            Refusal.TooMany,
            $"The limit of {most:N0} requests a minute (maxRequestsPerMinute) is reached. Slow down.",
            TimeSpan.FromSeconds(Math.Ceiling(gap / 1000))
        );
    }
}
