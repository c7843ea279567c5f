namespace CnmGrid.Reports.Documents;

/// <summary>
/// What a result says of one new row, as rows.csv would. A row that cannot be scored has only a reason.
/// </summary>
internal sealed record ScoredRow
{
    /// <summary>From 1, and 0 for noise.</summary>
    public int? Cluster { get; init; }

    public double? Probability { get; init; }

    public bool? Outlier { get; init; }

    public double? LogDensity { get; init; }

    /// <summary>From an analysis.</summary>
    public double? OutlierScore { get; init; }

    /// <summary>From an analysis: of each cluster.</summary>
    public IReadOnlyList<double>? Probabilities { get; init; }

    /// <summary>From an analysis that found background clutter: whether the row is of it.</summary>
    public bool? Background { get; init; }

    /// <summary>From fit.</summary>
    public double? GoodProbability { get; init; }

    /// <summary>From fit.</summary>
    public double? Distance { get; init; }

    public string? Label { get; init; }

    public string? Reason { get; init; }

    /// <summary>If it has a level that the model has not seen.</summary>
    public string? Warning { get; init; }

    public static ScoredRow Of(Prediction prediction) =>
        new()
        {
            Cluster = prediction.Cluster + 1,
            Probability = prediction.Probability,
            Outlier = prediction.IsOutlier,
            LogDensity = prediction.LogDensity,
        };
}

/// <summary>Rows to score, each an object with the model's columns by name.</summary>
internal sealed record RowsToScore(IReadOnlyList<JsonElement> Rows);

/// <summary>The answers, in the order of the rows.</summary>
/// <param name="Version">Of the named model that gave them.</param>
internal sealed record Scores(IReadOnlyList<ScoredRow> Rows, int? Version = null);
