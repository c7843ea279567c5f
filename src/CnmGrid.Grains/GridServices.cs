using CnmGrid.Grains.Coordination;
using CnmGrid.Grains.Observability;
using CnmGrid.Grains.Tenants;
using CnmGrid.Grains.Work;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Configuration;

namespace CnmGrid.Grains;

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
