using CnmGrid.Grains.Coordination;
using CnmGrid.Grains.Observability;
using CnmGrid.Grains.Tenants;
using CnmGrid.Grains.Work;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;

namespace CnmGrid.Grains;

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

internal static class GridServices
{
    /// <summary>Adds what the grains need, but for a <see cref="Store"/> and an <see cref="IInputSource"/>.</summary>
    public static ISiloBuilder AddGrid(this ISiloBuilder silo, Capacity capacity)
    {
        silo.Services.AddSingleton(capacity)
            .AddSingleton<Readers>()
            .AddSingleton(new MemoryShares(capacity, TimeProvider.System))
            .AddSingleton<DataCache>()
            .AddSingleton<Coordinators>()
            .AddSingleton<ComputeThreads>()
            .AddSingleton<FitWorker>()
            .AddSingleton<SlotBoard>()
            .AddSingleton<GridMetrics>()
            .AddSingleton<Intake>()
            .AddSingleton<RequestRate>()
            .TryAddSingleton(WorkEngine.Real);

        // A parent's parameters at a thousand columns are far larger than Orleans allows by default.
        return silo.Configure<SiloMessagingOptions>(messaging => messaging.MaxMessageBodySize = 512 << 20);
    }
}
