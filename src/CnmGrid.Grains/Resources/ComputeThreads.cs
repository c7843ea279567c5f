using System.Diagnostics;
using CnmGrid.Mixtures.Compute;

namespace CnmGrid.Grains.Resources;

/// <summary>
/// A silo's compute threads. Long work yields between its steps, so that no tenant waits behind another's fit.
/// </summary>
internal sealed class ComputeThreads : IDisposable
{
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(5);

    private readonly FairQueue _queue;
    private readonly ComputePool _pool;

    public ComputeThreads(Capacity capacity) =>
        _pool = new ComputePool(capacity.Threads, _queue = new FairQueue(capacity.FitBytes));

    public int Busy => _queue.Running;

    public int Waiting => _queue.Waiting;

    /// <summary>
    /// Calls <paramref name="step"/> until it gives a result. Returns that, and the time spent in it.
    /// </summary>
    public Task<(T Result, TimeSpan Busy)> RunAsync<T>(
        Owner owner,
        long bytes,
        Func<T?> step,
        CancellationToken cancellation
    )
        where T : class
    {
        var job = new Job<T>(owner, bytes, step, cancellation);
        _pool.Add(job);
        return job.Done.Task;
    }

    public void Dispose() => _pool.Dispose();

    private sealed class Job<T>(Owner owner, long bytes, Func<T?> step, CancellationToken cancellation)
        : OwnedJob(owner, bytes)
        where T : class
    {
        private TimeSpan _busy;

        public TaskCompletionSource<(T, TimeSpan)> Done { get; } =
            new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override bool IsCancelled => cancellation.IsCancellationRequested;

        public override bool RunSlice()
        {
            var began = Stopwatch.GetTimestamp();
            try
            {
                for (LastSlice = default; LastSlice < Slice && !IsCancelled; )
                {
                    var result = step();
                    LastSlice = Stopwatch.GetElapsedTime(began);
                    if (result is not null)
                    {
                        return Done.TrySetResult((result, _busy + LastSlice));
                    }
                }

                _busy += LastSlice;
                return IsCancelled && Done.TrySetCanceled(cancellation);
            }
            catch (Exception failure)
            {
                return Done.TrySetException(failure);
            }
        }
    }
}
