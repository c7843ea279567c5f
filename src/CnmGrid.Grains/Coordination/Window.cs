namespace CnmGrid.Grains.Coordination;

/// <summary>How many of one search's fits each silo has in hand, and which may take the next.</summary>
/// <remarks>
/// A silo gets a new fit only as it ends an old one, so a faster or larger silo gets more without being told apart.
/// </remarks>
internal sealed class Window(SlotBoard board)
{
    /// <summary>Reading the board for every fit would cost more than a short fit does.</summary>
    private const int BoardMilliseconds = 100;

    /// <summary>The typical time of a fit follows about the last ten.</summary>
    private const double Smoothing = 0.1;

    /// <summary>
    /// A silo that gives a fit back gets none for this long, so that it is not asked in a tight loop.
    /// </summary>
    private const int RestMilliseconds = 500;

    private const int MostDepth = 256;

    /// <summary>
    /// A silo is topped up by this many fits at a time, or half its reserve, since messages that travel together cost
    /// less.
    /// </summary>
    private const int Burst = 32;

    /// <summary>
    /// Each slot holds about this much work, which hides the round trip of a short fit and strands no long one in a
    /// queue.
    /// </summary>
    private static readonly TimeSpan Reserve = TimeSpan.FromMilliseconds(100);

    private readonly Dictionary<SiloAddress, Lane> _lanes = [];
    private List<Lane> _live = [];
    private long _readAt;
    private double _fitSeconds = Reserve.TotalSeconds;

    /// <summary>Takes a place on the silo with the most free slots for its size; null if all are full.</summary>
    public Lane? Take()
    {
        var now = Environment.TickCount64;
        if (now - _readAt > BoardMilliseconds)
        {
            _readAt = now;
            _live = board
                .Read()
                .ConvertAll(entry =>
                    _lanes.TryGetValue(entry.Silo, out var lane)
                        ? lane
                        : _lanes[entry.Silo] = new Lane(entry.Silo, entry.Slots)
                );
        }

        var depth = Math.Min(MostDepth, 1 + Math.Round(4 * Reserve.TotalSeconds / _fitSeconds) / 4);
        Lane? best = null;
        var least = depth;
        foreach (var lane in _live)
        {
            var room = (depth * lane.Slots) - lane.InHand;
            lane.Filling = room > 0 && (lane.Filling || room >= Math.Min(Burst, (depth - 1) * lane.Slots / 2));
            if (lane.Filling && (double)lane.InHand / lane.Slots < least && lane.RestsUntil <= now)
            {
                best = lane;
                least = (double)lane.InHand / lane.Slots;
            }
        }

        best?.InHand += 1;
        return best;
    }

    /// <param name="busy">
    /// The fit's time on a thread; null if the silo did not finish it, which earns the silo a short rest.
    /// </param>
    public void Release(Lane lane, TimeSpan? busy)
    {
        lane.InHand--;
        if (busy is { } time)
        {
            _fitSeconds += Smoothing * (Math.Max(time.TotalSeconds, 1e-6) - _fitSeconds);
        }
        else
        {
            lane.RestsUntil = Environment.TickCount64 + RestMilliseconds;
        }
    }

    public sealed record Lane(SiloAddress Silo, int Slots)
    {
        public int InHand { get; set; }

        public bool Filling { get; set; }

        public long RestsUntil { get; set; }
    }
}
