namespace CnmGrid.Mixtures.Work;

/// <summary>The whole search of one group of a table's rows. Its crash costs no other group.</summary>
/// <param name="Content">A hash of the group's rows, so that a rerun finds each unchanged group stored.</param>
internal sealed record GroupSearch(UInt128 Content) : IWorkItem<SavedResult>
{
    public object Kin => this;

    public Estimate? Parent => null;

    public string Title => "group";
}
