using CnmGrid.Mixtures.Numerics;

namespace CnmGrid.Tables.Columns;

/// <summary>
/// An even sample of a table whose length is not yet known. Each row's lot follows from its place alone.
/// </summary>
/// <param name="size">About how many rows it ends with.</param>
internal sealed class RecordSample(int size)
{
    /// <summary>A table that is not this many times as long is better held whole.</summary>
    public const int LeastRatio = 5;

    private readonly List<(double Lot, Record Row)> _drawn = [];

    public bool IsWorthIt(long rows) => rows > (long)LeastRatio * size;

    /// <summary>The rows of a batch that may be in it. Any thread may ask.</summary>
    /// <param name="before">How many rows come before them.</param>
    public List<(double Lot, Record Row)> Candidates(Record[] rows, long before)
    {
        var lots = new RandomStream(before);
        var drawn = new List<(double, Record)>();
        foreach (var row in rows)
        {
            if (lots.NextDouble() is var lot && lot < Chance(before))
            {
                drawn.Add((lot, row.Detached()));
            }
        }

        return drawn;
    }

    public void Add(List<(double Lot, Record Row)> candidates, long rowsSoFar)
    {
        _drawn.AddRange(candidates);
        if (_drawn.Count > 2 * size)
        {
            _drawn.RemoveAll(each => each.Lot >= Chance(rowsSoFar));
        }
    }

    public List<Record> Of(long rows) => [.. _drawn.Where(each => each.Lot < Chance(rows)).Select(each => each.Row)];

    private double Chance(long rows) => Math.Min(1.0 / LeastRatio, (double)size / rows);
}
