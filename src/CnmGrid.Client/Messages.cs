using System.Text.Json;
using System.Text.Json.Serialization;
using CnmGrid.Mixtures.Models;
using CnmGrid.Mixtures.Options;
using CnmGrid.Mixtures.Saving;

namespace CnmGrid.Client;

/// <summary>
/// A search to run: its grid, and how to read its file. The names are those of the command's options.
/// </summary>
public sealed record SearchOrder
{
    /// <summary>The defaults of cnmgrid analyze.</summary>
    public static SearchOrder Analyze { get; } =
        new()
        {
            Options = SearchOptions.Analyze,
            Missing = "model",
            Categories = "auto",
            KeepColumns = 100,
            SampleRows = 40_000,
        };

    /// <summary>The grid, and how to search it.</summary>
    [JsonIgnore]
    public SearchOptions Options { get; init; } = new();

    /// <summary>The columns to model; all that suit by default.</summary>
    public IReadOnlyList<string>? Columns { get; init; }

    /// <summary>Columns to leave out.</summary>
    public IReadOnlyList<string>? Exclude { get; init; }

    /// <summary>Whether text, yes/no and codes are modelled: auto, all, or none, the default.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Categories { get; init; }

    /// <summary>What some columns are, as in zone=category, hour=angle:24 or size=rating:S&lt;M&lt;L.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Types { get; init; }

    /// <summary>A column of known classes to compare the clusters with.</summary>
    public string? Truth { get; init; }

    /// <summary>A column of known clusters by name, blank where unknown.</summary>
    public string? Labels { get; init; }

    /// <summary>A column that says good or bad, blank where unknown.</summary>
    public string? KnownOutliers { get; init; }

    /// <summary>drop, the default, leaves incomplete rows out; model keeps them in the fit.</summary>
    public string? Missing { get; init; }

    /// <summary>A column of how many observations each row stands for.</summary>
    public string? Weights { get; init; }

    /// <summary>A column with the only partition to start from.</summary>
    public string? StartFrom { get; init; }

    /// <summary>The Excel sheet, by name or number.</summary>
    public string? Sheet { get; init; }

    /// <summary>comma, semicolon, tab, space, none or a character; detected by default.</summary>
    public string? Delimiter { get; init; }

    /// <summary>point or comma; detected by default.</summary>
    [JsonPropertyName("decimal")]
    public string? DecimalMark { get; init; }

    /// <summary>The name of the file's encoding; detected by default.</summary>
    public string? Encoding { get; init; }

    /// <summary>The line of the column names, or 0 for none; detected by default.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>Further values that mean missing, such as -999, or age=99 for one column.</summary>
    public IReadOnlyList<string>? Na { get; init; }

    /// <summary>The column that names each row.</summary>
    public string? Id { get; init; }

    /// <summary>A column whose every value gets a search of its own.</summary>
    public string? By { get; init; }

    /// <summary>Of a very wide table, how many columns to model; all by default.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? KeepColumns { get; init; }

    /// <summary>Of a very long table, how many rows to search; all by default.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? SampleRows { get; init; }

    /// <summary>Whether each column of the file is an observation.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Transpose { get; init; }

    /// <summary>
    /// For a file with one line for each subject and measure: the columns of the subject, the name and the value.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Pivot { get; init; }

    /// <summary>Whether to apply an FCS file's own spillover matrix.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Compensate { get; init; }

    /// <summary>The cofactor of an asinh scale for an FCS file's markers.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Asinh { get; init; }

    /// <summary>For <see cref="ResultFile.Rows"/>: csv, the default, or parquet.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? RowsFormat { get; init; }

    /// <summary>A name to find the search by.</summary>
    [JsonIgnore]
    public string? Name { get; init; }

    /// <summary>Tags to find it by.</summary>
    [JsonIgnore]
    public IReadOnlyList<string>? Tags { get; init; }

    /// <summary>Whether to compute every fit anew, whatever is stored.</summary>
    [JsonIgnore]
    public bool Fresh { get; init; }

    internal string ToJson()
    {
        Options.Validate();
        var json = JsonSerializer.SerializeToNode(this, JsonSerializerOptions.Web)!.AsObject();
        foreach (var option in OptionsOf<SearchOptions>.All)
        {
            var plain = option.GetStored(Options);
            json[option.Name] = JsonSerializer.SerializeToNode(plain is OpenRange ? OpenRange.Name : plain);
        }

        // A bootstrap resamples every row.
        if (Options.Replicates > 0)
        {
            json.Remove("sampleRows");
        }

        return json.ToJsonString();
    }
}

/// <summary>Where a search is in its life.</summary>
public enum SearchState
{
    /// <summary>Stored, and not yet begun.</summary>
    Queued,

    /// <summary>Being computed.</summary>
    Running,

    /// <summary>It has results.</summary>
    Done,

    /// <summary>It has none; its error says why.</summary>
    Failed,

    /// <summary>Stopped on request.</summary>
    Cancelled,
}

/// <summary>Where a search stands.</summary>
public sealed record SearchStatus
{
    internal SearchStatus(SearchSnapshot snapshot)
    {
        State = Names.Parse<SearchState>(snapshot.State);
        Error = snapshot.Error;
        Progress = snapshot.Pulse.Fraction;
        FitsDone = snapshot.Pulse.FitsDone;
        Best = snapshot.Pulse.Leader;
        Score = snapshot.Pulse.Score;
    }

    /// <summary>Where it is in its life.</summary>
    public SearchState State { get; }

    /// <summary>Why it failed.</summary>
    public string? Error { get; }

    /// <summary>A rough share of the work done, from 0 to 1.</summary>
    public double Progress { get; }

    /// <summary>The fits that have ended.</summary>
    public int FitsDone { get; }

    /// <summary>The best model so far, in words.</summary>
    public string? Best { get; }

    /// <summary>Its criterion.</summary>
    public double? Score { get; }
}

/// <summary>The files of a finished search.</summary>
public enum ResultFile
{
    /// <summary>result.json: the winner, the grid and the warnings.</summary>
    Result,

    /// <summary>rows.csv or rows.parquet: each row's cluster and outlier flag.</summary>
    Rows,

    /// <summary>report.html.</summary>
    Report,
}

/// <summary>A finished search's winner, ready to score rows in this process.</summary>
public sealed record Winner
{
    internal Winner(SavedModel saved)
    {
        Cell = saved.Best.Cell;
        Bic = saved.Best.Bic;
        var clustering = saved.ToClustering();
        Clustering = clustering.ForLibraries;
        Mixture = clustering.Mixture;
        Columns = saved.Data.Columns;
        Types = saved.Data.Modelled;
        Warnings = saved.Warnings;
    }

    /// <summary>The winning model.</summary>
    public Cell Cell { get; }

    /// <summary>Its BIC. Lower is better.</summary>
    public double Bic { get; }

    /// <summary>Its parameters.</summary>
    public Mixture Mixture { get; }

    /// <summary>For an analysis: its clusters, scores and flags.</summary>
    public Clustering? Clustering { get; }

    /// <summary>
    /// The numeric columns, in the order that the mixture takes them. A row of these alone gets an answer.
    /// </summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>Every modelled column in the order of a row. Each turns a cell into its value.</summary>
    public IReadOnlyList<ColumnType> Types { get; }

    /// <summary>What was left out, and what to know before trusting the winner.</summary>
    public IReadOnlyList<string> Warnings { get; }
}

/// <summary>The cluster refused a request, or could not be reached.</summary>
public sealed class CnmGridException : Exception
{
    internal CnmGridException(Refusal reason, string message, TimeSpan? retryAfter, Exception? cause = null)
        : base(message, cause)
    {
        StatusCode = (int)reason;
        RetryAfter = retryAfter;
    }

    /// <summary>The status that the HTTP API would answer with, such as 404, 413, 429 or 503.</summary>
    public int StatusCode { get; }

    /// <summary>When waiting helps, for about how long.</summary>
    public TimeSpan? RetryAfter { get; }
}
