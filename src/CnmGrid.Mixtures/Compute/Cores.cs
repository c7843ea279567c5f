namespace CnmGrid.Mixtures.Compute;

/// <summary>Spreads work that is not on a compute pool, such as reading a file, over several cores.</summary>
internal static class Cores
{
    /// <summary>For each core. With only one, the others run dry while the caller is busy with a result.</summary>
    private const int ItemsAhead = 2;

    /// <summary>The work on one item has its core already, and spreads no further.</summary>
    private static readonly AsyncLocal<bool> IsWorking = new();

    /// <summary>A command raises it. A server leaves it at 1, since its other cores belong to other tenants.</summary>
    public static int Count { get; set; } = 1;

    /// <summary>Works on a few items ahead of the caller, and gives the results in the items' order.</summary>
    public static IEnumerable<TResult> InOrder<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> work) =>
        Count == 1 || IsWorking.Value ? items.Select(work) : Ahead(items, work);

    private static IEnumerable<TResult> Ahead<TItem, TResult>(IEnumerable<TItem> items, Func<TItem, TResult> work)
    {
        TResult Work(TItem item)
        {
            IsWorking.Value = true;
            return work(item);
        }

        var running = new Queue<Task<TResult>>();
        foreach (var item in items)
        {
            running.Enqueue(Task.Run(() => Work(item)));
            if (running.Count > ItemsAhead * Count)
            {
                yield return running.Dequeue().GetAwaiter().GetResult();
            }
        }

        foreach (var task in running)
        {
            yield return task.GetAwaiter().GetResult();
        }
    }
}
