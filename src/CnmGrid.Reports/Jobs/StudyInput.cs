using CnmGrid.Mixtures.Work;

namespace CnmGrid.Reports.Jobs;

/// <summary>A study's specification file.</summary>
internal sealed class StudyInput(StudyDesign design) : IInput
{
    /// <summary>A longer file is not a specification, and is not worth reading.</summary>
    private const int MostBytes = 1 << 20;

    public IReadOnlyList<Warning> Warnings => [];

    public static StudyInput Read(InputFile file)
    {
        using var text = new StreamReader(file.Open());
        try
        {
            var design =
                text.BaseStream.Length > MostBytes
                    ? null
                    : JsonSerializer.Deserialize<StudyDesign>(text.ReadToEnd(), StudyDocument.Json);
            design?.Validate();
            return new StudyInput(design ?? throw new JsonException());
        }
        catch (Exception failure) when (failure is JsonException or NullReferenceException or ArgumentNullException)
        {
            var place = failure is JsonException { LineNumber: { } line } json
                ? $" at line {line + 1} ({json.Path})"
                : "";
            throw new InputException(
                $"The study's specification is not valid{place}: a field is missing, unknown or of the wrong type. "
                    + "examples/paper-study.json shows the form."
            );
        }
    }

    /// <summary>
    /// More replications or families reuse the batches that are stored, so those two are no part of the recipe.
    /// </summary>
    public Job CreateJob(SearchRequest request) =>
        new StudyJob(
            design,
            JsonSerializer.Serialize(design with { Replications = 0, Families = [] }, StudyDocument.Json)
        );

    public void Dispose()
    {
        // The file was read whole.
    }
}
