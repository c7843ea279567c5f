using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace CnmGrid.Grains.Coordination;

/// <summary>
/// Every server's silo looks for searches whose coordinator has gone quiet, and starts them again. It also applies
/// retention.
/// </summary>
/// <remarks>Orleans' reminders would do the same, but at most once a minute.</remarks>
internal sealed partial class Sweeper(
    Store store,
    Coordinators coordinators,
    DataCache cache,
    IHostApplicationLifetime host,
    ILogger<Sweeper> logger
) : BackgroundService
{
    /// <summary>How soon a change of a tenant's weight takes hold.</summary>
    private const int SecondsPerTrim = 5;

    /// <summary>Retention is set in days, so it need not be applied often.</summary>
    private const int SecondsPerExpiry = 60;

    /// <summary>A lasting fault fails every sweep, and should not fill the log.</summary>
    private const int SecondsPerWarning = 10;

    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(1.5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var starting = new Dictionary<SearchKey, Task>();
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        for (
            var tick = 0;
            await timer.WaitForNextTickAsync(stoppingToken) && !host.ApplicationStopping.IsCancellationRequested;
            tick++
        )
        {
            try
            {
                // A call to a frozen silo hangs until it is voted out, and must not hold up the other searches.
                starting = starting.Where(call => !call.Value.IsCompleted).ToDictionary();
                var silent = await store.Searches.ListSilentAsync(Silence);
                foreach (var search in silent.Where(search => !starting.ContainsKey(search.Key)))
                {
                    starting[search.Key] = coordinators.StartAsync(search, here: false);
                }

                if (tick % SecondsPerTrim == 0)
                {
                    cache.Trim();
                }

                if (tick % SecondsPerExpiry == 0)
                {
                    await store.Searches.ExpireAsync(DateTimeOffset.UtcNow);
                }
            }
            catch (RefusalException)
            {
                // The outage is logged with its cause.
            }
            catch (Exception failure)
            {
                LogFailed(tick % SecondsPerWarning == 0 ? LogLevel.Warning : LogLevel.Debug, failure.Message);
            }
        }
    }

    [LoggerMessage(Message = "The sweep for unfinished searches failed: {Reason}")]
    private partial void LogFailed(LogLevel level, string reason);
}
