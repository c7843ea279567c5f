using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.JwtBearer;
using Microsoft.Extensions.Caching.Memory;
using Microsoft.Extensions.Options;

namespace CnmGrid.Server.Api;

/// <summary>
/// The tenant that a request acts for. A route gets it as a parameter, and has no other way to name a tenant.
/// </summary>
internal sealed record Caller(Tenant Tenant)
{
    public string Name => Tenant.Name;

    public static ValueTask<Caller?> BindAsync(HttpContext context) => new(context.Features.Get<Caller>());

    public SearchKey Search(string id) => new(Name, id);
}

/// <summary>Who is calling.</summary>
/// <param name="Tenant">Null for a key that manages tenants.</param>
/// <param name="Actor">For the audit log.</param>
/// <param name="Scope">See <see cref="KeyInfo.Scope"/>.</param>
internal sealed record Identity(Tenant? Tenant, string Actor, string? Scope = null);

/// <summary>Tells who is calling, from an API key or an OIDC issuer's token.</summary>
internal sealed partial class Authenticator(Store store, ServeOptions options, ILogger<Authenticator> logger)
    : IDisposable
{
    /// <summary>A revocation, a deletion or a change of limits reaches every silo within this.</summary>
    private static readonly TimeSpan Remembered = TimeSpan.FromSeconds(1.5);

    private readonly MemoryCache _known = new(new MemoryCacheOptions());

    /// <exception cref="RefusalException">The request has no valid key or token.</exception>
    public async Task<Identity> IdentifyAsync(HttpContext context)
    {
        if (context.Features.Get<GatewayCaller>() is { } trusted)
        {
            return new Identity(await store.Tenants.GetAsync(trusted.Tenant), AuditStore.Gateway);
        }
        var header = context.Request.Headers.Authorization.ToString();
        var token = header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) ? header[7..].Trim() : "";
        if (token.StartsWith(KeyStore.Prefix, StringComparison.Ordinal))
        {
            var hash = KeyStore.Hash(token);
            var key = await RememberAsync(("key", hash), () => store.Keys.FindAsync(hash)) ?? throw Unknown();
            return new Identity(
                key.Tenant is null ? null : await FindTenantAsync(key.Tenant) ?? throw Unknown(),
                key.Id,
                key.Scope
            );
        }

        if (options.OidcIssuer is null || token.Count('.') != 2)
        {
            throw Unknown();
        }

        await RequireIssuerAsync(context);
        if (await context.AuthenticateAsync(JwtBearerDefaults.AuthenticationScheme) is not { Succeeded: true } user)
        {
            throw Unknown();
        }

        var claims = user.Principal.FindAll(options.OidcTenantClaim).ToList();
        var tenant = claims is [var claim] ? await FindTenantAsync(claim.Value) : null;
        return tenant is not null
            ? new Identity(tenant, $"token:{Wording.Printable(user.Principal.FindFirst("sub")?.Value ?? "")}")
            : throw new RefusalException(
                Refusal.Forbidden,
                $"The token's '{options.OidcTenantClaim}' claim must name exactly one tenant of this server."
            );
    }

    public void Dispose() => _known.Dispose();

    private static RefusalException Unknown() =>
        new(
            Refusal.Unauthenticated,
            "The API key is missing, wrong or revoked. Send a valid one as 'Authorization: Bearer KEY'."
        );

    /// <summary>
    /// Without the issuer's keys no token can be judged. Once fetched they are kept, also through a later outage.
    /// </summary>
    private async Task RequireIssuerAsync(HttpContext context)
    {
        var jwt = context
            .RequestServices.GetRequiredService<IOptionsMonitor<JwtBearerOptions>>()
            .Get(JwtBearerDefaults.AuthenticationScheme);
        try
        {
            await jwt.ConfigurationManager!.GetConfigurationAsync(context.RequestAborted);
        }
        catch (InvalidOperationException failure)
        {
            LogIssuerDown(options.OidcIssuer, failure.GetBaseException().Message);
            throw RefusalException.Unavailable(
                "The token cannot be checked, because its issuer does not answer. Try again shortly.",
                retrySeconds: 5
            );
        }
    }

    [LoggerMessage(LogLevel.Warning, "The OIDC issuer {Issuer} does not give its keys: {Reason}")]
    private partial void LogIssuerDown(string? issuer, string reason);

    private Task<Tenant?> FindTenantAsync(string name) =>
        RememberAsync(("tenant", name), () => store.Tenants.FindAsync(name));

    /// <summary>Only hits are remembered, so a new key works at once and guesses cannot fill the cache.</summary>
    private async Task<T?> RememberAsync<T>((string Kind, string Name) key, Func<Task<T?>> find)
        where T : class =>
        _known.Get<T>(key) ?? (await find() is { } found ? _known.Set(key, found, Remembered) : null);
}
