namespace CnmGrid.Grains.Work;

/// <summary>
/// Owns one fit for as long as it runs. A new coordinator that asks for the same fit finds it here, still running.
/// </summary>
internal sealed class FitGrain(FitWorker worker) : Grain, IFitGrain, IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(worker.Stopping);
    private Task<FitReply>? _run;
    private IGrainTimer? _lease;

    public async Task<FitReply> RunAsync(FitOrder order)
    {
        _lease?.Dispose();
        var run = _run ??= worker.RunAsync(order, _stop.Token);
        await ((Task)run)
            .WaitAsync(Patience)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (run.IsCompleted)
        {
            DeactivateOnIdle();
            return await run;
        }

        _lease?.Dispose();
        _lease = this.RegisterGrainTimer(
            AbandonAsync,
            new GrainTimerCreationOptions(TimeSpan.FromMinutes(1), Timeout.InfiniteTimeSpan) { Interleave = true }
        );
        return new FitReply(FitStatus.Running);
    }

    public Task AbandonAsync()
    {
        _stop.Cancel();
        DeactivateOnIdle();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        if (_run is { IsCompleted: false })
        {
            _stop.Cancel();
        }

        _stop.Dispose();
    }
}
