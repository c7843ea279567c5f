namespace CnmGrid.Reports.Documents;

/// <summary>
/// changes.json: how a rerun's answer differs from the earlier one. docs/results.md describes each field.
/// </summary>
/// <param name="Matching">Without it, each row was put to the earlier model.</param>
internal sealed record Changes(
    int FormatVersion,
    bool Same,
    IReadOnlyList<string> Sentences,
    IReadOnlyList<ClusterChange> Clusters,
    ChangedRows ChangedCluster,
    ChangedRows NewOutliers,
    Matching? Matching = null
)
{
    public const string FileName = "changes.json";

    public static Changes Read(Stream stream) =>
        JsonSerializer.Deserialize<Changes>(stream, DocumentJson.WithRequests)!;
}

/// <summary>How rows were matched by their ids.</summary>
/// <param name="Unnamed">The rows whose id is blank or repeated.</param>
internal sealed record Matching(string Column, long Matched, long New, long Gone, long Unnamed);

/// <summary>A cluster of either answer. Numbers are from 1.</summary>
/// <param name="Cluster">Null if it vanished.</param>
/// <param name="Earlier">Null if it is new.</param>
/// <param name="Mostly">
/// For one that is new or vanished, the cluster of the other answer that has most of its rows.
/// </param>
internal sealed record ClusterChange(
    int Rows,
    int EarlierRows,
    int? Cluster = null,
    int? Earlier = null,
    int? Mostly = null,
    Shift? Moved = null,
    string? Group = null
);

/// <summary>The column in which a cluster's centre moved most.</summary>
internal sealed record Shift(string Column, double From, double To);

/// <param name="First">In the table's order.</param>
internal sealed record ChangedRows(long Count, IReadOnlyList<ChangedRow> First)
{
    public const int MostListed = 20;
}

/// <param name="Row">From 1, as in rows.csv.</param>
/// <param name="Earlier">Its cluster in the earlier answer, if it has changed.</param>
internal sealed record ChangedRow(long Row, int Cluster, int? Earlier = null, string? Id = null, string? Group = null);
