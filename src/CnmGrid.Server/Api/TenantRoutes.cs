using CnmGrid.Server.Sources;
using CnmGrid.Server.Webhooks;
using Microsoft.AspNetCore.Mvc;

namespace CnmGrid.Server.Api;

/// <param name="Events">search.ended, model.version or model.drift. By default, all.</param>
internal sealed record NewWebhook(string Url, IReadOnlyList<string>? Events = null);

/// <summary>A tenant's sources, webhooks and accounts.</summary>
internal static class TenantRoutes
{
    public static void MapSources(RouteGroupBuilder routes)
    {
        routes
            .MapGet("", (Caller caller, SourceCatalog sources) => new Page<GrantedSource>([.. sources.Of(caller.Name)]))
            .Named("listSources", "Lists the sources that the operator has granted.");
        routes
            .MapPost(
                "/{name}/datasets",
                async (
                    Caller caller,
                    SourceCatalog sources,
                    string name,
                    SourceRead read,
                    [FromHeader(Name = "Idempotency-Key")] string? key,
                    CancellationToken cancellation
                ) =>
                {
                    var dataset = await sources.ImportAsync(caller.Name, name, read, key, cancellation);
                    return TypedResults.Created($"/v1/datasets/{dataset.Id}", dataset);
                }
            )
            .ProducesProblem(413)
            .ProducesProblem(424)
            .Named("importDataset", "Makes a data set from a path or a query in a source.");
    }

    public static void MapWebhooks(RouteGroupBuilder routes)
    {
        routes
            .MapPost("", async (Caller caller, Store store, WebhookHosts hosts, NewWebhook order) =>
            {
                var events = order.Events ?? WebhookEvents.All;
                if (events is [] || events.Except(WebhookEvents.All).Any())
                {
                    throw RefusalException.Invalid(
                        $"A webhook's events are some of {Wording.Join(WebhookEvents.All)}."
                    );
                }

                var webhook = hosts.Allows(order.Url)
                    ? await store.Webhooks.AddAsync(caller.Name, new Uri(order.Url).AbsoluteUri, [.. events.Distinct()])
                    : throw RefusalException.Invalid(
                        "A webhook's url is http or https, on a host that the operator allows with --webhook-hosts."
                    );
                return TypedResults.Created($"/v1/webhooks/{webhook.Id}", webhook);
            })
            .ProducesProblem(409)
            .Named("addWebhook", "Adds a webhook, and answers with its secret, which is not shown again.");
        routes
            .MapGet("", async (Caller caller, Store store) =>
                new Page<Webhook>(
                    (await store.Webhooks.ListAsync(caller.Name)).ConvertAll(webhook => webhook with { Secret = null })
                )
            )
            .Named("listWebhooks", "Lists webhooks, without their secrets.");
        routes
            .MapGet("/{id}/deliveries", async (Caller caller, Store store, string id, string? after, int? limit) =>
            {
                await store.Webhooks.GetAsync(caller.Name, id);
                return await Wire.PageAsync(
                    limit,
                    size => store.Webhooks.DeliveriesAsync(caller.Name, id, after, size),
                    delivery => delivery.Id
                );
            })
            .Named("listDeliveries", "Lists a webhook's events of the last 30 days, each with its attempts.");
        routes
            .MapDelete("/{id}", (Caller caller, Store store, string id) =>
                Wire.NoContentAsync(store.Webhooks.DeleteAsync(caller.Name, id))
            )
            .Named("deleteWebhook", "Deletes a webhook, with the events that it has yet to get.");
    }

    public static void MapAccounts(RouteGroupBuilder routes)
    {
        routes
            .MapGet("/usage", (Caller caller, Store store) => store.Tenants.UsageAsync(caller.Name))
            .Named("getUsage", "The tenant's usage and limits.");
        routes
            .MapGet("/usage/days", (Caller caller, Store store, DateOnly? from, DateOnly? to) =>
                store.Days.OfAsync(caller.Name, from, to)
            )
            .Named("getUsageByDay", "The tenant's usage by day and for the period, which by default is this month.");
        routes
            .MapGet("/audit", (Caller caller, Store store, string? after, int? limit) =>
                AuditAsync(store, caller.Name, after, limit)
            )
            .Named("getAudit", "Who changed what in this tenant, and when; newest first.");
        routes
            .MapGet("/admin/audit", (Store store, string? after, int? limit) =>
                AuditAsync(store, tenant: null, after, limit)
            )
            .Named("getAdminAudit", "The same for the admins' changes.");
    }

    private static Task<Page<AuditEntry>> AuditAsync(Store store, string? tenant, string? after, int? limit) =>
        Wire.PageAsync(limit, size => store.Audit.ListAsync(tenant, after, size), entry => entry.Id);
}
