using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http.HttpResults;

namespace CnmGrid.Server.Api;

/// <summary>
/// Searches' statuses as server-sent events. A tenant's streams share one rate of queries on each silo.
/// </summary>
internal sealed class EventStreams(Store store, Authenticator authenticator, IHostApplicationLifetime host)
{
    /// <summary>At this many, each stream is still looked at every five seconds.</summary>
    public const int MostPerTenant = 250;

    private static readonly TimeSpan Shortest = TimeSpan.FromMilliseconds(150);
    private static readonly TimeSpan PausePerStream = TimeSpan.FromMilliseconds(20);

    /// <summary>A repeat every few seconds keeps proxies from closing a quiet stream.</summary>
    private static readonly TimeSpan Repeat = TimeSpan.FromSeconds(4);

    private readonly ConcurrentDictionary<string, int> _open = new();

    public async Task<ServerSentEventsResult<SearchStatus>> WatchAsync(HttpContext context, SearchKey key)
    {
        var first = await store.Searches.GetAsync(key, SearchKind.Search);
        context.Response.OnCompleted(() => Task.FromResult(Count(key.Tenant, -1)));
        if (Count(key.Tenant, 1) > MostPerTenant)
        {
            throw new RefusalException(
                Refusal.TooMany,
                $"The limit of {MostPerTenant} event streams at once is reached. Close some, or ask for the status.",
                TimeSpan.FromSeconds(5)
            );
        }

        context.Response.Headers["X-Accel-Buffering"] = "no";
        return TypedResults.ServerSentEvents(EventsAsync(context, first, context.RequestAborted));
    }

    private int Count(string tenant, int change) => _open.AddOrUpdate(tenant, change, (_, open) => open + change);

    private async IAsyncEnumerable<SseItem<SearchStatus>> EventsAsync(
        HttpContext context,
        StoredSearch search,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        (string, SearchPulse)? shown = null;
        var quiet = Stopwatch.StartNew();
        while (!host.ApplicationStopping.IsCancellationRequested)
        {
            if (shown != (search.State, search.Pulse) || quiet.Elapsed > Repeat)
            {
                shown = (search.State, search.Pulse);
                quiet.Restart();
                yield return new SseItem<SearchStatus>(SearchStatus.Of(search), search.State);
            }

            if (SearchState.HasEnded(search.State))
            {
                yield break;
            }

            var pause = PausePerStream * Math.Min(_open[search.Key.Tenant], MostPerTenant);
            await Task.Delay(pause > Shortest ? pause : Shortest, cancellation);
            await authenticator.IdentifyAsync(context);
            search = await store.Searches.GetAsync(search.Key);
        }
    }
}
