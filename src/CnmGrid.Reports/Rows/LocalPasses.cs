using System.Collections.Concurrent;
using CnmGrid.Mixtures.Compute;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Rows;

/// <summary>Reads the whole file in this process. With several cores, each reads shards of its own.</summary>
/// <param name="output">Null if the lines are not wanted.</param>
/// <param name="length">Of the file; 0 to read it in one piece.</param>
internal sealed class LocalPasses(Func<Stream>? output, long length = 0) : IPassRunner
{
    /// <summary>A shard's lines wait in memory for those before them, so shards are small.</summary>
    private const long MostBytes = 1 << 20;

    public IReadOnlyList<Shard> Cut(Table table) =>
        length > MostBytes && Shard.LeastSize(table) <= MostBytes
            ? Shard.BySize(table, length, MostBytes)
            : [Shard.Whole];

    public void Run(IPass pass, IReadOnlyList<Shard> shards) =>
        Run(pass, shards, new Lazy<Stream>(output ?? (() => Stream.Null)));

    public bool Try(IPass pass, IReadOnlyList<Shard> shards, Func<bool> isRight)
    {
        if (output is null)
        {
            Run(pass, shards);
            return isRight();
        }

        using var held = Hold(pass, shards);
        if (held is null || !isRight())
        {
            return false;
        }

        var stream = output();
        held.OpenRead().CopyTo(stream, (int)MostBytes);
        stream.Flush();
        return true;
    }

    /// <summary>Null if the temporary folder is full, or cannot be written.</summary>
    private static ScratchFile? Hold(IPass pass, IReadOnlyList<Shard> shards)
    {
        ScratchFile? held = null;
        try
        {
            held = new ScratchFile();
            Run(pass, shards, new Lazy<Stream>(held.Stream));
            return held;
        }
        catch (Exception failure)
        {
            held?.Dispose();
            if (failure is IOException or UnauthorizedAccessException)
            {
                return null;
            }

            throw;
        }
    }

    private static void Run(IPass pass, IReadOnlyList<Shard> shards, Lazy<Stream> stream)
    {
        var spare = new ConcurrentBag<MemoryStream>();
        (IPass, MemoryStream) Read(Shard shard)
        {
            var (own, lines) = (pass.Fresh(), spare.TryTake(out var used) ? used : new MemoryStream());
            _ = own.Read(shard, () => lines).Sum();
            return (own, lines);
        }

        foreach (var (own, lines) in Cores.InOrder(shards.SkipLast(1), Read))
        {
            foreach (var (tally, later) in pass.Tallies.Zip(own.Tallies))
            {
                tally.Add(later);
            }

            lines.WriteTo(lines.Length > 0 ? stream.Value : Stream.Null);
            lines.SetLength(0);
            spare.Add(lines);
        }

        // The last has all that could not be cut, and so may be of any length.
        _ = pass.Read(shards[^1], () => stream.Value).Sum();
    }
}
