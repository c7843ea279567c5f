namespace CnmGrid.Mixtures.Kernels;

/// <summary>
/// The arrays of one fit's <see cref="ClusterStack"/>s, which pass to the thread's next fit when it ends.
/// </summary>
/// <remarks>
/// On small data a fit lasts a fraction of a millisecond, and clearing fresh memory for it took a third of that.
/// </remarks>
internal sealed class Arena
{
    /// <summary>Doubles that a thread keeps for later fits.</summary>
    private const int MostSpare = 1 << 20;

    [ThreadStatic]
    private static Arena? t_current;

    [ThreadStatic]
    private static Dictionary<int, Stack<double[]>>? t_spare;

    [ThreadStatic]
    private static long t_spareLength;

    private readonly List<double[]> _lent = [];

    /// <summary>A zeroed array, which belongs to the current arena if there is one.</summary>
    public static double[] Take(int length)
    {
        if (t_current is not { } arena)
        {
            return new double[length];
        }

        if (t_spare?.GetValueOrDefault(length) is { } spare && spare.TryPop(out var array))
        {
            t_spareLength -= length;
            Array.Clear(array);
        }
        else
        {
            array = new double[length];
        }

        arena._lent.Add(array);
        return array;
    }

    /// <summary>
    /// Until the scope ends, stacks made on this thread belong to this arena. None of them may be used after
    /// <see cref="Release"/>.
    /// </summary>
    public Scope Enter()
    {
        var scope = new Scope(t_current);
        t_current = this;
        return scope;
    }

    /// <summary>Until the scope ends, stacks made on this thread belong to no arena.</summary>
    public static Scope Leave()
    {
        var scope = new Scope(t_current);
        t_current = null;
        return scope;
    }

    public void Release()
    {
        var length = _lent.Sum(array => (long)array.Length);
        if (t_spare is null || t_spareLength + length > MostSpare)
        {
            t_spare = [];
            t_spareLength = 0;
        }

        foreach (var array in length <= MostSpare ? _lent : [])
        {
            (
                System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                    t_spare,
                    array.Length,
                    out _
                ) ??= []
            ).Push(array);
            t_spareLength += array.Length;
        }

        _lent.Clear();
    }

    public readonly ref struct Scope(Arena? outer)
    {
        public void Dispose() => t_current = outer;
    }
}
