using System.Collections.Concurrent;

namespace CnmGrid.Mixtures.Work;

/// <summary>
/// Runs a whole job in short steps on the caller's thread, so that it can be one item of a larger job.
/// </summary>
internal sealed class InlineRunner(Func<IWorkItem, Func<WorkResult?>> begin) : IWorkRunner
{
    /// <summary>Each advances one piece of work, and says whether that has ended.</summary>
    private readonly ConcurrentQueue<Func<bool>> _waiting = new();

    /// <summary>Gives the function that advances the job, and returns null until it has the result.</summary>
    public static Func<IJobResult?> Begin(Job job, CancellationToken cancellation) =>
        Begin(job.RunAsync, item => job.Begin(item, cancellation), cancellation);

    /// <summary>The same for any plan, with the means to begin its items.</summary>
    public static Func<T?> Begin<T>(
        Func<Rounds, Task<T>> run,
        Func<IWorkItem, Func<WorkResult?>> begin,
        CancellationToken cancellation
    )
        where T : class
    {
        var runner = new InlineRunner(begin);
        var plan = run(new Rounds(runner, progress: null, cancellation));
        return () =>
        {
            cancellation.ThrowIfCancellationRequested();
            if (runner._waiting.TryPeek(out var advance) && advance())
            {
                runner._waiting.TryDequeue(out _);
            }

            return plan.IsCompleted ? plan.GetAwaiter().GetResult() : null;
        };
    }

    public Task<WorkResult?[]> RunAsync(IReadOnlyList<IWorkItem> round, Action finished, CancellationToken cancellation)
    {
        IEnumerable<WorkResult?[]?> Work()
        {
            var results = new WorkResult?[round.Count];
            foreach (var (index, item) in round.Index())
            {
                for (var step = begin(item); (results[index] = step()) is null; )
                {
                    yield return null;
                }

                finished();
                yield return null;
            }

            yield return results;
        }

        return ComputeAsync(Steps.Through(Work()), cancellation);
    }

    public Task<T> ComputeAsync<T>(Func<T?> step, CancellationToken cancellation)
        where T : class
    {
        // The plan goes on within TrySetResult, and so on the same thread. A step that throws ends the whole job.
        var done = new TaskCompletionSource<T>();
        _waiting.Enqueue(() => step() is { } result && done.TrySetResult(result));
        return done.Task;
    }
}
