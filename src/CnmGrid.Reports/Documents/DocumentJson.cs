using System.Text.Encodings.Web;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace CnmGrid.Reports.Documents;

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
[JsonSerializable(typeof(Baseline))]
[JsonSerializable(typeof(Drift))]
[JsonSerializable(typeof(Warning[]))]
[JsonSerializable(typeof(Overview))]
[JsonSerializable(typeof(RowsToScore))]
[JsonSerializable(typeof(Scores))]
internal sealed partial class DocumentJson : JsonSerializerContext
{
    /// <summary>Use these, and not <c>Default</c>, which knows nothing of a request's options.</summary>
    public static JsonSerializerOptions WithRequests =>
        field ??= new(Default.Options)
        {
            TypeInfoResolver = JsonTypeInfoResolver
                .Combine(Default, RequestJson.Default)
                .WithAddedModifier(Requests.SearchRequest.AddOptionsTo),
        };

    /// <summary>Leaves letters of every script, and quotes in messages, as they are.</summary>
    public static JavaScriptEncoder Readable => JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
}
