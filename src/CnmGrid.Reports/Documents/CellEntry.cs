using System.Text.Json.Serialization;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Reports.Documents;

/// <summary>One cell of the grid in result.json.</summary>
internal sealed record CellEntry(
    string Family,
    string Structure,
    int Clusters,
    string Status,
    string? Reason = null,
    double? LogLikelihood = null,
    int? ParameterCount = null,
    double? Bic = null,
    double? Score = null,
    int? Iterations = null,
    bool? Converged = null,
    int? Starts = null,
    int? Agreed = null,
    ModelEntry? HeldAt = null,
    string? Transform = null,
    bool? Pruned = null
) : ModelEntry(Family, Structure, Clusters)
{
    /// <summary>For the report. It is not saved.</summary>
    [JsonIgnore]
    public Cause? Cause { get; private init; }

    /// <summary>The model, and any transformation that it was fitted under.</summary>
    [JsonIgnore]
    public string Title => Transform is null or "none" ? Cell.ToString() : $"{Cell}, {Transform}";

    public static CellEntry From(CellResult result, bool namesTransform)
    {
        var cell = result.Cell;
        var entry = new CellEntry(
            Names.Of(cell.Family),
            Names.Of(cell.Structure),
            cell.Clusters,
            Names.Of(result.Status),
            result.Reason
        )
        {
            Transform = namesTransform ? Names.Of(result.Transform) : null,
            Pruned = result.IsPruned ? true : null,
        };
        if (result.Status != CellStatus.Fitted)
        {
            return entry with { Cause = result.Cause };
        }

        return entry with
        {
            LogLikelihood = result.LogLikelihood,
            ParameterCount = result.ParameterCount,
            Bic = result.Bic,
            Score = result.Score,
            Iterations = result.Iterations,
            Converged = result.Converged,
            Starts = result.Starts,
            Agreed = result.Agreed,
            HeldAt = result.HeldAt is { } inner ? From(inner) : null,
        };
    }
}
