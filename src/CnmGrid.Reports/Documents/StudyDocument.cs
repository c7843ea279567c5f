using System.Text.Json.Serialization;
using CnmGrid.Mixtures.Models;

namespace CnmGrid.Reports.Documents;

/// <summary>A study's result.json.</summary>
internal sealed record StudyDocument(int FormatVersion, StudyDesign Study, IReadOnlyList<StudyFigure> Figures)
{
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

    /// <summary>Names each family that has no figures for some settings.</summary>
    [JsonIgnore]
    public IEnumerable<Warning> Warnings =>
        from family in Study.Options.Families.Select(family => Names.Of(family))
        let absent = Study.Settings.Count
            - Figures.Where(f => f.Family == family).DistinctBy(f => (f.Scenario, f.Overlap, f.Rows)).Count()
        where absent > 0
        select new Warning(
            "no-figures",
            $"The {family} family has no figures for {absent} of the {Study.Settings.Count} settings, because hardly any of its fits there was sound."
        );

    public static StudyDocument Load(string folder) =>
        JsonSerializer.Deserialize<StudyDocument>(
            File.ReadAllBytes(Path.Combine(folder, ResultDocument.FileName)),
            Json
        )!;

    public void Write(Stream stream) => stream.Write([.. JsonSerializer.SerializeToUtf8Bytes(this, Json), (byte)'\n']);
}
