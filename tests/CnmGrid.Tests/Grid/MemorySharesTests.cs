using CnmGrid.Grains.Resources;

namespace CnmGrid.Tests.Grid;

public class MemorySharesTests
{
    private readonly Clock _clock = new();
    private readonly MemoryShares _shares;

    /// <summary>Tables have 100 bytes.</summary>
    public MemorySharesTests() => _shares = new MemoryShares(new Capacity(1, 250), _clock);

    [Fact]
    public void Only_a_tenant_over_its_share_gives_way_and_only_to_one_within_its_own()
    {
        var first = Take("a", "first", 45);
        var second = Take("a", "second", 50);
        Take("b", "small", 20);
        Assert.Equal((false, true), (first.GiveWay.IsCancellationRequested, second.GiveWay.IsCancellationRequested));
        Assert.Throws<NoRoomException>(() => Take("a", "second", 50));
        Assert.Throws<NoRoomException>(() => Take("b", "large", 40));
        Take("c", "heavy", 60, weight: 4);
        Assert.Equal(80, _shares.Bytes);
    }

    [Fact]
    public void An_idle_table_goes_first()
    {
        var busy = Take("a", "busy", 60);
        var idle = Take("b", "idle", 30);
        idle.IsIdle = true;
        Take("c", "new", 30);
        Assert.Equal((false, true), (busy.GiveWay.IsCancellationRequested, idle.GiveWay.IsCancellationRequested));
    }

    [Fact]
    public void A_table_over_its_share_gets_a_turn_after_waiting_and_then_gives_way_again()
    {
        Take("a", "small", 30);
        Assert.Throws<NoRoomException>(() => Take("b", "large", 90));
        _clock.Now += 3 * MemoryShares.Turn;
        var large = Take("b", "large", 90);
        Assert.Throws<NoRoomException>(() => Take("a", "small", 30));
        _clock.Now += MemoryShares.Turn;
        Take("a", "small", 30);
        Assert.True(large.GiveWay.IsCancellationRequested);
    }

    private MemoryShares.Room Take(string tenant, string name, long bytes, double weight = 1)
    {
        var room = _shares.Ask(tenant, weight, name);
        room.GiveWay.Register(room.Dispose);
        room.Take(bytes, default);
        return room;
    }

    private sealed class Clock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = DateTimeOffset.UnixEpoch;

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
