using CnmGrid.Mixtures.Estimates;

namespace CnmGrid.Grains.Coordination;

/// <summary>A work item in the form that is sent and stored.</summary>
/// <param name="Parent">The encoded parent, which the items of a round share.</param>
internal sealed record KeyedItem(IWorkItem Item, byte[] Bytes, byte[]? Parent)
{
    public UInt128 Key { get; } = WorkCodec.Key(Bytes);

    public static KeyedItem[] Of(IReadOnlyList<IWorkItem> round)
    {
        static (byte[] Bytes, UInt128 Hash) Encode(Estimate parent)
        {
            var bytes = WorkCodec.Encode(parent);
            return (bytes, WorkCodec.Key(bytes));
        }

        var parents = round
            .Select(item => item.Parent)
            .OfType<Estimate>()
            .Distinct()
            .ToDictionary(parent => parent, Encode);
        KeyedItem Keyed(IWorkItem item)
        {
            var parent = item.Parent is null ? default : parents[item.Parent];
            return new KeyedItem(item, WorkCodec.Encode(item, parent.Hash), parent.Bytes);
        }

        return [.. round.Select(Keyed)];
    }
}
