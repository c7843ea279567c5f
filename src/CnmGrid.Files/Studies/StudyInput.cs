using System.Text.Json;
using System.Text.Json.Serialization;
using CnmGrid.Files.Reading;
using CnmGrid.Files.Report;
using CnmGrid.Files.Results;
using CnmGrid.Mixtures.Searching;
using CnmGrid.Mixtures.Studies;

namespace CnmGrid.Files.Studies;

/// <summary>A study's result.json.</summary>
internal sealed record StudyDocument(int FormatVersion, StudyDesign Study, IReadOnlyList<StudyFigure> Figures)
{
    /// <summary>Names each family that has no figures for some settings.</summary>
    [JsonIgnore]
    public IEnumerable<string> Warnings =>
        from family in Study.Options.Families.Select(Names.Of)
        let absent = Study.Settings.Count
            - Figures.Where(f => f.Family == family).DistinctBy(f => (f.Scenario, f.Overlap, f.Rows)).Count()
        where absent > 0
        select $"The {family} family has no figures for {absent} of the {Study.Settings.Count} settings, because hardly any of its fits there was sound.";

    public static StudyDocument Load(string folder) =>
        JsonSerializer.Deserialize<StudyDocument>(
            File.ReadAllBytes(Path.Combine(folder, ResultDocument.FileName)),
            StudyInput.Json
        )!;
}

/// <summary>A study's specification file.</summary>
internal sealed class StudyInput(StudyDesign design) : IInput
{
    public const string TablesName = "tables.csv";

    public static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web)
        {
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            ReadCommentHandling = JsonCommentHandling.Skip,
            AllowTrailingCommas = true,
            WriteIndented = true,
            NewLine = "\n",
        };

    /// <summary>More replications or families reuse the batches that are stored, so those two are no part of the recipe.</summary>
    public DataSet Data { get; } =
        DataSet.StandIn(design, JsonSerializer.Serialize(design with { Replications = 0, Families = [] }, Json));

    public IReadOnlyList<string> Warnings => [];

    public static StudyInput Read(InputFile file)
    {
        using var text = new StreamReader(file.Open());
        try
        {
            var design = (
                text.BaseStream.Length > 1 << 20
                    ? null
                    : JsonSerializer.Deserialize<StudyDesign>(text.ReadToEnd(), Json)
            ) ?? throw new JsonException();
            design.Validate();
            return new StudyInput(design);
        }
        catch (Exception failure) when (failure is JsonException or NullReferenceException or ArgumentNullException)
        {
            var place = failure is JsonException { LineNumber: { } line } json
                ? $" at line {line + 1} ({json.Path})"
                : "";
            throw new InputException(
                $"The study's specification is not valid{place}: a field is missing, unknown or of the wrong type. examples/paper-study.json shows the form."
            );
        }
    }

    public static void WriteTable(
        Stream output,
        IEnumerable<StudyFigure> figures,
        string[]? more = null,
        Func<StudyFigure, string[]>? cells = null
    )
    {
        using var csv = new CsvOutput(output);
        Array.ForEach(
            [
                "scenario",
                "overlap",
                "rows",
                "family",
                "measure",
                "statistic",
                "value",
                "error",
                "replications",
                .. more ?? [],
            ],
            csv.Text
        );
        csv.EndLine();
        foreach (var f in figures)
        {
            Array.ForEach(
                [
                    f.Scenario,
                    f.Overlap,
                    $"{f.Rows}",
                    f.Family,
                    f.Measure,
                    f.Statistic,
                    $"{f.Value:F5}",
                    $"{f.Error:F5}",
                    $"{f.Replications}",
                    .. cells?.Invoke(f) ?? [],
                ],
                csv.Text
            );
            csv.EndLine();
        }
    }

    public void Write(string inputName, SearchRequest request, Findings findings, Func<string, Stream> create)
    {
        var document = new StudyDocument(1, design, findings.Study!);
        WriteTable(create(TablesName), document.Figures);
        StudyPage.Write(document, inputName, create(ReportPage.FileName));
        create(ResultDocument.FileName).Write([.. JsonSerializer.SerializeToUtf8Bytes(document, Json), (byte)'\n']);
    }

    public void Dispose()
    {
        // The file was read whole.
    }
}
