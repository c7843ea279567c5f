using CnmGrid.Grains.Tenants;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http.Features;

namespace CnmGrid.Server.Api;

/// <summary>The tenant that a call through the gateway names. No request from the network can carry one.</summary>
internal sealed record GatewayCaller(string Tenant);

/// <summary>Runs the .NET client's calls through the API's own routes, so that both have one set of rules.</summary>
internal sealed class GatewayApi(IServiceScopeFactory scopes) : ITenantApi, IStartupFilter
{
    private RequestDelegate? _pipeline;

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        app => next(app.Use(rest => _pipeline = rest));

    public async Task<(int Status, byte[] Body)> CallAsync(
        string tenant,
        string method,
        string route,
        byte[]? json,
        string? idempotencyKey
    )
    {
        await using var scope = scopes.CreateAsyncScope();
        using var answer = new MemoryStream();
        var context = new DefaultHttpContext { RequestServices = scope.ServiceProvider, Response = { Body = answer } };
        var (request, parts) = (context.Request, route.Split('?', 2));
        request.Method = method;
        request.Path = PathString.FromUriComponent($"/v1/{parts[0]}");
        request.QueryString = parts is [_, var query] ? new QueryString($"?{query}") : default;
        request.Headers["Idempotency-Key"] = idempotencyKey;
        request.ContentType = json is null ? null : "application/json";
        request.Body = new MemoryStream(json ?? []);
        context.Features.Set<IHttpRequestBodyDetectionFeature>(new BodyDetection(json is not null));
        context.Features.Set(new GatewayCaller(tenant));
        await (_pipeline ?? throw RefusalException.Unavailable("The server is starting.", retrySeconds: 1))(context);
        await context.Response.CompleteAsync();
        return (context.Response.StatusCode, answer.ToArray());
    }

    private sealed record BodyDetection(bool CanHaveBody) : IHttpRequestBodyDetectionFeature;
}
