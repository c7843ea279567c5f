using System.Collections.Concurrent;
using System.Diagnostics;

namespace CnmGrid.Server.Hosting;

/// <summary>
/// Logs the database's outages, notices a failover though nothing is being written, and removes what deletions left.
/// </summary>
internal sealed partial class DatabaseKeeper(Store store, ILogger<DatabaseKeeper> logger) : BackgroundService
{
    /// <summary>An outage fails every query, and should not fill the log.</summary>
    private const int MillisecondsPerWarning = 10_000;

    private static readonly TimeSpan Round = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<string, long> _warnedAt = new();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        store.Database.OutageSeen += Warn;
        for (; ; await Task.Delay(Round, stoppingToken))
        {
            try
            {
                await store.Database.ProbeAsync();

                // Each batch is followed by as long a pause, which leaves the database half its time.
                for (var clock = Stopwatch.StartNew(); await store.Database.CollectAsync(); clock.Restart())
                {
                    await Task.Delay(clock.Elapsed, stoppingToken);
                }
            }
            catch (Exception failure) when (failure is not OperationCanceledException)
            {
                if (failure is not RefusalException)
                {
                    Warn("refuses the upkeep", failure);
                }
            }
        }
    }

    private void Warn(string cause, Exception failure)
    {
        var now = Environment.TickCount64;
        if (!_warnedAt.TryGetValue(cause, out var last) || now - last > MillisecondsPerWarning)
        {
            _warnedAt[cause] = now;
            LogOutage(cause, failure.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The database {Cause}: {Detail}")]
    private partial void LogOutage(string cause, string detail);
}
