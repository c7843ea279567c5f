using System.Collections.Concurrent;
using Orleans.Runtime.Placement;

namespace CnmGrid.Grains.Coordination;

/// <summary>The live silos and their compute slots, as this silo knows them.</summary>
/// <remarks>
/// Orleans' load-based placement sends a whole burst to one silo, so coordinators place fits themselves, by this.
/// </remarks>
internal sealed class SlotBoard(
    IClusterMembershipService membership,
    IGrainFactory grains,
    ILocalSiloDetails local,
    Capacity capacity
)
{
    /// <summary>A silo that offered no slots may only have been starting, so it is soon asked again.</summary>
    private const int AskAgainMilliseconds = 500;

    private readonly ConcurrentDictionary<SiloAddress, (Task<int> Slots, long AskedAt)> _known = new();

    /// <summary>Calls a grain so that, if it is not active yet, it is activated on the given silo.</summary>
    /// <remarks>
    /// A grain that was called before tends to come back where it was, whatever the hint. To move one, change its key.
    /// </remarks>
    public static Task<T> CallAt<T>(SiloAddress silo, Func<Task<T>> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        try
        {
            return call();
        }
        finally
        {
            RequestContext.Remove(IPlacementDirector.PlacementHintKey);
        }
    }

    /// <summary>Never waits: a silo that has just joined appears once it has answered.</summary>
    public List<(SiloAddress Silo, int Slots)> Read()
    {
        var members = membership.CurrentSnapshot;
        var now = Environment.TickCount64;
        foreach (var gone in _known.Keys.Where(silo => members.GetSiloStatus(silo) != SiloStatus.Active))
        {
            _known.TryRemove(gone, out _);
        }

        var board = new List<(SiloAddress, int)> { (local.SiloAddress, capacity.Threads) };
        var active = members.Members.Keys.Where(silo => members.GetSiloStatus(silo) == SiloStatus.Active);
        foreach (var silo in active.Except([local.SiloAddress]))
        {
            if (
                _known.TryGetValue(silo, out var known) && known.Slots is { IsCompletedSuccessfully: true, Result: > 0 }
            )
            {
                board.Add((silo, known.Slots.Result));
            }
            else if (known.Slots is null || (known.Slots.IsCompleted && now - known.AskedAt > AskAgainMilliseconds))
            {
                _known[silo] = (AskAsync(silo), now);
            }
        }

        return board;
    }

    private async Task<int> AskAsync(SiloAddress silo)
    {
        try
        {
            return await CallAt(silo, () =>
                grains
                    .GetGrain<IWorkerGrain>($"{silo.ToParsableString()}/{Guid.NewGuid():N}")
                    .GetSlotsAsync(WorkCodec.Algorithm)
            );
        }
        catch (Exception failure) when (failure is OrleansException or TimeoutException or OperationCanceledException)
        {
            return 0;
        }
    }
}
