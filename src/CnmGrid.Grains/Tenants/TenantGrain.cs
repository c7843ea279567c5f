using Orleans.Concurrency;

namespace CnmGrid.Grains.Tenants;

[StatelessWorker(1)]
[Reentrant]
internal sealed class TenantGrain(Store store, Intake intake, RequestRate rate, ITenantApi api) : Grain, ITenantGrain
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
            var id = (await intake.SubmitAsync(Tenant, order, idempotencyKey)).Key.Id;
            await LogAsync("startSearch", $"/v1/searches/{id}");
            return id;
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
        await LogAsync("cancelSearch", $"/v1/searches/{search}/cancel");
    }

    public async Task DeleteSearchAsync(string search)
    {
        await CountAsync();
        await store.Searches.DeleteAsync(new SearchKey(Tenant, search));
        await LogAsync("deleteSearch", $"/v1/searches/{search}");
    }

    public async Task DeleteDatasetAsync(string dataset)
    {
        await CountAsync();
        await store.Datasets.DeleteAsync(Tenant, dataset);
        await LogAsync("deleteDataset", $"/v1/datasets/{dataset}");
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

    // The routes run on the thread pool, and not on this grain's scheduler.
    public Task<(int Status, byte[] Body)> CallAsync(string method, string route, byte[]? json, string? idempotencyKey)
    {
        var tenant = Tenant;
        return Task.Run(() => api.CallAsync(tenant, method, route, json, idempotencyKey));
    }

    private Task LogAsync(string action, string target) =>
        store.Audit.AddAsync(Tenant, AuditStore.Gateway, action, target);

    private async Task CountAsync() => await rate.CountAsync(await store.Tenants.GetAsync(Tenant));
}
