namespace CnmGrid.Reports.Documents;

/// <summary>The result.json of a search by groups. docs/results.md describes each field.</summary>
internal sealed record GroupsDocument(
    int FormatVersion,
    DataEntry Data,
    SearchRequest Options,
    IReadOnlyList<GroupEntry> Groups,
    IReadOnlyList<string> Warnings
) : IStoredResult
{
    public const string TableName = "groups.csv";

    /// <summary>The headings of groups.csv after the first, which is the name of the column of --by.</summary>
    public const string Headings = "rows,status,clusters,outliers,model,bic,notes";

    public IEnumerable<(string Group, ResultDocument Answer)> Answers() =>
        from entry in Groups
        where entry.Result is not null
        select (entry.Name, entry.Result);

    public IStoredResult Scoring(string? missing) => With((_, answer) => answer.Scoring(missing));

    /// <summary>The same answers, with the clusters of each group numbered as they were earlier.</summary>
    public GroupsDocument NumberedLike(IStoredResult earlier)
    {
        var before = earlier.Answers().ToDictionary();
        return With((group, answer) => before.TryGetValue(group, out var old) ? answer.NumberedLike(old) : answer);
    }

    private GroupsDocument With(Func<string, ResultDocument, ResultDocument> change) =>
        this with
        {
            Groups =
            [
                .. Groups.Select(entry =>
                    entry.Result is null ? entry : entry with { Result = change(entry.Name, entry.Result) }
                ),
            ],
        };
}

/// <summary>One group, with its answer or the reason that it has none.</summary>
/// <param name="Result">As a search of its rows alone gives it, but that the grid holds only the winner.</param>
internal sealed record GroupEntry(string Name, int Rows, ResultDocument? Result = null, string? Error = null);

/// <summary>What the search of one group's rows came to. Groups with equal rows share one.</summary>
/// <param name="Answer">Without the options, which are the same for every group.</param>
internal sealed record GroupOutcome(
    ResultDocument? Answer = null,
    string? Error = null,
    IReadOnlyList<double>? OutlierFrequencies = null
);
