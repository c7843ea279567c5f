namespace CnmGrid.Mixtures.Work;

/// <summary>Runs a job's work on this process's threads.</summary>
internal sealed class ThreadRunner(LocalThreads threads, Job job) : IWorkRunner
{
    public Task<WorkResult?[]> RunAsync(IReadOnlyList<IWorkItem> round, Action finished, CancellationToken cancellation)
    {
        WorkResult? Run(IWorkItem item)
        {
            var result = Steps.ToEnd(job.Begin(item, cancellation));
            finished();
            return result;
        }

        return Task.WhenAll(round.Select(item => threads.RunAsync(() => Run(item), cancellation)));
    }

    public Task<T> ComputeAsync<T>(Func<T?> step, CancellationToken cancellation)
        where T : class => threads.RunAsync(() => Steps.ToEnd(step), cancellation);
}
