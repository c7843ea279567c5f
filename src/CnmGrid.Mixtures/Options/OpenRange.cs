using System.Collections;

namespace CnmGrid.Mixtures.Options;

/// <summary>The numbers of clusters of a search that may widen: it lists those that the search begins with.</summary>
internal sealed class OpenRange : IReadOnlyList<int>
{
    /// <summary>What users write for it.</summary>
    public const string Name = "auto";

    private OpenRange() { }

    public static OpenRange Instance { get; } = new();

    public int Count => 9;

    public int this[int index] =>
        index >= 0 && index < Count ? index + 1 : throw new ArgumentOutOfRangeException(nameof(index));

    public IEnumerator<int> GetEnumerator() => Enumerable.Range(1, Count).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
