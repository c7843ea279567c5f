namespace CnmGrid.Mixtures.Compute;

/// <summary>
/// Lets the idle threads of the caller's pool, or else other <see cref="Cores"/>, help with a loop. The results come in
/// order, so threads change none.
/// </summary>
internal static class Blocks
{
    /// <summary>Enough rows to outweigh handing them to another thread.</summary>
    private const int RowsPerBlock = 1024;

    /// <summary>Results are held for this many blocks at a time.</summary>
    private const int BlocksInHand = 32;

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

    /// <summary>A result for each row of a data set, lazily.</summary>
    /// <param name="find">Given a row's index, and its values in an array that is used again.</param>
    public static IEnumerable<T> MapRows<T>(DataSet data, Func<int, double[], T> find, CancellationToken cancellation)
    {
        T[] MapBlock(int first)
        {
            cancellation.ThrowIfCancellationRequested();
            var values = new double[data.Columns.Count];
            var results = new T[Math.Min(RowsPerBlock, data.Rows - first)];
            for (var i = 0; i < results.Length; i++)
            {
                data.CopyRow(first + i, values);
                results[i] = find(first + i, values);
            }

            return results;
        }

        return Enumerable
            .Sequence(0, data.Rows - 1, RowsPerBlock)
            .Chunk(BlocksInHand)
            .SelectMany(firsts => Map(firsts.Length, block => MapBlock(firsts[block])))
            .SelectMany(results => results);
    }

    private sealed class Work<T>(int count, Func<int, T> find) : IBlockWork
    {
        public T[] Results { get; } = new T[count];

        public void RunBlock(int block) => Results[block] = find(block);
    }
}
