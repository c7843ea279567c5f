namespace CnmGrid.Tables;

/// <summary>What a user's file is, and which of its columns and rows play which part.</summary>
internal sealed record InputOptions
{
    [Option(
        1,
        "columns",
        Affects.Table,
        "The columns to model. By default, all that suit.",
        ValueName = "a,b",
        IsCommon = true
    )]
    public IReadOnlyList<string> Columns { get; init; } = [];

    [Option(2, "exclude", Affects.Table, "Columns to leave out.", ValueName = "a,b", IsCommon = true)]
    public IReadOnlyList<string> Exclude { get; init; } = [];

    [Option(20, "labels", Affects.Table, "Known clusters by name, blank where unknown.", ValueName = "column")]
    public string? Labels { get; init; }

    [Option(
        21,
        "knownOutliers",
        Affects.Table,
        "Rows known to be good or bad, blank where unknown.",
        ValueName = "column"
    )]
    public string? KnownOutliers { get; init; }

    [Option(
        23,
        "missing",
        Affects.Table,
        "drop leaves incomplete rows out; model keeps them in the fit.",
        ValueName = "rule",
        Choices = ["drop", "model"],
        IsClosed = true,
        IsCommon = true,
        IsAlwaysStored = true
    )]
    public string Missing
    {
        get;
        init => field = ParseMissing(value) == true ? "model" : "drop";
    } = "drop";

    [Option(
        24,
        "weights",
        Affects.Table,
        "How many observations each row stands for.",
        ValueName = "column",
        IsCommon = true
    )]
    public string? Weights { get; init; }

    [Option(
        26,
        "study",
        Affects.Table,
        "The file is the specification of a study, which holds all its own options.",
        HasNoFlag = true
    )]
    public bool Study { get; init; }

    [Option(27, "startFrom", Affects.Table, "Start only from the partition in this column.", ValueName = "column")]
    public string? StartFrom { get; init; }

    [Option(
        28,
        "truth",
        Affects.Table,
        "Compare the clusters with these known classes, which are never fitted.",
        ValueName = "column",
        IsCommon = true
    )]
    public string? Truth { get; init; }

    [Option(
        46,
        "id",
        Affects.Table,
        "The column that names each row. A rerun matches rows by it.",
        ValueName = "column",
        IsCommon = true
    )]
    public string? Id { get; init; }

    [Option(
        47,
        "by",
        Affects.Table,
        "Search the rows of each value of this column on their own.",
        ValueName = "column",
        IsCommon = true
    )]
    public string? By { get; init; }

    [Option(
        49,
        "categories",
        Affects.Table,
        "Whether text, yes/no and codes are modelled: "
            + "auto leaves a label or two out, and none also takes every number as measured.",
        ValueName = "rule",
        Choices = ["auto", "all", "none"],
        IsClosed = true,
        IsCommon = true
    )]
    public string Categories
    {
        get;
        init =>
            field = value.ToLowerInvariant() is ("auto" or "all" or "none") and var rule
                ? rule
                : throw new InputException($"--categories takes auto, all or none; not {Wording.Quote(value)}.");
    } = "none";

    [Option(
        50,
        "types",
        Affects.Table,
        "What some columns are: number, count, rating, category or angle. "
            + "As in zone=category, hour=angle:24 or size=rating:S<M<L.",
        ValueName = "a=kind",
        IsCommon = true
    )]
    public IReadOnlyList<string> Types { get; init; } = [];

    [Option(
        51,
        "declaredTypes",
        Affects.Table,
        "The same, as a data frame declares them. These only inform the guess.",
        ValueName = "a=kind"
    )]
    public IReadOnlyList<string> DeclaredTypes { get; init; } = [];

    [Option(
        56,
        "keepColumns",
        Affects.Table,
        "Of a table with more columns than rows, or with twice this many, model only so many; 0 for all."
    )]
    [Within(2, Limits.Columns, "--keep-columns takes 2 to 1,000, or 0 for all.")]
    public int KeepColumns { get; init; }

    [Option(
        58,
        "sampleRows",
        Affects.Table,
        "Search a table of over five times this many rows on a sample of so many; 0 to hold it all in memory."
    )]
    [Within(100, Limits.Rows / 10, "--sample-rows takes 100 to 2,000,000, or 0 for all.")]
    public int SampleRows { get; init; }

    /// <summary>The rows of a long table's sample. A column that says something of every row needs them all.</summary>
    public int RowsToSample =>
        (Truth ?? StartFrom ?? Labels ?? KnownOutliers ?? Weights ?? By) is null ? SampleRows : 0;

    /// <summary>Whether a column may be taken for something else than a measurement without being told.</summary>
    public bool GuessesKinds => Categories != "none";

    public bool ModelsMissing => Missing == "model";

    /// <summary>True for model, false for drop, and null if no rule is given.</summary>
    /// <exception cref="InputException">It is neither.</exception>
    public static bool? ParseMissing(string? rule) =>
        rule?.ToLowerInvariant() switch
        {
            null => null,
            "model" => true,
            "drop" => false,
            _ => throw new InputException($"--missing takes drop or model, not {Wording.Quote(rule)}."),
        };
}
