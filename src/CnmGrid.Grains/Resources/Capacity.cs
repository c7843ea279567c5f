namespace CnmGrid.Grains.Resources;

/// <summary>What a silo may spend.</summary>
/// <param name="MemoryBytes">The process's whole allowance. Data sets may take 40% of it, and running fits 30%.</param>
internal sealed record Capacity(int Threads, long MemoryBytes)
{
    public long DataBytes => (long)(0.4 * MemoryBytes);

    public long FitBytes => (long)(0.3 * MemoryBytes);

    /// <summary>
    /// All cores where not given, and no more memory than the heap may take. In a container that is 75% of the limit.
    /// </summary>
    public static Capacity Of(int? threads, long? memoryBytes = null) =>
        new(
            threads ?? Environment.ProcessorCount,
            Math.Min(memoryBytes ?? long.MaxValue, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        );
}
