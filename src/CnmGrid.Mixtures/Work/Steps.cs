namespace CnmGrid.Mixtures.Work;

/// <summary>
/// Long work goes in short steps, each of which gives null until the last, so that a scheduler can set it aside.
/// </summary>
internal static class Steps
{
    public static T ToEnd<T>(Func<T?> step)
        where T : class
    {
        while (true)
        {
            if (step() is { } result)
            {
                return result;
            }
        }
    }

    /// <summary>Turns an iterator into the function that advances it.</summary>
    public static Func<T?> Through<T>(IEnumerable<T?> steps)
        where T : class
    {
        var iterator = steps.GetEnumerator();
        return () =>
            iterator.MoveNext()
                ? iterator.Current
                : throw new InvalidOperationException("The steps ended without a result.");
    }
}
