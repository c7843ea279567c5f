namespace CnmGrid.Server;

/// <summary>Work that every silo looks for in the store, again and again. A failed round is only tried anew.</summary>
internal abstract partial class Chore(TimeSpan pause, ILogger logger) : BackgroundService
{
    private readonly Dictionary<object, Task> _running = [];

    protected abstract Task RoundAsync(CancellationToken stop);

    /// <summary>Starts work beside the rounds, unless that of the same key still runs.</summary>
    protected void Start(object key, Func<Task> work)
    {
        if (!_running.ContainsKey(key))
        {
            _running[key] = Task.Run(() => TryAsync(work));
        }
    }

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(pause);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            _running.Where(each => each.Value.IsCompleted).ToList().ForEach(each => _running.Remove(each.Key));
            await TryAsync(() => RoundAsync(stoppingToken));
        }
    }

    protected async Task TryAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception failure)
            when (failure is RefusalException or OperationCanceledException or ObjectDisposedException)
        {
            // An outage is logged with its cause, and what was deleted meanwhile needs no work.
        }
        catch (Exception failure)
        {
            LogFailed(GetType().Name, failure.Message);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Chore} failed, and will try again: {Reason}")]
    private partial void LogFailed(string chore, string reason);
}
