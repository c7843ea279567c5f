namespace CnmGrid.Tables.Cells;

/// <summary>Counts lines of one kind, and remembers the first few for a message.</summary>
internal sealed class LineTally
{
    private const int Remembered = 5;

    private readonly List<long> _first = [];

    public long Count { get; private set; }

    public void Add(long line)
    {
        if (Count++ < Remembered)
        {
            _first.Add(line);
        }
    }

    public void Add(LineTally later)
    {
        _first.AddRange(later._first.Take(Remembered - _first.Count));
        Count += later.Count;
    }

    public override string ToString() => Wording.Lines(_first, Count);
}
