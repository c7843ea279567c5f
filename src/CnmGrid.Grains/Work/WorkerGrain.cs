namespace CnmGrid.Grains.Work;

internal sealed class WorkerGrain(Capacity capacity, FitWorker worker, ILocalSiloDetails silo) : Grain, IWorkerGrain
{
    public Task<int> GetSlotsAsync(int algorithm)
    {
        // Placed elsewhere because its own silo was not yet known, or is gone: give way to the next call.
        if (this.GetPrimaryKeyString() != silo.SiloAddress.ToParsableString())
        {
            DeactivateOnIdle();
            return Task.FromResult(0);
        }

        return Task.FromResult(algorithm == FitCodec.Algorithm && !worker.Stopping.IsCancellationRequested ? capacity.Threads : 0);
    }
}
