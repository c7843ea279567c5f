namespace CnmGrid.Mixtures.Compute;

/// <summary>
/// A pool that runs each job to its end, first come first served: all that a search in one process needs.
/// </summary>
internal sealed class LocalThreads : IJobQueue, IDisposable
{
    private readonly Queue<ComputeJob> _jobs = new();
    private readonly ComputePool _pool;

    public LocalThreads(int threads) => _pool = new ComputePool(threads, this);

    int IJobQueue.Waiting => _jobs.Count;

    public Task<T> RunAsync<T>(Func<T> work, CancellationToken cancellation)
    {
        var job = new Job<T>(work, cancellation);
        _pool.Add(job);
        return job.Done.Task;
    }

    public void Dispose() => _pool.Dispose();

    void IJobQueue.Add(ComputeJob job) => _jobs.Enqueue(job);

    ComputeJob? IJobQueue.Take() => _jobs.TryDequeue(out var job) ? job : null;

    void IJobQueue.Return(ComputeJob job, bool finished)
    {
        // Every job here ends in its first slice.
    }

    private sealed class Job<T>(Func<T> work, CancellationToken cancellation) : ComputeJob
    {
        public TaskCompletionSource<T> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override bool RunSlice()
        {
            try
            {
                _ = cancellation.IsCancellationRequested
                    ? Done.TrySetCanceled(cancellation)
                    : Done.TrySetResult(work());
            }
            catch (Exception failure)
            {
                Done.SetException(failure);
            }

            return true;
        }
    }
}
