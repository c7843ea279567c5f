namespace CnmGrid.Contracts;

/// <summary>
/// The gateway's door for one tenant, whose name is its key. It applies the tenant's quotas, but trusts its caller to
/// name the tenant.
/// </summary>
/// <remarks>Every method throws <see cref="RefusalException"/> where the HTTP API would answer with an error.</remarks>
[Alias("cnmgrid.tenant")]
internal interface ITenantGrain : IGrainWithStringKey
{
    /// <param name="request">The options as JSON, as the HTTP API takes them.</param>
    [Alias("submit")]
    [ResponseTimeout("01:00:00")]
    Task<string> SubmitAsync(string dataset, string request, bool fresh, string idempotencyKey, string? traceParent);

    /// <param name="isRepeat">A later poll of one watch, which like a stream of events counts as one request.</param>
    [Alias("status")]
    Task<SearchSnapshot> GetStatusAsync(string search, bool isRepeat);

    [Alias("cancel")]
    Task CancelAsync(string search);

    [Alias("delete-search")]
    Task DeleteSearchAsync(string search);

    [Alias("delete-dataset")]
    Task DeleteDatasetAsync(string dataset);

    /// <summary>Answers as the HTTP API would.</summary>
    /// <param name="route">Below /v1/, with any query.</param>
    [Alias("call")]
    [ResponseTimeout("01:00:00")]
    Task<(int Status, byte[] Body)> CallAsync(string method, string route, byte[]? json, string? idempotencyKey);

    /// <summary>Part of a result file. Ask next at the position after it, until it is the last.</summary>
    [Alias("read")]
    Task<(byte[] Bytes, bool IsLast)> ReadAsync(string search, string file, long position);
}

/// <summary>
/// Gathers one upload from messages small enough for the gateway. Its key is "tenant/anything unique".
/// </summary>
[Alias("cnmgrid.upload")]
internal interface IUploadGrain : IGrainWithStringKey
{
    [Alias("append")]
    Task AppendAsync(long position, byte[] bytes);

    /// <summary>Stores the file, and returns the data set's id.</summary>
    [Alias("complete")]
    [ResponseTimeout("01:00:00")]
    Task<string> CompleteAsync(long length, string name, string? idempotencyKey);
}

[GenerateSerializer, Immutable, Alias("cnmgrid.search-snapshot")]
internal sealed record SearchSnapshot(
    [property: Id(0)] string State,
    [property: Id(1)] string? Error,
    [property: Id(2)] SearchPulse Pulse
);
