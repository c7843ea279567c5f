namespace CnmGrid.Tables.Cells;

/// <summary>Counts lines of one kind, and remembers the first few for a message.</summary>
internal sealed class LineTally
{
    private readonly List<long> _first = [];

    public long Count { get; private set; }

    public void Add(long line)
    {
        if (Count++ < 5)
        {
            _first.Add(line);
        }
    }

    public void Clear()
    {
        Count = 0;
        _first.Clear();
    }

    public override string ToString() => Wording.Lines(_first, Count);
}
