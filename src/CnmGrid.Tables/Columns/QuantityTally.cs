namespace CnmGrid.Tables.Columns;

/// <summary>How many of a column's words are quantities, and in which units.</summary>
internal sealed class QuantityTally
{
    /// <summary>A batch of text or dates is given up after so many more other words than quantities.</summary>
    private const int MostMisses = 8;

    private const int MostUnits = 24;

    private readonly Dictionary<string, long> _units = new(StringComparer.Ordinal);
    private int _misses;

    public long Count { get; private set; }

    /// <summary>The latest time of day among them, in hours.</summary>
    public double LatestClock { get; private set; }

    public void Add(Field word)
    {
        if (_misses > MostMisses + Count || Quantity.Parse(word) is not { } quantity)
        {
            _misses++;
            return;
        }

        Count++;
        LatestClock = double.MaxNumber(LatestClock, ClockText.Parse(word));
        quantity.Parts.ForEach(part => Add(part.Unit, 1));

        // A duration of several parts is read in seconds.
        if (quantity.Parts is [_, _, ..] && quantity.In(Units.Seconds, Readings.Point) is not null)
        {
            Add(Units.Seconds, quantity.Parts.Count);
        }
    }

    public void Add(QuantityTally later)
    {
        Count += later.Count;
        LatestClock = Math.Max(LatestClock, later.LatestClock);
        foreach (var (unit, cells) in later._units)
        {
            Add(unit, cells);
        }
    }

    /// <summary>The commonest unit into which all can be converted. Null if there is none.</summary>
    /// <param name="numbers">The column's bare numbers, whose unit is known only if there is just one.</param>
    public string? Unit(long numbers)
    {
        var named = _units
            .Where(unit => unit.Key != Units.None)
            .OrderByDescending(unit => unit.Value)
            .Select(unit => unit.Key)
            .ToList();
        bool Takes(string unit) => named.TrueForAll(other => !double.IsNaN(Units.Ratio(other, unit)));
        var bare = numbers + _units.GetValueOrDefault(Units.None);
        var isOneUnit = named.TrueForAll(other => Units.Ratio(other, named[0]) == 1);

        // A lone m is metres, even beside a few bare numbers.
        if (Takes(Units.None) && (named is [] || !isOneUnit || (bare > 0 && named[0] is not ("m" or "b"))))
        {
            return Units.None;
        }

        return _units.Count < MostUnits && 2 * bare < Count + numbers && (isOneUnit || bare == 0)
            ? named.Find(Takes)
            : null;
    }

    private void Add(string unit, long cells)
    {
        if (_units.Count < MostUnits || _units.ContainsKey(unit))
        {
            _units[unit] = _units.GetValueOrDefault(unit) + cells;
        }
    }
}
