using System.Diagnostics;
using CnmGrid.Grains.Observability;
using CnmGrid.Mixtures.Models;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace CnmGrid.Grains.Work;

/// <summary>Carries out fit orders on this silo.</summary>
internal sealed partial class FitWorker(
    DataCache cache,
    ComputeThreads threads,
    WorkEngine engine,
    Store store,
    Capacity capacity,
    GridMetrics metrics,
    IHostApplicationLifetime host,
    ILogger<FitWorker> logger
)
{
    /// <summary>
    /// A suspect fit is tried twice among others and once alone. Then it is given up, and its cell with it.
    /// </summary>
    public const int MostTries = 3;

    /// <summary>Set on SIGTERM, from when all work is handed back.</summary>
    public CancellationToken Stopping => host.ApplicationStopping;

    public async Task<FitReply> RunAsync(FitOrder order, CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
        {
            return new FitReply(FitStatus.HandedBack);
        }

        try
        {
            using var lease = await cache.AcquireAsync(order.Search).ConfigureAwait(false);
            if (lease.Scope != order.Scope)
            {
                return new FitReply(FitStatus.HandedBack);
            }

            using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lease.GiveWay);
            var computing = order.Suspect
                ? ComputeSuspectAsync(order, lease, stop.Token)
                : ComputeAsync(order, lease, alone: false, stop.Token);
            return await computing.ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            // The coordinator has read this data, so the fault is this silo's or the store's, and not the fit's.
            if (failure is not (RefusalException or OperationCanceledException or NoRoomException))
            {
                LogHandedBack(order.Search, failure);
            }

            return new FitReply(FitStatus.HandedBack);
        }
    }

    private async Task<FitReply> ComputeSuspectAsync(
        FitOrder order,
        DataCache.Lease lease,
        CancellationToken cancellation
    )
    {
        // Fits that wait for a thread are blameless, so a try is counted only as it is about to compute.
        var fit = RunStore.NameOf(WorkCodec.Key(order.Spec));
        var tries = await store.Runs.CountAttemptsAsync(order.Search, fit);
        if (tries >= MostTries)
        {
            metrics.FitEnded(Outcome.Crashed, default);
            return new FitReply(FitStatus.Done, WorkCodec.Crash);
        }

        var counted = false;
        void Count(int change)
        {
            store.Runs.AddAttemptAsync(order.Search, fit, change).GetAwaiter().GetResult();
            counted = change > 0;
        }

        // The try is also taken back on the compute thread. The thread's next fit may kill the process, and this one
        // must not be blamed.
        var reply = await ComputeAsync(
            order,
            lease,
            alone: tries == MostTries - 1,
            cancellation,
            () => Count(1),
            () => Count(-1)
        );
        if (counted && reply.Status != FitStatus.Failed)
        {
            await Store.PatientlyAsync(() => store.Runs.AddAttemptAsync(order.Search, fit, -1), Stopping);
        }

        return reply;
    }

    private async Task<FitReply> ComputeAsync(
        FitOrder order,
        DataCache.Lease lease,
        bool alone,
        CancellationToken cancellation,
        Action? beforehand = null,
        Action? afterwards = null
    )
    {
        var job = lease.Job;
        var item = WorkCodec.DecodeItem(order.Spec, order.Parent);
        Activity? span = null;
        Func<WorkResult?>? step = null;
        WorkResult? Step()
        {
            if (step is null)
            {
                beforehand?.Invoke();
                span = order.TraceParent is null ? null : Tracing.Start("fit", order.TraceParent);
                span?.SetTag("cnmgrid.start", item.Title).SetTag("cnmgrid.rows", job.RowsOf(item));
                if (item is IModelItem model)
                {
                    span?.SetCell(model.Cell);
                }
                step = item is ShardPass shard
                    ? lease.Hosted.Shards!.Begin(order.Search, shard, cancellation)
                    : engine.Begin(job, item, cancellation);
            }

            var result = step();
            if (result is not null)
            {
                afterwards?.Invoke();
            }

            return result;
        }

        try
        {
            var bytes = alone ? capacity.FitBytes + 1 : job.Bytes(item);
            var (result, busy) = await threads
                .RunAsync(new Owner(order.Search, lease.Weight), bytes, Step, cancellation)
                .ConfigureAwait(false);
            metrics.FitEnded(result.Outcome, busy);
            span?.SetTag("cnmgrid.outcome", GridMetrics.NameOf(result.Outcome))
                .SetTag("cnmgrid.iterations", result.Iterations)
                .SetTag("cnmgrid.log_likelihood", job.LogLikelihoodOf(item, result));
            return new FitReply(FitStatus.Done, WorkCodec.Encode(result), busy);
        }
        catch (Exception failure) when (failure is OperationCanceledException or RefusalException)
        {
            span?.SetTag("cnmgrid.outcome", "handed_back");
            return new FitReply(FitStatus.HandedBack);
        }
        catch (Exception failure)
        {
            Activity.Current = span
                ?.SetTag("cnmgrid.outcome", "failed")
                .SetStatus(ActivityStatusCode.Error, failure.Message);
            LogFailed(item is IModelItem model ? model.Cell.ToString() : item.Title, order.Search, failure);
            return new FitReply(FitStatus.Failed);
        }
        finally
        {
            span?.Dispose();
        }
    }

    [LoggerMessage(LogLevel.Warning, "A fit of {Cell} in search {Search} failed")]
    private partial void LogFailed(string cell, SearchKey search, Exception failure);

    [LoggerMessage(LogLevel.Warning, "This silo could not take a fit of search {Search}")]
    private partial void LogHandedBack(SearchKey search, Exception failure);
}
