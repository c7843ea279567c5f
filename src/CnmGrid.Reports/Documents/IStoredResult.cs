namespace CnmGrid.Reports.Documents;

/// <summary>What a search's result.json holds: one answer, or one for each group.</summary>
internal interface IStoredResult
{
    SearchRequest Options { get; }

    DataEntry Data { get; }

    IReadOnlyList<string> Warnings { get; }

    /// <summary>By the names of their groups. Without groups, the one answer has the empty name.</summary>
    IEnumerable<(string Group, ResultDocument Answer)> Answers();

    /// <summary>
    /// The result as predict uses it, whose --missing overrides what the search did with incomplete rows.
    /// </summary>
    IStoredResult Scoring(string? missing);
}
