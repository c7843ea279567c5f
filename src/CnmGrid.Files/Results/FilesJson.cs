using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using CnmGrid.Files.Groups;
using CnmGrid.Files.Report;
using CnmGrid.Files.Reruns;
using CnmGrid.Files.Scoring;

namespace CnmGrid.Files.Results;

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(ResultDocument))]
[JsonSerializable(typeof(GroupOutcome))]
[JsonSerializable(typeof(GroupsDocument))]
[JsonSerializable(typeof(Changes))]
[JsonSerializable(typeof(Overview))]
[JsonSerializable(typeof(RowsToScore))]
[JsonSerializable(typeof(Scores))]
// The plain values of options.
[JsonSerializable(typeof(bool?))]
[JsonSerializable(typeof(int?))]
[JsonSerializable(typeof(long?))]
[JsonSerializable(typeof(double?))]
[JsonSerializable(typeof(IReadOnlyList<int>))]
[JsonSerializable(typeof(IReadOnlyList<string>))]
internal sealed partial class FilesJson : JsonSerializerContext
{
    /// <summary>Use these, and not <c>Default</c>, which knows nothing of a request's options.</summary>
    public static JsonSerializerOptions WithRequests =>
        field ??= new(Default.Options)
        {
            TypeInfoResolver = Default.WithAddedModifier(Files.SearchRequest.AddOptionsTo),
        };

    /// <summary>Leaves letters of every script, and quotes in messages, as they are.</summary>
    public static JavaScriptEncoder Readable => JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
}
