namespace CnmGrid.Grains.Coordination;

/// <summary>Starts stored searches' coordinators.</summary>
internal sealed class Coordinators(IGrainFactory grains, IInputSource inputs, ILocalSiloDetails local)
{
    /// <summary>
    /// If the call is lost, a later sweep makes it again. A search that this version cannot run is left to the others.
    /// </summary>
    /// <param name="here">Whether it should start on this silo, which has just read its table.</param>
    public async Task StartAsync(StoredSearch search, bool here)
    {
        async Task<bool> CallAsync()
        {
            var key = search.Key.ToString();
            await (
                search.Order.IsFenced
                    ? grains.GetGrain<IFencedSearchGrain>(key).StartAsync()
                    : grains.GetGrain<ISearchGrain>(key).StartAsync()
            );
            return true;
        }

        try
        {
            if (inputs.CanRun(search.Order))
            {
                await (here ? SlotBoard.CallAt(local.SiloAddress, CallAsync) : CallAsync());
            }
        }
        catch (Exception failure) when (failure is OrleansException or TimeoutException or OperationCanceledException)
        { }
    }
}
