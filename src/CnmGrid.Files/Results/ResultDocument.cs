using System.Text.Json;
using System.Text.Json.Serialization;
using CnmGrid.Files.Columns;
using CnmGrid.Files.Reading;
using CnmGrid.Mixtures.Results;

namespace CnmGrid.Files.Results;

/// <summary>
/// result.json. It holds no time, host, path or id, so equal searches give equal bytes. docs/results.md describes each
/// field.
/// </summary>
internal sealed record ResultDocument(
    int FormatVersion,
    DataEntry Data,
    [property: JsonPropertyOrder(-2)] SearchRequest Options,
    WinnerEntry Best,
    IReadOnlyList<CellEntry> Grid,
    IReadOnlyList<string> Warnings,
    [property: JsonPropertyOrder(2)] Agreement? Truth = null,
    [property: JsonPropertyOrder(3)] BootstrapEntry? Bootstrap = null,
    AnalysisEntry? Analysis = null
) : SavedModel(FormatVersion, Data, Best, Warnings, Analysis)
{
    public const string FileName = "result.json";

    private const long MostBytes = 1L << 30;

    [JsonIgnore]
    public Criterion Criterion => Options.ToOptions().Criterion;

    /// <summary>The fitted cells, the winner first and then by score, each distinct model once.</summary>
    [JsonIgnore]
    public IEnumerable<CellEntry> Ranked =>
        Grid.Where(cell => cell.Score is not null && cell.HeldAt is null)
            .OrderBy(cell => (cell.Cell != Best.Cell || cell.Transform != Analysis?.Transform, cell.Score, cell.Bic))
            .DistinctBy(cell => (cell.Transform, cell.Cell.Canonical));

    /// <summary>Whether the options passed over a model with a better score.</summary>
    [JsonIgnore]
    public bool IsChosen => Ranked.Any(cell => cell.Score < Best.Score);

    /// <summary>
    /// Whether a row with gaps is scored. A search that left such rows out leaves them out of its predictions too.
    /// </summary>
    [JsonIgnore]
    public bool ScoresGaps => AskedToScoreGaps ?? (Options.Input.ModelsMissing || Data.RowsLeftOut == 0);

    private bool? AskedToScoreGaps { get; init; }

    public static ResultDocument Create(Measurements input, SearchRequest request, SearchResult result)
    {
        var isAnalysis = result.Analysis is not null;
        return new ResultDocument(
            isAnalysis || result.Options.Widens || request.Reading.Na.Count > 0 ? LatestVersion : 1,
            new DataEntry(
                input.Data.Rows,
                input.Data.Columns,
                input.RowsInFile - input.Data.Rows,
                input.Data.IncompleteRows > 0 ? input.Data.IncompleteRows : null,
                input.Data.Weights?.Sum(),
                input.MissingCodes.Count > 0 ? input.MissingCodes : null
            ),
            request.Resolved(result.Options),
            WinnerEntry.From(result, input.Data.Rows - (result.Analysis?.SetAside.Count ?? 0)),
            [.. result.Grid.Select(cell => CellEntry.From(cell, namesTransform: isAnalysis))],
            [.. input.Warnings, .. result.Warnings],
            input.Truth is null ? null : Agreement.Between(input, result),
            result.Bootstrap is null ? null : BootstrapEntry.From(result.Bootstrap),
            result.Analysis
        );
    }

    /// <summary>Reads result.json, given it or its folder.</summary>
    public static ResultDocument Load(string path)
    {
        path = Directory.Exists(path) ? Path.Combine(path, FileName) : path;
        using var file = InputFile.At(path, CancellationToken.None);
        using var stream = file.Open();
        return stream.Length <= MostBytes ? Read(stream, path) : throw NotAResult(path);
    }

    /// <exception cref="InputException">It is not a result, or comes from a later version.</exception>
    public static ResultDocument Read(Stream stream, string name)
    {
        try
        {
            // Through a text reader, because editors and shells add byte-order marks or save as UTF-16.
            using var json = JsonDocument.Parse(new StreamReader(stream).ReadToEnd());
            if (
                json.RootElement is { ValueKind: JsonValueKind.Object } root
                && root.TryGetProperty("formatVersion", out var version)
                && version.GetInt32() > LatestVersion
            )
            {
                throw new InputException($"'{name}' is in format {version}, from a later CnmGrid. Upgrade to read it.");
            }

            if (json.RootElement is { ValueKind: JsonValueKind.Object } whole && whole.TryGetProperty("study", out _))
            {
                throw new InputException(
                    $"'{name}' is the result of a study, which holds no model. "
                        + "Run 'cnmgrid study' on its specification to repeat it."
                );
            }

            var document = json.Deserialize<ResultDocument>(FilesJson.WithRequests);
            return
                document is { FormatVersion: >= 1 }
                && (document.ToClustering()?.Mixture ?? document.ToMixture()).Columns == document.Data.Columns.Count
                && document.Data.Columns.All(column => column is not null)
                ? document
                : throw NotAResult(name);
        }
        catch (Exception failure)
            when (failure is JsonException or InvalidOperationException or FormatException or NullReferenceException)
        {
            throw NotAResult(name);
        }
    }

    /// <summary>
    /// Whether these are the rows that it was fitted to, as far as their likelihood can tell, or with labels their
    /// counts.
    /// </summary>
    public bool Describes(DataSet data)
    {
        int[] setAside = [.. Analysis?.SetAside ?? []];
        if (data.Rows != Data.Rows || !data.Columns.SequenceEqual(Data.Columns) || !data.CanSpare(setAside))
        {
            return false;
        }

        var fitted = (Options.ToOptions().Tidy ? data.Tidied() : data).Without(setAside);
        if (fitted.Supervision is { } known)
        {
            return known.Classes.SequenceEqual(Best.Components.Select(c => c.Label).OfType<string>())
                && RowCounts
                    .Of(fitted, ToMixture(), CancellationToken.None)
                    .SequenceEqual(Best.Components.Select(c => (c.Rows, c.Outliers)));
        }

        var logLikelihood = fitted
            .Predictions(ToMixture(), CancellationToken.None)
            .Select((row, i) => fitted.WeightOf(i) * row.LogDensity)
            .Sum();
        return Math.Abs(logLikelihood - Best.LogLikelihood) < 0.01 + (1e-9 * Math.Abs(Best.LogLikelihood));
    }

    /// <summary>
    /// The result as predict uses it, whose --missing overrides what the search did with incomplete rows.
    /// </summary>
    public ResultDocument Scoring(string? missing) =>
        this with
        {
            AskedToScoreGaps = InputOptions.ParseMissing(missing),
        };

    /// <summary>A request whose clusters get the numbers that they have here, if this is an analysis.</summary>
    public SearchRequest KeepingNumbers(SearchRequest request) =>
        ToClustering() is { } clustering
            ? request.With("numberLike", Mixtures.Merging.Landmarks.Of(clustering).ToString())
            : request;

    public void Write(Stream stream)
    {
        using (
            var writer = new Utf8JsonWriter(
                stream,
                new JsonWriterOptions
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = FilesJson.Readable,
                }
            )
        )
        {
            JsonSerializer.Serialize(writer, this, FilesJson.WithRequests);
        }

        stream.WriteByte((byte)'\n');
    }

    private static InputException NotAResult(string name) =>
        new($"'{name}' is not a CnmGrid result, or is damaged. Give the {FileName} that analyze or fit wrote.");
}
