namespace CnmGrid.Grains.Tenants;

/// <summary>The server's routes, for calls that come through the gateway.</summary>
internal interface ITenantApi
{
    /// <inheritdoc cref="Contracts.ITenantGrain.CallAsync"/>
    Task<(int Status, byte[] Body)> CallAsync(
        string tenant,
        string method,
        string route,
        byte[]? json,
        string? idempotencyKey
    );
}
