using CnmGrid.Tables.Streams;

namespace CnmGrid.Tables.Formats;

/// <summary>A stretch of a table's rows that can be read without those before it.</summary>
/// <param name="EndLine">The first line of the next shard.</param>
/// <param name="RowsBefore">Known once the table has been surveyed.</param>
internal sealed record Shard(LineStart Start, long EndLine, long RowsBefore = 0)
{
    /// <summary>A table is cut into at least so many, unless they would be very small.</summary>
    public const int Fewest = 16;

    /// <summary>The notes below a table are told by the lines above them, so the last shard is never shorter.</summary>
    private const long LeastBytes = 256 << 10;

    /// <summary>About half a second of scoring, which outweighs opening the table.</summary>
    private const long MostBytes = 8 << 20;

    /// <summary>Each shard reports on every column, which must stay small beside its rows.</summary>
    private const long LeastBytesPerColumn = 8 << 10;

    public static Shard Whole { get; } = new(new LineStart(0, 1), long.MaxValue);

    public bool IsFirst => Start.Offset == 0;

    public static long LeastSize(Table table) => Math.Max(LeastBytes, LeastBytesPerColumn * table.Names.Count);

    /// <summary>Shards of about one size, as far as the table can be cut.</summary>
    /// <param name="length">Of its file.</param>
    public static List<Shard> BySize(Table table, long length, long mostBytes = MostBytes)
    {
        var size = Math.Max(Math.Min(length / Fewest, mostBytes), LeastSize(table));
        return Between(
            table
                .LineStarts(needsAll: false)
                .TakeWhile(start => start.Offset <= length - LeastBytes)
                .DistinctBy(start => start.Offset / size)
                .Skip(1)
        );
    }

    /// <summary>Shards of so many rows each. Null if the table cannot be cut there.</summary>
    /// <param name="lines">The line of the first row of each but the first.</param>
    public static List<Shard>? AtLines(Table table, IReadOnlyList<long> lines, int rows)
    {
        var wanted = lines.ToHashSet();
        var shards = Between(table.LineStarts().Where(start => wanted.Contains(start.Line)).Take(lines.Count));
        return shards.Count > lines.Count
            ? [.. shards.Select((shard, s) => shard with { RowsBefore = (long)s * rows })]
            : null;
    }

    /// <summary>The same shards, each with the rows before it.</summary>
    /// <param name="rows">How many each has.</param>
    public static List<Shard> Numbered(IEnumerable<Shard> shards, IEnumerable<long> rows)
    {
        var passed = 0L;
        return [.. shards.Zip(rows, (shard, own) => shard with { RowsBefore = (passed += own) - own })];
    }

    private static List<Shard> Between(IEnumerable<LineStart> cuts)
    {
        List<LineStart> starts = [Whole.Start, .. cuts];
        return
        [
            .. starts.Zip(starts.Skip(1).Select(next => next.Line).Append(Whole.EndLine), (start, end) =>
                new Shard(start, end)
            ),
        ];
    }
}
