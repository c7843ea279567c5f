using Orleans.Concurrency;

namespace CnmGrid.Grains.Tenants;

[StatelessWorker(1)]
[Reentrant]
internal sealed class TenantGrain(Store store, Intake intake, RequestRate rate) : Grain, ITenantGrain
{
    private string Tenant => this.GetPrimaryKeyString();

    public async Task<string> SubmitAsync(
        string dataset,
        string request,
        bool fresh,
        string idempotencyKey,
        string? traceParent
    )
    {
        await CountAsync();
        try
        {
            var order = new NewSearch(dataset, request, fresh, TraceParent: traceParent);
            return (await intake.SubmitAsync(Tenant, order, idempotencyKey)).Key.Id;
        }
        catch (InputException fault)
        {
            throw RefusalException.Invalid(fault.Message);
        }
    }

    public async Task<SearchSnapshot> GetStatusAsync(string search, bool isRepeat)
    {
        await (isRepeat ? Task.CompletedTask : CountAsync());
        var stored = await store.Searches.GetAsync(new SearchKey(Tenant, search));
        return new SearchSnapshot(stored.State, stored.Error, stored.Pulse);
    }

    public async Task CancelAsync(string search)
    {
        await CountAsync();
        await intake.CancelAsync(new SearchKey(Tenant, search));
    }

    public async Task DeleteSearchAsync(string search)
    {
        await CountAsync();
        await store.Searches.DeleteAsync(new SearchKey(Tenant, search));
    }

    public async Task DeleteDatasetAsync(string dataset)
    {
        await CountAsync();
        await store.Datasets.DeleteAsync(Tenant, dataset);
    }

    public async Task<(byte[] Bytes, bool IsLast)> ReadAsync(string search, string file, long position)
    {
        if (position == 0)
        {
            await CountAsync();
            await intake.RequireDoneAsync(new SearchKey(Tenant, search));
        }

        var bytes = await store.Searches.Results.ReadAsync(Tenant, search, file, position);
        return (bytes, bytes.Length < Chunks.Size);
    }

    private async Task CountAsync() => await rate.CountAsync(await store.Tenants.GetAsync(Tenant));
}
