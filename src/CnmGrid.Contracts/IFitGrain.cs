using Orleans.Concurrency;

namespace CnmGrid.Contracts;

/// <summary>
/// Owns one fit: a (family, structure, G, start) of one search. Its key is "tenant/search/fit key/try".
/// </summary>
[Alias("cnmgrid.fit")]
internal interface IFitGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts the fit if it is not running, and answers when it ends or after a few seconds, so that no call outlasts a
    /// time-out. A fit that nobody asks after for a minute is dropped.
    /// </summary>
    [Alias("run")]
    [AlwaysInterleave]
    Task<FitReply> RunAsync(FitOrder order);

    [Alias("abandon")]
    [AlwaysInterleave]
    [OneWay]
    Task AbandonAsync();
}

/// <param name="Scope">
/// The table, settings and algorithm as the coordinator has them. A silo of another version, which may read the file
/// another way, declines the fit.
/// </param>
/// <param name="Spec">See <see cref="WorkCodec"/>. The data itself never rides in a message.</param>
/// <param name="Suspect">
/// The fit may have brought a silo down, so each try is counted in the store before it begins.
/// </param>
/// <param name="TraceParent">The cell's span, or null if this fit gets no span of its own.</param>
[GenerateSerializer, Immutable, Alias("cnmgrid.fit-order")]
internal sealed record FitOrder(
    [property: Id(0)] SearchKey Search,
    [property: Id(1)] string Scope,
    [property: Id(2)] byte[] Spec,
    [property: Id(3)] byte[]? Parent,
    [property: Id(4)] bool Suspect,
    [property: Id(5)] string? TraceParent
);

internal enum FitStatus
{
    Done = 0,
    Running = 1,

    /// <summary>
    /// The silo is stopping, has no room for the data, cannot reach the store, or runs another version. Try elsewhere.
    /// </summary>
    HandedBack = 2,

    /// <summary>The fit threw, as when memory runs out.</summary>
    Failed = 3,
}

/// <param name="Busy">The time that it spent on a compute thread.</param>
[GenerateSerializer, Immutable, Alias("cnmgrid.fit-reply")]
internal sealed record FitReply(
    [property: Id(0)] FitStatus Status,
    [property: Id(1)] byte[]? Result = null,
    [property: Id(2)] TimeSpan Busy = default
);
