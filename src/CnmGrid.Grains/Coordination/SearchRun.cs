using System.Diagnostics;
using CnmGrid.Grains.Observability;
using CnmGrid.Grains.Work;
using CnmGrid.Mixtures.Options;
using Microsoft.Extensions.Logging;

namespace CnmGrid.Grains.Coordination;

/// <summary>
/// One attempt to take a stored search to its end, by replaying its plan over the stored fits and computing the rest.
/// </summary>
internal sealed partial class SearchRun(
    Store store,
    DataCache cache,
    IInputSource inputs,
    Capacity capacity,
    ComputeThreads threads,
    SlotBoard board,
    IGrainFactory grains,
    GridMetrics metrics,
    FitWorker worker,
    ILogger<SearchRun> logger
)
{
    /// <summary>A search fails after this many runs in a row that died with their silo and computed nothing. </summary>
    private const int MostFruitlessRuns = 20;

    /// <summary>
    /// A run that ends in an error counts as this many, since an error is less likely than a crash to be chance.
    /// </summary>
    private const int RunsPerError = 5;

    private Func<SearchPulse> _pulse = () => new SearchPulse();

    public SearchPulse Pulse => _pulse();

    /// <summary>Whether the run ended because a later version stored the search.</summary>
    public bool IsForAnotherSilo { get; private set; }

    /// <summary>
    /// Returns when the search has ended, or when it cannot go on here; then a sweep starts it again. It never throws.
    /// </summary>
    public async Task RunAsync(SearchKey key, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, worker.Stopping);
        var end = "stopped";
        TimeSpan? age = null;
        metrics.RunBegan();
        try
        {
            var search = await store.Searches.GetAsync(key);
            IsForAnotherSilo = !inputs.CanRun(search.Order);
            if (IsForAnotherSilo)
            {
                LogStopped(key, "it has an option that this version lacks");
            }
            else if (!SearchState.HasEnded(search.State) && await DriveCountedAsync(search, stop))
            {
                end = SearchState.Done;
                age = DateTimeOffset.UtcNow - search.Created;
            }
        }
        catch (Exception failure) when (IsPassing(failure))
        {
            LogStopped(key, failure.Message);
        }
        catch (Exception failure)
        {
            end = SearchState.Failed;
            await FailAsync(key, failure);
        }
        finally
        {
            metrics.RunEnded(end, age);
        }
    }

    /// <summary>A fault of the search itself, whose message is for its user.</summary>
    private static bool IsExpected(Exception failure) =>
        failure is NoModelException or InputException or RefusalException { Reason: Refusal.TooLarge };

    private bool IsPassing(Exception failure) =>
        failure is OperationCanceledException or RefusalException { Reason: Refusal.Unavailable or Refusal.NotFound }
        || worker.Stopping.IsCancellationRequested;

    /// <summary>
    /// Counts the run before it begins, so that a search which kills each silo as it loads or publishes is not started
    /// for ever.
    /// </summary>
    private async Task<bool> DriveCountedAsync(StoredSearch search, CancellationTokenSource stop)
    {
        var fruitless = await store.Runs.CountAttemptsAsync(search.Key, RunStore.Coordinator);
        if (fruitless >= MostFruitlessRuns)
        {
            throw new NoModelException(
                "The search brought down every silo that took it on, probably for lack of memory."
            );
        }

        await store.Runs.AddAttemptAsync(search.Key, RunStore.Coordinator, 1);
        try
        {
            return await DriveAsync(search, stop);
        }
        catch (NoRoomException)
        {
            await store.Runs.AddAttemptAsync(search.Key, RunStore.Coordinator, -1);
            await store.Runs.RequeueAsync(search.Key);
            return false;
        }
        catch (Exception failure) when (IsPassing(failure))
        {
            await store.Runs.AddAttemptAsync(search.Key, RunStore.Coordinator, -1);
            throw;
        }
        catch (Exception failure) when (!IsExpected(failure) && fruitless + RunsPerError < MostFruitlessRuns)
        {
            // A full disk or too little memory may be this silo's alone.
            await store.Runs.AddAttemptAsync(search.Key, RunStore.Coordinator, RunsPerError - 1);
            LogStopped(search.Key, failure.Message);
            return false;
        }
    }

    private async Task<bool> DriveAsync(StoredSearch search, CancellationTokenSource stop)
    {
        var key = search.Key;
        using var lease = await cache.AcquireAsync(key);
        using var givingWay = lease.GiveWay.Register(stop.Cancel);
        var job = lease.Job;
        if (search.State == SearchState.Queued)
        {
            SearchLimits.Check(job, (await store.Tenants.GetAsync(key.Tenant)).Limits, capacity);
        }
        var scope = lease.Hosted.StoredScope(key, search.Order.Fresh);
        using var span = Tracing
            .Start("search", search.Order.TraceParent)
            ?.SetTag("cnmgrid.tenant", key.Tenant)
            .SetTag("cnmgrid.search", key.Id)
            .SetTag("cnmgrid.rows", job.Rows)
            .SetTag("cnmgrid.columns", job.Columns);
        Activity.Current = span;
        if (await store.Runs.BeginAsync(key, scope, span?.Id) is not { } run)
        {
            return false;
        }

        if (ActivityContext.TryParse(run.LastSpan, null, out var earlier))
        {
            span?.AddLink(new ActivityLink(earlier)).SetTag("cnmgrid.recovered", run.Recovered);
        }

        LogBegan(key, job.Rows, job.Columns, run.Recovered);
        using var trace = new SearchTrace(span, job.Options.Cells.Count());
        using var recorder = new RunRecorder(store, run);
        _pulse = () => recorder.Pulse;
        var runner = new GrainRunner(
            job,
            run,
            lease.Scope,
            recorder,
            new Window(board),
            grains,
            trace,
            metrics,
            threads,
            new Owner(key, lease.Weight)
        );
        var keeping = recorder.KeepAsync(stop.Token);
        var stopping = keeping.ContinueWith(_ => stop.Cancel(), TaskScheduler.Default);
        try
        {
            var rounds = new Rounds(runner, recorder, stop.Token);
            await (lease.Hosted.Shards?.ShareAsync(key, stop.Token) ?? Task.CompletedTask);
            var result = await job.RunAsync(rounds);
            await Store.PatientlyAsync(() => recorder.WriteAsync(leaving: false), stop.Token);
            await lease.Hosted.Publisher.PublishAsync(key, result, rounds);

            // The last shards are still to be billed.
            await (recorder.HasUnwritten ? recorder.WriteAsync(leaving: true) : Task.CompletedTask);
            trace.Describe(result);
            LogDone(key, result.Winner?.Cell, recorder.Pulse.FitsDone, recorder.Pulse.FitsReused);
            return true;
        }
        catch (Exception failure)
        {
            span?.SetStatus(
                failure is OperationCanceledException ? ActivityStatusCode.Unset : ActivityStatusCode.Error,
                failure.Message
            );

            // When only this silo is leaving, the fits elsewhere run on for the next coordinator.
            if (!worker.Stopping.IsCancellationRequested)
            {
                runner.Abandon();
            }

            await recorder.WriteAsync(leaving: true);

            // A store that refuses writes, as when its disk is full, is the real cause of the stop.
            await (keeping.IsFaulted ? keeping : Task.CompletedTask);
            if (failure is OperationCanceledException && lease.GiveWay.IsCancellationRequested)
            {
                throw new NoRoomException();
            }

            throw;
        }
        finally
        {
            await stop.CancelAsync();
            await stopping;
        }
    }

    private async Task FailAsync(SearchKey key, Exception failure)
    {
        var expected = IsExpected(failure);
        LogFailed(expected ? LogLevel.Information : LogLevel.Error, key, failure.Message, expected ? null : failure);
        try
        {
            await store.Searches.EndAsync(
                key,
                SearchState.Failed,
                expected ? failure.Message : $"The search failed: {failure.Message}"
            );
        }
        catch (Exception outage)
        {
            LogStopped(key, outage.Message);
        }
    }

    [LoggerMessage(
        LogLevel.Information,
        "Search {Search} began on {Rows} rows of {Columns} columns; after a crash: {Recovered}"
    )]
    private partial void LogBegan(SearchKey search, int rows, int columns, bool recovered);

    [LoggerMessage(
        LogLevel.Information,
        "Search {Search} is done after {Fits} fits, {Reused} of them stored; it chose {Winner}"
    )]
    private partial void LogDone(SearchKey search, Cell? winner, int fits, int reused);

    [LoggerMessage(LogLevel.Information, "Search {Search} stopped on this silo: {Reason}")]
    private partial void LogStopped(SearchKey search, string reason);

    [LoggerMessage(Message = "Search {Search} failed: {Reason}")]
    private partial void LogFailed(LogLevel level, SearchKey search, string reason, Exception? failure);
}
