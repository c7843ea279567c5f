using System.Diagnostics;
using CnmGrid.Mixtures.Compute;

namespace CnmGrid.Grains.Coordination;

/// <summary>
/// Runs a plan's rounds on this process's threads. It stores and reuses the same fits as the grains do.
/// </summary>
internal sealed class DirectRunner(Job job, RunRecorder recorder, LocalThreads threads) : IWorkRunner
{
    public async Task<WorkResult?[]> RunAsync(
        IReadOnlyList<IWorkItem> round,
        Action finished,
        CancellationToken cancellation
    )
    {
        var items = KeyedItem.Of(round);
        var stored = await recorder.FindAsync(items, cancellation);
        async Task<WorkResult?> ResultAsync(KeyedItem item, WorkResult? known)
        {
            var result = known ?? await threads.RunAsync(() => Compute(item, cancellation), cancellation);
            finished();
            return result;
        }

        return await Task.WhenAll(items.Zip(stored, ResultAsync));
    }

    public Task<T> ComputeAsync<T>(Func<T?> step, CancellationToken cancellation)
        where T : class => threads.RunAsync(() => Steps.ToEnd(step), cancellation);

    private WorkResult Compute(KeyedItem item, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        var result = Steps.ToEnd(job.Begin(item.Item, cancellation));
        recorder.Add(item.Key, WorkCodec.Encode(result), Stopwatch.GetElapsedTime(began));
        return result;
    }
}
