using Microsoft.AspNetCore.Http.HttpResults;

namespace CnmGrid.Server.Api;

/// <summary>What a request changed, where its path does not say it all.</summary>
internal sealed record AuditTarget(string Route);

/// <summary>Logs every request that changed something, before it is answered.</summary>
internal static class Auditing
{
    public static async ValueTask<object?> LogAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        var result = await next(call);
        var context = call.HttpContext;
        var route = context.GetEndpoint()!.Metadata;
        if (
            HttpMethods.IsGet(context.Request.Method)
            || route.GetMetadata<ScoresRows>() is not null
            || context.Response.StatusCode >= 400
        )
        {
            return result;
        }

        var identity = context.Features.Get<Identity>()!;
        var target = context.Features.Get<AuditTarget>()?.Route ?? LocationOf(result) ?? context.Request.Path.Value!;
        var store = context.RequestServices.GetRequiredService<Store>();

        // The change is made, so its entry waits out a short outage.
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(10));
        await Store.PatientlyAsync(
            async () =>
            {
                await store.Audit.AddAsync(
                    identity.Tenant?.Name,
                    identity.Actor,
                    route.GetMetadata<IEndpointNameMetadata>()!.EndpointName,
                    target
                );
                return true;
            },
            patience.Token
        );
        return result;
    }

    /// <summary>The framework's results of 201 and 202 share no interface for it.</summary>
    private static string? LocationOf(object? result) =>
        result?.GetType().GetProperty(nameof(Created.Location))?.GetValue(result) as string;
}
