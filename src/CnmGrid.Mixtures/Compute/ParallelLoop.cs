namespace CnmGrid.Mixtures.Compute;

/// <summary>
/// Lets the idle threads of the caller's pool, or else other <see cref="Cores"/>, help with a loop. The results come in
/// order, so threads change none.
/// </summary>
internal static class ParallelLoop
{
    /// <summary>A result for each number below the count. Each should be a good deal of work.</summary>
    public static T[] Map<T>(int count, Func<int, T> find)
    {
        if (!ComputePool.IsPoolThread)
        {
            return [.. Cores.InOrder(Enumerable.Range(0, count), find)];
        }

        var work = new Work<T>(count, find);
        ComputePool.Share(work, count);
        return work.Results;
    }

    private sealed class Work<T>(int count, Func<int, T> find) : IChunkWork
    {
        public T[] Results { get; } = new T[count];

        public void RunChunk(int chunk) => Results[chunk] = find(chunk);
    }
}
