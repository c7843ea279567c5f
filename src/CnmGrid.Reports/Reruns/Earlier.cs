using CnmGrid.Tables;
using CnmGrid.Tables.Formats;

namespace CnmGrid.Reports.Reruns;

/// <summary>The result that a rerun is compared with.</summary>
/// <param name="OpenRows">Opens its rows.csv. Null if that is not at hand.</param>
internal sealed record Earlier(IStoredResult Result, Func<Stream>? OpenRows)
{
    public string RowsName => Result.Options.Output.RowsFormat.FileName;

    /// <summary>The request for its rerun.</summary>
    /// <param name="keepNumbers">
    /// Whether the clusters of fit keep their numbers. Those of an analysis and of groups always do.
    /// </param>
    /// <param name="id">The column that names rows, in place of any that the request has.</param>
    /// <param name="isSteady">Whether it keeps the earlier answer unless the data have moved.</param>
    /// <exception cref="InputException">There is no answer that a steady rerun could keep.</exception>
    public static SearchRequest Again(
        SearchRequest request,
        IStoredResult? result,
        bool keepNumbers,
        string? id,
        bool isSteady
    )
    {
        request = id is null ? request : request.With("id", id);
        request = request["steadyFrom"] is null ? request : request.With("steadyFrom", null);
        request = isSteady ? Steadily(request, result) : request;
        return result is ResultDocument answer && (keepNumbers || request.ToOptions().IsAnalysis)
            ? request.With("numberLike", answer.ToLandmarks().ToString())
            : request;
    }

    /// <summary>Whether a rerun can be steady.</summary>
    public static bool CanKeep(SearchRequest request, IStoredResult? result) =>
        result is ResultDocument { Analysis: not null } && request.Input.Labels is null;

    /// <summary>Its answer for each row, by group and id; null for an id that several rows had.</summary>
    /// <returns>Null if its rows.csv is not at hand, or lacks the column.</returns>
    public Dictionary<(string Group, string Id), EarlierRow?>? RowsBy(string id, string? by)
    {
        if (OpenRows is null)
        {
            return null;
        }

        try
        {
            using var file = new InputFile(RowsName, OpenRows);
            var options = new ReadOptions { Delimiter = "comma", HeaderLine = 1 };
            var (table, rows) = Table.Open(file, options, table => Read(table, id, by), CancellationToken.None);
            table.Dispose();
            return rows;
        }
        catch (InputException)
        {
            // The comparison says that it went without. That is better than losing the search.
            return null;
        }
    }

    /// <summary>Repeats tell a new cluster from an accident, even where the earlier search had none.</summary>
    private static SearchRequest Steadily(SearchRequest request, IStoredResult? result) =>
        CanKeep(request, result) && result is ResultDocument answer
            ? request
                .With("steadyFrom", answer.ToEarlierAnswer().ToString())
                .With("consensus", true)
                .With("bootstrap", null)
            : throw new InputException(
                "A steady rerun needs one finished answer of analyze, with no groups or labels. "
                    + "Rerun this search without it."
            );

    private Dictionary<(string, string), EarlierRow?> Read(Table table, string id, string? by)
    {
        var answer = Result.Answers().First().Answer;
        string[] ours = ["row", .. new RowModel(answer, answer.Data.Modelled).Layout.Headings];
        string[] theirs = [.. table.Names.Select((name, j) => j < ours.Length ? "" : name)];
        int Ours(string name) => ColumnNames.Find(table.Names, name, RowsName);
        int Theirs(string name)
        {
            var mayClash = ColumnNames.Matches([.. ours, .. ModelAnswers.OptionalHeadings], name).Count > 0;
            return mayClash && ColumnNames.Matches(theirs, RowsFile.ClashPrefix + name) is [var renamed, ..]
                ? renamed
                : ColumnNames.Find(theirs, CsvOutput.Disarmed(name), RowsName);
        }

        var cluster = Ours("cluster");
        var outlier = Ours("outlier");
        var name = Theirs(id);
        var group = by is null ? (int?)null : Theirs(by);
        var rows = new Dictionary<(string, string), EarlierRow?>();
        foreach (var row in table.Rows().Where(row => !row[name].IsEmpty))
        {
            var key = (group is { } j ? row[j].Text : "", row[name].Text);
            if (
                short.TryParse(row[cluster].Text, out var number)
                && !rows.TryAdd(key, new EarlierRow((short)(number - 1), row[outlier].Span is "true" or "TRUE"))
            )
            {
                rows[key] = null;
            }
        }

        return rows;
    }
}

/// <param name="Cluster">From 0, and −1 for noise.</param>
internal readonly record struct EarlierRow(short Cluster, bool IsOutlier);
