using Microsoft.AspNetCore.Http.HttpResults;

namespace CnmGrid.Server.Api;

/// <summary>
/// For a back end that provisions tenants. These take an admin key, which can read no tenant's data itself.
/// </summary>
internal static class AdminRoutes
{
    public static void Map(RouteGroupBuilder routes)
    {
        routes
            .MapPost("", AddAsync)
            .ProducesProblem(409)
            .Named("addTenant", "Adds a tenant, and answers with its first key.");
        routes
            .MapGet("", (Store store, string? after, int? limit) =>
                Wire.PageAsync(limit, size => store.Tenants.ListAsync(after ?? "", size), tenant => tenant.Name)
            )
            .Named("listTenants", "Lists tenants by name.");
        routes
            .MapGet("/{name}", (Store store, string name) => store.Tenants.UsageAsync(name))
            .Named("getTenant", "A tenant's usage and limits.");
        routes
            .MapGet("/{name}/usage/days", async (Store store, string name, DateOnly? from, DateOnly? to) =>
                await store.Days.OfAsync((await store.Tenants.GetAsync(name)).Name, from, to)
            )
            .Named(
                "getTenantUsageByDay",
                "A tenant's usage by day and for the period, which by default is this month."
            );
        routes
            .MapPut("/{name}/limits", async (Store store, string name, TenantLimits limits) =>
            {
                await store.Tenants.SetAsync(name, limits);
                return limits;
            })
            .Named(
                "setLimits",
                "Replaces a tenant's weight, quotas and retention. A quota that is left out is lifted."
            );
        routes
            .MapDelete("/{name}", (Store store, string name) => Wire.NoContentAsync(store.Tenants.DeleteAsync(name)))
            .Named("deleteTenant", "Deletes a tenant and all that it stored.");
        routes
            .MapGet("/{name}/keys", async (Store store, string name) =>
                new Page<KeyInfo>(await store.Keys.ListAsync((await store.Tenants.GetAsync(name)).Name))
            )
            .Named("listKeys", "Lists a tenant's keys, without their secrets.");
        routes
            .MapPost("/{name}/keys", (Store store, string name, KeyRequest? request) =>
                IssueAsync(store, name, request)
            )
            .Named("addKey", "Adds a key, and for a rotation retires the others.");
        routes
            .MapDelete("/{name}/keys/{id}", (Store store, string name, string id) =>
                Wire.NoContentAsync(store.Keys.RevokeAsync(name, id))
            )
            .Named("revokeKey", "Revokes a key.");
    }

    private static async Task<Created<IssuedKey>> AddAsync(Store store, NewTenant tenant) =>
        await store.Tenants.AddAsync(tenant.Name ?? "", tenant.Limits ?? new())
            ? await IssueAsync(store, tenant.Name!, request: null)
            : throw new RefusalException(Refusal.Conflict, "A tenant of that name exists already.");

    private static async Task<Created<IssuedKey>> IssueAsync(Store store, string tenant, KeyRequest? request)
    {
        var (id, key) = await store.Keys.AddAsync(tenant, request?.RetireOthersAfterSeconds, request?.Scope);
        return TypedResults.Created($"/v1/admin/tenants/{tenant}", new IssuedKey(tenant, id, key));
    }
}
