namespace CnmGrid.Mixtures.Work;

/// <summary>One shard of a pass over a search's file.</summary>
/// <param name="Order">The name of the file on the search's shelf that describes the pass.</param>
internal sealed record ShardPass(string Order, int Shard) : IWorkItem<SavedResult>
{
    public object Kin => Order;

    public Estimate? Parent => null;

    public string Title => $"shard {Shard}";
}
