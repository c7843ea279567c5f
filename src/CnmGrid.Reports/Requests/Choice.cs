namespace CnmGrid.Reports.Requests;

/// <summary>Another answer from a finished search.</summary>
/// <param name="Clusters">How many clusters it should have.</param>
/// <param name="Structures">Only these structures may win.</param>
/// <param name="Components">How many components its model should have, which an analysis may then join.</param>
/// <param name="Families">Only these families may win.</param>
internal sealed record Choice(
    int? Clusters = null,
    IReadOnlyList<string>? Structures = null,
    IReadOnlyList<string>? Families = null,
    int? Components = null
)
{
    /// <summary>The search that gives that answer. It plans the same fits, so it finds them all stored.</summary>
    /// <exception cref="InputException">Something is misspelt or out of range.</exception>
    public SearchRequest ApplyTo(SearchRequest search)
    {
        // The replicates and the clusters' numbers belong to the earlier answer.
        var chosen = search.With("bootstrap", null).With("numberLike", null).With("steadyFrom", null);
        if (search["segments"] is not null && Clusters is { } segments)
        {
            // One cluster is no cut, so that choice goes on as it would without segments.
            chosen["segments"] = segments > 1 ? new[] { segments } : null;
            if (segments > 1)
            {
                return (this with { Clusters = null }).ApplyTo(chosen);
            }
        }

        chosen["chooseStructures"] = Structures ?? chosen["chooseStructures"];
        chosen["chooseFamilies"] = Families ?? chosen["chooseFamilies"];
        chosen["chooseComponents"] = Components ?? chosen["chooseComponents"];
        if (Components is not null && search.ToOptions().Merge.IsOn)
        {
            chosen["merge"] = Merge.Auto.ToString();
        }

        if (Clusters is { } count && search.ToOptions().Merge.IsOn)
        {
            // An earlier choice of components may have too few to cut.
            chosen["chooseComponents"] = Components;
            chosen["merge"] = Merge.To(count).ToString();
        }
        else if (Clusters is not null)
        {
            chosen["chooseComponents"] = Clusters;
        }

        chosen.ToOptions();
        return chosen;
    }

    /// <summary>Refuses a choice that a search's stored fits cannot answer.</summary>
    /// <exception cref="InputException">Nothing is chosen, or the search is a study.</exception>
    public Choice CheckedFor(SearchRequest search)
    {
        if (search.Input.Study)
        {
            throw new InputException("That is a study, which has no model to choose. Name a search.");
        }

        if (
            this
            is { Clusters: null, Structures: null, Families: null, Components: null }
                or { Clusters: < 1 or > Limits.Clusters }
        )
        {
            throw new InputException(
                $"Choose a number of clusters from 1 to {Limits.Clusters}, some structures or some families."
            );
        }

        return this;
    }
}
