using System.Security.Cryptography;
using CnmGrid.Grains.Coordination;

namespace CnmGrid.Grains.Tenants;

/// <summary>
/// What a tenant may ask of the cluster, under its quotas. The HTTP API and the .NET client both come through here.
/// </summary>
internal sealed class Intake(
    Store store,
    DataCache cache,
    Capacity capacity,
    IInputSource inputs,
    Coordinators coordinators
)
{
    /// <summary>The largest upload of a tenant with no smaller quota.</summary>
    public const long MostUploadBytes = 4L << 30;

    /// <summary>Refuses an upload as soon as it is known to be too large, before the rest of it is read.</summary>
    public static void CheckUpload(TenantLimits limits, long bytes)
    {
        var (most, name) =
            limits.MaxStoredBytes < (limits.MaxUploadBytes ?? MostUploadBytes)
                ? (limits.MaxStoredBytes.Value, "stored bytes (maxStoredBytes)")
                : (
                    Math.Min(limits.MaxUploadBytes ?? MostUploadBytes, MostUploadBytes),
                    "bytes in one upload (maxUploadBytes)"
                );
        if (bytes > most)
        {
            throw new RefusalException(
                Refusal.TooLarge,
                $"The file is over the limit of {most:N0} {name}. Compress it with gzip, or send fewer rows."
            );
        }
    }

    /// <summary>The same, counting what the tenant has stored already.</summary>
    public Task CheckUploadAsync(Tenant tenant, long bytes, string? idempotencyKey)
    {
        CheckUpload(tenant.Limits, bytes);
        CheckText(idempotencyKey, "An Idempotency-Key");
        return store.Datasets.CheckRoomAsync(tenant, bytes, idempotencyKey);
    }

    /// <param name="content">The whole file, seekable.</param>
    public async Task<Dataset> AddDatasetAsync(string tenant, string name, Stream content, string? idempotencyKey)
    {
        CheckText(name, "A data set's name");
        CheckText(idempotencyKey, "An Idempotency-Key");
        if (content.Length == 0)
        {
            throw RefusalException.Invalid(
                "The upload is empty. Send the file itself as the body, as curl's --data-binary @FILE does."
            );
        }

        content.Position = 0;
        var hash = Convert.ToHexStringLower(await SHA256.HashDataAsync(content));
        content.Position = 0;
        return await store.Datasets.AddAsync(tenant, name, hash, content, idempotencyKey);
    }

    /// <summary>
    /// Reads the file as the search asks, so that a fault in either is told now; then stores the search and starts it.
    /// </summary>
    public async Task<StoredSearch> SubmitAsync(string tenant, NewSearch order, string? idempotencyKey)
    {
        CheckText(idempotencyKey, "An Idempotency-Key");
        CheckText(order.Dataset, "A data set's id");
        if (await store.Searches.AddAsync(tenant, order, idempotencyKey, checkOnly: true) is { } earlier)
        {
            return earlier;
        }

        var owner = await store.Tenants.GetAsync(tenant);
        using var lease = await TryLeaseAsync(owner, order);
        if (lease is not null)
        {
            SearchLimits.Check(lease.Job, owner.Limits, capacity);
        }

        var search = (
            await store.Searches.AddAsync(tenant, order with { IsFenced = inputs.NeedsFence(order) }, idempotencyKey)
        )!;
        _ = coordinators.StartAsync(search, here: true);
        return search;
    }

    /// <summary>Its coordinator sees the new state at its next heartbeat, and stops.</summary>
    public async Task<StoredSearch> CancelAsync(SearchKey key)
    {
        await store.Searches.EndAsync(key, SearchState.Cancelled, null);
        return await store.Searches.GetAsync(key);
    }

    /// <exception cref="RefusalException">The search has no results, or none yet.</exception>
    public async Task<StoredSearch> RequireDoneAsync(SearchKey key, string kind = SearchKind.Search)
    {
        var search = await store.Searches.GetAsync(key, kind);
        if (search.State != SearchState.Done)
        {
            throw SearchState.HasEnded(search.State)
                ? new RefusalException(
                    Refusal.Conflict,
                    $"The {kind} has no results: its state is '{search.State}'. {search.Error}".TrimEnd()
                )
                : new RefusalException(
                    Refusal.Conflict,
                    $"The {kind} is still {search.State}. Wait until its state is 'done'.",
                    TimeSpan.FromSeconds(1)
                );
        }

        return search;
    }

    public static void CheckText(string? text, string what)
    {
        if (text is not null && (text.Length is 0 or > 255 || text.Any(char.IsControl)))
        {
            throw RefusalException.Invalid($"{what} is 1 to 255 characters, none of them a control character.");
        }
    }

    /// <summary>
    /// Null if the table must wait for memory. The search is then queued, and any fault in it shows when it starts.
    /// </summary>
    private async Task<DataCache.Lease?> TryLeaseAsync(Tenant tenant, NewSearch order)
    {
        try
        {
            return await cache.AcquireAsync(tenant, order);
        }
        catch (NoRoomException)
        {
            return null;
        }
    }
}
