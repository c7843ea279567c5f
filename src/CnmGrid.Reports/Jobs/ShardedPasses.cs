using System.IO.Hashing;
using System.Text;
using CnmGrid.Mixtures.Work;
using CnmGrid.Reports.Writing;
using CnmGrid.Tables;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Jobs;

/// <summary>
/// Runs each pass as a round of work items, one for a shard. The order goes on the shelf, and so do the rows that each shard writes.
/// </summary>
/// <param name="length">Of the file.</param>
internal sealed class ShardedPasses(Rounds rounds, IShelf shelf, long length) : IPassRunner
{
    private static readonly Type[] Kinds =
    [
        typeof(SurveyPass.Order),
        typeof(PredictPass.Order),
        typeof(FittedPass.Order),
    ];

    /// <summary>The files on the shelf that, end to end, are the rows of the last pass.</summary>
    public List<string> Parts { get; } = [];

    /// <summary>Only the build that wrote an order can read it.</summary>
    public static bool CanRun(ShardPass item) => item.Order.StartsWith(Builds.Current, StringComparison.Ordinal);

    /// <summary>Gives the function that advances one shard.</summary>
    public static Func<WorkResult?> Begin(ShardPass item, InputFile file, IShelf shelf, CancellationToken cancellation)
    {
        var advance = Steps.Through(Read(item, file, shelf, cancellation));
        return () =>
        {
            try
            {
                return advance();
            }
            catch (Exception fault) when (fault is InputException or DecoderFallbackException)
            {
                return new SavedResult(
                    Parcel.Pack(new Findings([], HasRows: false, fault.Message, fault is DecoderFallbackException))
                );
            }
        };
    }

    public IReadOnlyList<Shard> Cut(Table table) => Shard.BySize(table, length);

    public void Run(IPass pass, IReadOnlyList<Shard> shards)
    {
        Parts.Clear();
        var order = pass.ToOrder();
        var packed = Parcel.Pack(
            new Envelope(
                shelf.Name,
                pass.Table.Setup,
                shards,
                Array.IndexOf(Kinds, order.GetType()),
                Parcel.Pack<object>(order)
            )
        );
        var name = $"{Builds.Current}-{XxHash128.HashToUInt128(packed):x32}";
        shelf.Put(name, new MemoryStream(packed));

        // A survey of new rows by itself takes about a quarter of their time.
        rounds.Meter.Allot(pass is SurveyPass ? 0.25 : 1);
        rounds.Meter.Begin(pass is SurveyPass ? "reading" : "scoring", until: 1);
        rounds.Meter.Expect(shards.Count);
        List<ShardPass> items = [.. shards.Select((_, shard) => new ShardPass(name, shard))];
        foreach (var (item, report) in items.Zip(rounds.RunAsync<SavedResult>(items).GetAwaiter().GetResult()))
        {
            var found = Parcel.Unpack<Findings>(report?.Saved ?? throw NoModelException.ShardCrashed());
            if (found.Fault is { } fault)
            {
                throw found.IsMisread ? new DecoderFallbackException(fault) : new InputException(fault);
            }

            foreach (var (tally, later) in pass.Tallies.Zip(found.Tallies))
            {
                tally.Add(later);
            }

            Parts.AddRange(found.HasRows ? [PartOf(item)] : []);
        }
    }

    public bool Try(IPass pass, IReadOnlyList<Shard> shards, Func<bool> isRight)
    {
        Run(pass, shards);
        return isRight();
    }

    private static string PartOf(ShardPass item) => $"{item.Order}-{item.Shard}";

    private static IEnumerable<WorkResult?> Read(
        ShardPass item,
        InputFile file,
        IShelf shelf,
        CancellationToken cancellation
    )
    {
        var envelope = Parcel.Unpack<Envelope>(shelf.Take(item.Order));
        using var table = Table.Open(file, envelope.Setup, cancellation);
        using var rows = new ScratchFile();
        var pass = ((PassOrder)Parcel.Unpack(envelope.Order, Kinds[envelope.Kind])).On(table);
        foreach (var _ in pass.Read(envelope.Shards[item.Shard], () => rows.Stream))
        {
            yield return null;
        }

        var hasRows = rows.Stream.Length > 0;
        if (hasRows)
        {
            shelf.Put(PartOf(item), rows.Stream);
        }

        yield return new SavedResult(
            Parcel.Pack(new Findings([.. pass.Tallies.Select(tally => tally.Pack())], hasRows))
        );
    }

    /// <param name="Shelf">Keeps another search from taking a stored report, whose rows it would lack.</param>
    /// <param name="Kind">The place of the order's type in <see cref="Kinds"/>.</param>
    private sealed record Envelope(string Shelf, TableSetup Setup, IReadOnlyList<Shard> Shards, int Kind, byte[] Order);

    /// <param name="IsMisread">Whether the fault is that the text has another encoding.</param>
    private sealed record Findings(byte[][] Tallies, bool HasRows, string? Fault = null, bool IsMisread = false);
}
