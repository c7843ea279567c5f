namespace CnmGrid.Files;

/// <summary>Another answer from a finished search.</summary>
/// <param name="Clusters">How many clusters it should have.</param>
/// <param name="Structures">Only these structures may win.</param>
/// <param name="Families">Only these families may win.</param>
internal sealed record Choice(
    int? Clusters = null,
    IReadOnlyList<string>? Structures = null,
    IReadOnlyList<string>? Families = null
)
{
    /// <summary>The search that gives that answer. It plans the same fits, so it finds them all stored.</summary>
    /// <exception cref="InputException">Nothing is chosen, or something is misspelt or out of range.</exception>
    public SearchRequest ApplyTo(SearchRequest search)
    {
        if (search.Input.Study)
        {
            throw new InputException("That is a study, which has no model to choose. Name a search.");
        }

        if (this is { Clusters: null, Structures: null, Families: null } or { Clusters: < 1 or > Limits.Clusters })
        {
            throw new InputException(
                $"Choose a number of clusters from 1 to {Limits.Clusters}, some structures or some families."
            );
        }

        // The replicates and the clusters' numbers belong to the earlier answer.
        var chosen = search.With("bootstrap", null).With("numberLike", null);
        chosen["chooseStructures"] = Structures ?? chosen["chooseStructures"];
        chosen["chooseFamilies"] = Families ?? chosen["chooseFamilies"];
        if (Clusters is { } count && search.ToOptions().Merge.IsOn)
        {
            chosen["merge"] = Merge.To(count).ToString();
        }
        else if (Clusters is not null)
        {
            chosen["chooseComponents"] = Clusters;
        }

        chosen.ToOptions();
        return chosen;
    }
}
