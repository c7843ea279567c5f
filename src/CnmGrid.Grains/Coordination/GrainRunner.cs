using System.Threading.Channels;
using CnmGrid.Grains.Observability;

namespace CnmGrid.Grains.Coordination;

/// <summary>
/// Runs a plan's rounds as fit grains: it reuses what is stored, fans out the rest within a window, and retries what is
/// lost.
/// </summary>
internal sealed class GrainRunner(
    Job job,
    Run run,
    string scope,
    RunRecorder recorder,
    Window window,
    IGrainFactory grains,
    SearchTrace trace,
    GridMetrics metrics,
    ComputeThreads threads,
    Owner owner
) : IWorkRunner
{
    /// <summary>
    /// After a crash, this many of the first missing fits are suspect: about as many as can have been under way.
    /// </summary>
    private const int SuspectsAfterCrash = 256;

    /// <summary>Silos come and go without a reply, so the loop also wakes this often.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    /// <summary>It is never called. Orleans would work out its type's names anew for each fit.</summary>
    private readonly GrainReference _anyFit = (GrainReference)grains.GetGrain<IFitGrain>("any");
    private readonly HashSet<object> _crashed = [];
    private readonly HashSet<PendingFit> _inHand = [];
    private readonly Channel<(PendingFit Fit, FitReply? Reply)> _replies = Channel.CreateUnbounded<(
        PendingFit,
        FitReply?
    )>(new() { SingleReader = true });

    /// <summary>If a fit killed the last coordinator's silo, it is among the first that are missing.</summary>
    private int _suspects = run.Recovered ? SuspectsAfterCrash : 0;

    public void Show(IEnumerable<(Cell Cell, double Score)> standings) => recorder.Standings.Show(standings);

    public async Task<T> ComputeAsync<T>(Func<T?> step, CancellationToken cancellation)
        where T : class => (await threads.RunAsync(owner, bytes: 0, step, cancellation)).Result;

    public async Task<WorkResult?[]> RunAsync(
        IReadOnlyList<IWorkItem> round,
        Action finished,
        CancellationToken cancellation
    )
    {
        var items = KeyedItem.Of(round);
        var results = await recorder.FindAsync(items, cancellation);
        var fits = items.Select(Order).ToArray();
        var waiting = await QueueAsync([.. fits.Where(fit => results[fit.Index] is null)], cancellation);
        for (var reused = fits.Length - waiting.Count; reused > 0; reused--)
        {
            finished();
        }

        using var tick = new Timer(_ => _replies.Writer.TryWrite(default), null, Tick, Tick);
        var shown = 0;
        try
        {
            while (true)
            {
                SendWhatFits(waiting, cancellation);

                metrics.AddWaiting(waiting.Count - shown);
                shown = waiting.Count;
                if (waiting.Count + _inHand.Count == 0)
                {
                    return results;
                }

                await _replies.Reader.WaitToReadAsync(cancellation);
                while (_replies.Reader.TryRead(out var reply))
                {
                    if (reply.Fit is { } fit && Receive(fit, reply.Reply, waiting) is { } bytes)
                    {
                        results[fit.Index] = Keep(fit, bytes, reply.Reply!.Busy);
                        finished();
                    }
                }
            }
        }
        finally
        {
            metrics.AddWaiting(-shown);
        }
    }

    /// <summary>Tells the fits in hand that nobody wants them any more.</summary>
    public void Abandon()
    {
        foreach (var fit in _inHand.Where(fit => fit.Lane is not null))
        {
            _ = Grain(fit).AbandonAsync();
        }
    }

    private PendingFit Order(KeyedItem keyed, int index) =>
        new(
            index,
            keyed.Item,
            keyed.Key,
            new FitOrder(run.Search, scope, keyed.Bytes, keyed.Parent, Suspect: false, TraceParent: null)
        );

    private void SendWhatFits(Backlog waiting, CancellationToken cancellation)
    {
        while (waiting.Peek() is { } next && !recorder.IsFull)
        {
            if (!_crashed.Contains(next.Kin))
            {
                next.Lane = window.Take();
                if (next.Lane is null)
                {
                    return;
                }
            }

            waiting.Dequeue();
            Send(next, cancellation);
        }
    }

    /// <summary>After a crash, the store knows which fits were under way in the ones before it.</summary>
    private async Task<Backlog> QueueAsync(List<PendingFit> missing, CancellationToken cancellation)
    {
        var waiting = new Backlog(missing);
        var isAfterCrash = _suspects > 0 && missing.Count > 0;
        if (isAfterCrash && await recorder.FindAttemptsAsync(cancellation) is { Count: > 0 } attempts)
        {
            long Tries(PendingFit fit) => attempts.GetValueOrDefault(RunStore.NameOf(fit.Key));
            missing.Where(fit => Tries(fit) > 0).OrderByDescending(Tries).ToList().ForEach(waiting.Accuse);
        }

        return waiting;
    }

    private IFitGrain Grain(PendingFit fit) =>
        (IFitGrain)
            grains.GetGrain(
                GrainId.Create(_anyFit.GrainId.Type, $"{run.Search}/{fit.Key:x32}/{fit.Refusals}"),
                _anyFit.InterfaceType
            );

    private void Send(PendingFit fit, CancellationToken cancellation)
    {
        _inHand.Add(fit);
        if (fit.Lane is null)
        {
            // Its cell has failed. The cell's other fits would only take more silos down.
            _replies.Writer.TryWrite((fit, new FitReply(FitStatus.Done, WorkCodec.Crash)));
            return;
        }

        fit.Order = fit.Order with
        {
            Suspect = fit.Order.Suspect || _suspects-- > 0,
            TraceParent = fit.Order.TraceParent ?? trace.NextFit(fit.Item),
        };
        _suspects = Math.Max(_suspects, 0);
        _ = CallAsync(fit, fit.Lane.Silo, cancellation);
    }

    private async Task CallAsync(PendingFit fit, SiloAddress silo, CancellationToken cancellation)
    {
        FitReply? reply;
        try
        {
            var grain = Grain(fit);
            do
            {
                reply = await SlotBoard.CallAt(silo, () => grain.RunAsync(fit.Order));
            } while (reply.Status == FitStatus.Running && !cancellation.IsCancellationRequested);
        }
        catch (Exception)
        {
            // A grain answers every fault of its own with a reply, so whatever Orleans threw, the call was lost.
            reply = null;
        }

        _replies.Writer.TryWrite((fit, reply));
    }

    /// <summary>The fit's encoded result, or null if it has gone back to the front of the queue.</summary>
    private byte[]? Receive(PendingFit fit, FitReply? reply, Backlog waiting)
    {
        _inHand.Remove(fit);
        if (fit.Lane is { } lane)
        {
            window.Release(lane, reply?.Status is FitStatus.Done or FitStatus.Failed ? reply.Busy : null);
            fit.Lane = null;
        }

        if (reply is not { Status: FitStatus.Done, Result: { } bytes })
        {
            metrics.Retried(
                reply?.Status switch
                {
                    null => "lost",
                    FitStatus.Failed => "failed",
                    _ => "handed_back",
                }
            );
            if (reply is null or { Status: FitStatus.Failed })
            {
                if (fit.Order.Suspect)
                {
                    waiting.Accuse(fit);
                }

                fit.Order = fit.Order with { Suspect = true };
            }

            fit.Refusals += reply is null ? 0 : 1;
            waiting.PutBack(fit);
            return null;
        }

        waiting.Settle(fit);
        return bytes;
    }

    /// <summary>A crash says nothing of the fit on a healthier silo, so it is not stored for other searches.</summary>
    private WorkResult? Keep(PendingFit fit, byte[] bytes, TimeSpan busy)
    {
        var result = WorkCodec.DecodeResult(fit.Item, bytes);
        if (result is null)
        {
            _crashed.Add(fit.Kin);
        }
        else
        {
            recorder.Add(fit.Key, bytes, busy);
            recorder.Standings.Glimpse(job.GlimpseOf(fit.Item, result));
        }

        return result;
    }
}
