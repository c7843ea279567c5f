namespace CnmGrid.Grains.Work;

internal sealed class WorkerGrain(Capacity capacity, FitWorker worker, ILocalSiloDetails silo) : Grain, IWorkerGrain
{
    public Task<int> GetSlotsAsync(int algorithm)
    {
        // Orleans passes a placement hint over while it does not know the silo well enough. Then the caller asks again.
        DeactivateOnIdle();
        var here = this.GetPrimaryKeyString()
            .StartsWith($"{silo.SiloAddress.ToParsableString()}/", StringComparison.Ordinal);
        return Task.FromResult(
            here && algorithm == WorkCodec.Algorithm && !worker.Stopping.IsCancellationRequested ? capacity.Threads : 0
        );
    }
}
