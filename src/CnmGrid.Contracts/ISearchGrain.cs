using Orleans.Concurrency;

namespace CnmGrid.Contracts;

/// <summary>The coordinator of one stored search. Its key is a <see cref="SearchKey"/>.</summary>
[Alias("cnmgrid.search")]
internal interface ISearchGrain : IGrainWithStringKey
{
    /// <summary>Starts the search, or carries it on from its stored fits, unless it is running or has ended.</summary>
    [Alias("start")]
    Task StartAsync();

    /// <summary>
    /// Answers when the search stops running here, or after <paramref name="patience"/>. The store says how it ended.
    /// </summary>
    [Alias("watch")]
    [AlwaysInterleave]
    Task<(bool Running, SearchPulse Pulse)> WatchAsync(TimeSpan patience);

    /// <summary>Stops computing and stores the finished fits. It leaves the search's stored state alone.</summary>
    [Alias("stop")]
    [AlwaysInterleave]
    Task StopAsync();
}

/// <summary>
/// The coordinator of a fenced search. The first release has no such grain, so it is never placed on one of its silos.
/// </summary>
[Alias("cnmgrid.fenced-search")]
internal interface IFencedSearchGrain : IGrainWithStringKey
{
    /// <inheritdoc cref="ISearchGrain.StartAsync"/>
    [Alias("start")]
    Task StartAsync();
}

[GenerateSerializer, Immutable, Alias("cnmgrid.search-key")]
internal readonly record struct SearchKey([property: Id(0)] string Tenant, [property: Id(1)] string Id)
{
    public static SearchKey Parse(string key) =>
        key.Split('/') is [var tenant, var id, ..] ? new(tenant, id) : throw new FormatException(key);

    public override string ToString() => $"{Tenant}/{Id}";
}

/// <summary>How far a search has come.</summary>
/// <param name="FitsReused">How many of the fits done were found in the store.</param>
/// <param name="Leader">The best model so far, in words.</param>
[GenerateSerializer, Immutable, Alias("cnmgrid.search-pulse")]
internal sealed record SearchPulse(
    [property: Id(0)] string Stage = "queued",
    [property: Id(1)] double Fraction = 0,
    [property: Id(2)] int FitsDone = 0,
    [property: Id(3)] int FitsReused = 0,
    [property: Id(4)] string? Leader = null,
    [property: Id(5)] double? Score = null
);
