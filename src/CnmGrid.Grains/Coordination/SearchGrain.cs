using Microsoft.Extensions.DependencyInjection;

namespace CnmGrid.Grains.Coordination;

internal sealed class SearchGrain : CoordinatorGrain, ISearchGrain;

internal sealed class FencedSearchGrain : CoordinatorGrain, IFencedSearchGrain;

/// <summary>
/// Sees that one run of its search is under way. It keeps no state: if it is lost, the next one reads the store.
/// </summary>
internal abstract class CoordinatorGrain : Grain, IDisposable
{
    private CancellationTokenSource _stop = new();
    private SearchRun? _run;
    private Task _running = Task.CompletedTask;

    public Task StartAsync()
    {
        if (_running.IsCompleted)
        {
            _stop.Dispose();
            _run = ActivatorUtilities.CreateInstance<SearchRun>(ServiceProvider);
            _stop = new CancellationTokenSource();

            // Work outside a call counts as idle. The run is on the thread pool, so that a busy one never holds up a
            // call.
            DelayDeactivation(TimeSpan.FromDays(3650));
            _running = RunAsync(_run, SearchKey.Parse(this.GetPrimaryKeyString()), _stop.Token);
        }

        return Task.CompletedTask;
    }

    public async Task<(bool Running, SearchPulse Pulse)> WatchAsync(TimeSpan patience)
    {
        await Task.WhenAny(_running, Task.Delay(patience));
        return (!_running.IsCompleted, _run?.Pulse ?? new SearchPulse());
    }

    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAny(_running, Task.Delay(TimeSpan.FromSeconds(5)));
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        StopAsync();

    public void Dispose() => _stop.Dispose();

    private async Task RunAsync(SearchRun run, SearchKey key, CancellationToken stop)
    {
        RequestContext.Clear();
        await Task.Run(() => run.RunAsync(key, stop), CancellationToken.None);
        if (run.IsForAnotherSilo)
        {
            // Callers remember where a grain was, so one that only deactivated would come back here.
            DelayDeactivation(TimeSpan.Zero);
            MigrateOnIdle();
        }
        else
        {
            DeactivateOnIdle();
        }
    }
}
