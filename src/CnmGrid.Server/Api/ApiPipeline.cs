using System.Text.Json;
using System.Text.Json.Serialization;
using CnmGrid.Grains.Tenants;
using CnmGrid.Server.WebConsole;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.AspNetCore.DataProtection;

namespace CnmGrid.Server.Api;

/// <summary>
/// What every request passes through: errors as problem documents, and a key for everything under /v1.
/// </summary>
internal static partial class ApiPipeline
{
    public static void AddApi(this IServiceCollection services, ServeOptions options)
    {
        services
            .AddRouting()
            .AddProblemDetails()
            .AddSingleton<Authenticator>()
            .AddSingleton<EventStreams>()
            .AddSingleton<GatewayApi>()
            .AddSingleton<ITenantApi>(all => all.GetRequiredService<GatewayApi>())
            .AddSingleton<Microsoft.AspNetCore.Hosting.IStartupFilter>(all => all.GetRequiredService<GatewayApi>())
            .Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(http =>
        {
            // A misspelt option must not be passed over in silence.
            http.SerializerOptions.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
            http.SerializerOptions.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
            http.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            http.SerializerOptions.TypeInfoResolver = Wire.Contracts();
        });
        services.AddOpenApi(ApiDescription.Describe);
        if (options.OidcIssuer is not null)
        {
            AddOidc(services, options);
        }
    }

    public static void MapApi(this WebApplication app)
    {
        app.Use(TranslateFailuresAsync);
        app.UseStatusCodePages(page =>
        {
            var status = page.HttpContext.Response.StatusCode;
            var detail = status switch
            {
                413 => BadRequests.TooLarge,
                415 => BadRequests.NotJson,
                400 => "The request cannot be read. /openapi/v1.json describes each route.",
                _ => "There is no such route. /openapi/v1.json lists them.",
            };
            return WriteProblemAsync(page.HttpContext, status, detail);
        });
        app.UseWhen(context => context.Request.Path.StartsWithSegments("/v1"), guarded => guarded.Use(AuthoriseAsync));

        var v1 = app.MapGroup("/v1").AddEndpointFilter(Auditing.LogAsync);
        Array.ForEach([400, 401, 403, 404, 429, 503], status => v1.ProducesProblem(status));
        DatasetRoutes.Map(v1.MapGroup("/datasets").WithTags("Data sets"));
        SearchRoutes.Map(v1.MapGroup("/searches").WithTags("Searches"));
        PredictionRoutes.Map(v1.MapGroup("/predictions").WithTags("Predictions"));
        AdminRoutes.Map(v1.MapGroup("/admin/tenants").WithTags("Tenants"));
        ModelRoutes.Map(v1.MapGroup("/models").WithTags("Models"));
        TenantRoutes.MapSources(v1.MapGroup("/sources").WithTags("Sources"));
        TenantRoutes.MapWebhooks(v1.MapGroup("/webhooks").WithTags("Webhooks"));
        TenantRoutes.MapAccounts(v1.MapGroup("").WithTags("Usage"));

        app.MapOpenApi();
        app.MapPrometheusScrapingEndpoint().DisableHttpMetrics();
        app.MapGet("/healthz", () => "alive\n").ExcludeFromDescription().DisableHttpMetrics();
        app.MapGet("/readyz", ReadyAsync).ExcludeFromDescription().DisableHttpMetrics();
        ConsoleRoutes.Map(app);
    }

    private static void AddOidc(IServiceCollection services, ServeOptions options)
    {
        if (
            !Uri.TryCreate(options.OidcIssuer, UriKind.Absolute, out var issuer)
            || !(issuer.Scheme == "https" || issuer.IsLoopback)
            || options.OidcAudience is null
        )
        {
            throw new InputException(
                "--oidc-issuer takes an https URL, and needs --oidc-audience too, so that tokens meant for other "
                    + "services are refused."
            );
        }

        services.AddDataProtection().UseEphemeralDataProtectionProvider();
        services
            .AddAuthentication()
            .AddJwtBearer(jwt =>
            {
                jwt.Authority = options.OidcIssuer;
                jwt.Audience = options.OidcAudience;
                jwt.RequireHttpsMetadata = !issuer.IsLoopback;
                jwt.MapInboundClaims = false;
                jwt.BackchannelTimeout = TimeSpan.FromSeconds(5);
                jwt.TokenValidationParameters.ClockSkew = TimeSpan.FromSeconds(30);
                jwt.Events = new JwtBearerEvents
                {
                    OnMessageReceived = message =>
                    {
                        // An API key is no token, and must not reach a parser that might log it.
                        var header = message.Request.Headers.Authorization.ToString();
                        if (header.Contains($" {KeyStore.Prefix}", StringComparison.Ordinal))
                        {
                            message.NoResult();
                        }

                        return Task.CompletedTask;
                    },
                };
            });
    }

    /// <summary>Liveness never asks the database, or an outage would restart every silo. Readiness does.</summary>
    private static async Task<string> ReadyAsync(Store store, IHostApplicationLifetime host)
    {
        var probe = store.Database.ProbeAsync();
        var ready =
            !host.ApplicationStopping.IsCancellationRequested && await Task.WhenAny(probe, Task.Delay(2000)) == probe;
        await (ready ? probe : Task.CompletedTask);
        return ready
            ? "ready\n"
            : throw new RefusalException(
                Refusal.Unavailable,
                "The server is stopping, or its database is slow to answer."
            );
    }

    private static async Task AuthoriseAsync(HttpContext context, RequestDelegate next)
    {
        var identity = await context.RequestServices.GetRequiredService<Authenticator>().IdentifyAsync(context);
        var tenant = identity.Tenant;
        if (context.Request.Path.StartsWithSegments("/v1/admin") != tenant is null)
        {
            throw new RefusalException(
                Refusal.Forbidden,
                tenant is null
                    ? "An admin key only manages tenants. Use a tenant's key."
                    : "Managing tenants takes an admin key."
            );
        }

        var isAllowed = identity.Scope switch
        {
            null => true,
            KeyStore.Score => context.GetEndpoint()?.Metadata.GetMetadata<ScoresRows>() is not null,
            _ => HttpMethods.IsGet(context.Request.Method),
        };
        if (!isAllowed)
        {
            throw new RefusalException(
                Refusal.Forbidden,
                $"This key may only {identity.Scope}. Use one with no such limit."
            );
        }

        context.Features.Set(identity);
        if (context.Request.QueryString.Value?.Contains("%00", StringComparison.Ordinal) == true)
        {
            throw RefusalException.Invalid("The query holds a zero character.");
        }

        if (tenant is not null)
        {
            await context.RequestServices.GetRequiredService<RequestRate>().CountAsync(tenant);
            context.Features.Set(new Caller(tenant));
        }

        context.Response.Headers.CacheControl = "no-store";
        await next(context);
    }

    private static async Task TranslateFailuresAsync(HttpContext context, RequestDelegate next)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            await next(context);
        }
        catch (Exception failure) when (context.Response.HasStarted || context.RequestAborted.IsCancellationRequested)
        {
            // Breaking the connection is the only way left to say that the body is not whole.
            LogCut(Logger(context), failure.Message);
            context.Abort();
        }
        catch (Exception failure)
        {
            var (status, detail) = failure switch
            {
                RefusalException refusal => ((int)refusal.Reason, refusal.Message),
                NoRoomException => (503, failure.Message),
                InputException => (400, failure.Message),
                BadHttpRequestException bad => (bad.StatusCode, BadRequests.Explain(bad)),
                IOException when ScratchFile.IsFull(failure) => (
                    507,
                    "The server's scratch disk is full. Send a smaller file, or try again later."
                ),
                InvalidOperationException or JsonException when BadRequests.IsBrokenText(failure) => (
                    400,
                    BadRequests.BrokenText
                ),
                OutOfMemoryException => (503, "The server is short of memory just now. Try again shortly."),
                OperationCanceledException or ObjectDisposedException => (503, "The server is stopping. Try again."),
                _ => (500, "The server met an error, which its log has under this traceId."),
            };
            if (status == 500)
            {
                LogFailed(Logger(context), failure);
            }

            if ((failure as RefusalException)?.RetryAfter is { } wait)
            {
                context.Response.Headers.RetryAfter = $"{(int)wait.TotalSeconds}";
            }

            context.Response.Headers.WWWAuthenticate = status == 401 ? "Bearer" : null;
            await WriteProblemAsync(context, status, detail);
        }
    }

    /// <summary>
    /// Only a server's own error carries a trace id, so that two refusals for the same reason have the same bytes.
    /// </summary>
    private static Task WriteProblemAsync(HttpContext context, int status, string detail)
    {
        context.Response.StatusCode = status;
        var title = Microsoft.AspNetCore.WebUtilities.ReasonPhrases.GetReasonPhrase(status);
        var traceId = status == 500 ? System.Diagnostics.Activity.Current?.TraceId.ToString() : null;
        var problem = new Problem("about:blank", title, status, detail, traceId);
        return context.Response.WriteAsJsonAsync(problem, Wire.Json, "application/problem+json");
    }

    private static ILogger Logger(HttpContext context) =>
        context.RequestServices.GetRequiredService<ILoggerFactory>().CreateLogger("CnmGrid.Api");

    [LoggerMessage(LogLevel.Debug, "A response was cut short: {Reason}")]
    private static partial void LogCut(ILogger logger, string reason);

    [LoggerMessage(LogLevel.Error, "A request failed")]
    private static partial void LogFailed(ILogger logger, Exception failure);

    private sealed record Problem(string Type, string Title, int Status, string Detail, string? TraceId);
}
