using System.Text.Json.Serialization;

namespace CnmGrid.Reports.Documents;

/// <summary>The lead of a search's report as data, for the web console and other front ends.</summary>
/// <param name="Findings">A sentence on each cluster, or on the groups.</param>
internal sealed record Overview(
    string Answer,
    IReadOnlyList<string> Findings,
    IReadOnlyList<string> Sureness,
    IReadOnlyList<Alternative> Alternatives,
    int Outliers
)
{
    public const string FileName = "overview.json";

    /// <summary>The rows that lie farthest from their clusters.</summary>
    [JsonPropertyName("oddities")]
    public IReadOnlyList<FarthestRow> FarthestRows { get; init; } = [];

    /// <summary>The clusters, each plot as an SVG file.</summary>
    public IReadOnlyList<string> Plots { get; init; } = [];
}

/// <summary>Another number of clusters that the same search can give.</summary>
internal sealed record Alternative(int Clusters, string Remark);

/// <summary>One of the rows that lie farthest from their clusters.</summary>
/// <param name="Name">Its cell in the column that names rows, if there is one.</param>
/// <param name="Cluster">The nearest, from 1.</param>
/// <param name="Unusual">The values that are most surprising given its others.</param>
internal sealed record FarthestRow(long Row, string Name, int Cluster, string Unusual);
