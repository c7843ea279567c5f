namespace CnmGrid.Grains.Resources;

/// <summary>
/// Shares the memory for tables between tenants by weight. What others leave idle, one may use until they want it.
/// </summary>
/// <remarks>
/// A table within its tenant's share gets room at once, from tenants that are over theirs. Any other waits. After a
/// long wait it takes a turn all the same, and its turns grow, so that every search ends.
/// </remarks>
internal sealed class MemoryShares(Capacity capacity, TimeProvider time)
{
    /// <summary>A table's first turn. It waits three times as long for it.</summary>
    public static readonly TimeSpan Turn = TimeSpan.FromSeconds(10);

    private const int TurnsWaited = 3;

    /// <summary>A waiting table asks every two seconds or so. One that has stopped asking is forgotten.</summary>
    private static readonly TimeSpan Forgotten = TimeSpan.FromMinutes(2);

    private readonly Lock _gate = new();
    private readonly List<Room> _held = [];
    private readonly Dictionary<(string Tenant, string Name), Wait> _waits = [];

    public long Bytes
    {
        get
        {
            lock (_gate)
            {
                return _held.Sum(room => room.Bytes);
            }
        }
    }

    /// <summary>A claim that holds nothing until it is taken.</summary>
    /// <param name="name">The same for each try of one table.</param>
    public Room Ask(string tenant, double weight, string name) => new(this, tenant, weight, name);

    /// <summary>Returns the rooms that must be given up first.</summary>
    private List<Room> Grant(Room room, long bytes)
    {
        lock (_gate)
        {
            var now = time.GetUtcNow();
            var unasked = _waits.Keys.Where(key => now - _waits[key].Asked > Forgotten);
            foreach (var key in unasked.Except(_held.Select(held => held.Key)).ToList())
            {
                _waits.Remove(key);
            }

            var wait = (_waits.GetValueOrDefault(room.Key) ?? new Wait(Since: null, Turn)) with
            {
                Asked = now,
                Bytes = bytes,
            };
            var hasTurn = now - wait.Since >= TurnsWaited * wait.Turn;
            if (Victims(room, bytes, hasTurn, now) is not { } victims)
            {
                _waits[room.Key] = wait with { Since = wait.Since ?? now };
                throw new NoRoomException();
            }

            _waits[room.Key] = wait with { Since = null, Turn = hasTurn ? 2 * wait.Turn : wait.Turn };
            room.Bytes = bytes;
            room.SafeUntil = hasTurn ? now + wait.Turn : now;
            victims.ForEach(victim => victim.IsLeaving = true);
            var leaving = _held.FindAll(held => held.IsLeaving);
            _held.Add(room);
            return _held.Sum(held => held.Bytes) > capacity.DataBytes ? leaving : [];
        }
    }

    /// <summary>
    /// The tables that give way to a new one: idle ones first, and then the largest that may be asked to. Null if they
    /// are too few.
    /// </summary>
    private List<Room>? Victims(Room room, long bytes, bool hasTurn, DateTimeOffset now)
    {
        var staying = _held.FindAll(held => !held.IsLeaving);
        var weights = staying
            .Where(held => !held.IsIdle)
            .Prepend(room)
            .DistinctBy(held => held.Tenant)
            .Sum(held => held.Weight);
        double Spare(Room own) =>
            (capacity.DataBytes * own.Weight / weights)
            - staying.Where(held => held.Tenant == own.Tenant && !held.IsIdle).Sum(held => held.Bytes);
        bool MayGo(Room held) =>
            held.IsIdle
            || (
                held.Tenant != room.Tenant
                && held.SafeUntil <= now
                && (hasTurn || (bytes <= Spare(room) && Spare(held) < 0))
            );
        List<Room> victims = [];
        while (staying.Count > 0 && staying.Sum(held => held.Bytes) + bytes > capacity.DataBytes)
        {
            if (staying.Where(MayGo).MaxBy(held => (held.IsIdle, held.Bytes)) is not { } victim)
            {
                return null;
            }

            staying.Remove(victim);
            victims.Add(victim);
        }

        return victims;
    }

    /// <summary>One table's memory, which is held until this is disposed.</summary>
    public sealed class Room(MemoryShares shares, string tenant, double weight, string name) : IDisposable
    {
        private readonly TaskCompletionSource _left = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly CancellationTokenSource _giveWay = new();

        /// <summary>Cancelled when its holder must let it go.</summary>
        public CancellationToken GiveWay => _giveWay.Token;

        /// <summary>Set while nothing uses the table, which any other may then displace.</summary>
        public bool IsIdle { get; set; }

        internal string Tenant => tenant;

        internal double Weight => weight;

        internal (string, string) Key => (tenant, name);

        internal long Bytes { get; set; }

        internal bool IsLeaving { get; set; }

        internal DateTimeOffset SafeUntil { get; set; }

        /// <summary>
        /// Takes the room for a table that has been measured before, so that one which must wait is not read again.
        /// </summary>
        /// <exception cref="NoRoomException">It must wait.</exception>
        public void TakeIfKnown(CancellationToken cancellation)
        {
            Wait? known;
            lock (shares._gate)
            {
                known = shares._waits.GetValueOrDefault(Key);
            }

            Take(known?.Bytes ?? 0, cancellation);
        }

        /// <summary>Blocks until those that give way have gone. Only the first call with any bytes counts.</summary>
        /// <exception cref="NoRoomException">It must wait.</exception>
        public void Take(long bytes, CancellationToken cancellation)
        {
            if (Bytes == 0 && bytes > 0)
            {
                var leaving = shares.Grant(this, bytes);
                leaving.ForEach(room => room._giveWay.Cancel());
                Task.WhenAll(leaving.Select(room => room._left.Task)).Wait(cancellation);
            }
        }

        /// <summary>
        /// The source of cancellation is left to the collector, since another thread may yet cancel it.
        /// </summary>
        public void Dispose()
        {
            lock (shares._gate)
            {
                shares._held.Remove(this);
            }

            _left.TrySetResult();
        }
    }

    /// <param name="Since">When it was first turned away; null unless it is waiting.</param>
    private sealed record Wait(DateTimeOffset? Since, TimeSpan Turn, DateTimeOffset Asked = default, long Bytes = 0);
}

/// <summary>A table must wait for memory. Its search is queued.</summary>
internal sealed class NoRoomException()
    : Exception("The server's memory is taken by other searches. Try again shortly.");
