using CnmGrid.Files.Groups;
using CnmGrid.Files.Results;

namespace CnmGrid.Files.Report;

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
    public IReadOnlyList<Oddity> Oddities { get; init; } = [];

    /// <summary>The clusters, each plot as an SVG file.</summary>
    public IReadOnlyList<string> Plots { get; init; } = [];

    /// <summary>All that result.json alone can tell.</summary>
    public static Overview Of(IStoredResult stored, long? unsureRows = null) =>
        stored switch
        {
            ResultDocument result => new(
                Voice.Of(result).Answer,
                [.. Results.Findings.Clusters(result).Select(cluster => cluster.ToString())],
                [.. Results.Findings.Sureness(result, unsureRows)],
                Results.Findings.Alternatives(result),
                result.Outliers
            ),
            _ => new(
                GroupWords.Answer((GroupsDocument)stored),
                [.. GroupWords.Findings((GroupsDocument)stored)],
                [],
                [],
                stored.Answers().Sum(group => group.Answer.Outliers)
            ),
        };
}
